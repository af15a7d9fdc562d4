"""What a stream of readings shows of its sensor's noise: how large it is, and how long it lasts.

A reading differs from the line through those k before and k after it. That takes off the field's
slope, and with noise of variance s^2 and correlation r the scaled mean square of the difference is

    D(k) = s^2 (1 - (4 r(k) - r(2 k)) / 3) + the field's roughness over k readings.

So D rises to s^2 as the noise forgets, and beyond that only the field makes it rise.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array

#: D is taken from at least and at most this many readings at each lag.
_FEWEST, _MOST = 20, 8000
#: The field's roughness is taken to grow as one of these powers of the lag, to within `_MISFIT`,
#: until it is `_SATURATED` of the readings' variance.
_POWERS, _MISFIT, _SATURATED = (1.0, 1.5, 2.0, 3.0, 4.0), 0.05, 0.2
#: What correlated noise must take off the chi-square to be believed.
_CLEAR = 6.0
#: What lasts over this share of the track's extent, and is this share of the variance, is field.
_FAR, _LARGE = 0.15, 0.02


@dataclass(frozen=True, eq=False)
class Scatter:
    """One sensor's D(k). It has no lags if the readings are too few.

    Attributes:
        lags: Each k, in readings.
        squares: D(k).
        spans: The root mean square distance between the two outer readings, in metres.
        numbers: How many differences each D(k) rests on.
        total: How many readings there are.
        variance: Of the readings themselves.
    """

    lags: Array
    squares: Array
    spans: Array
    numbers: Array
    total: int
    variance: float

    @classmethod
    def of(cls, times: Array, places: Array, values: Array) -> "Scatter":
        """Measure finite readings, in order of time. No difference reaches across a gap."""
        total, found = len(times), []
        if total < _FEWEST:
            return cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0), total, 0.0)
        interval = np.quantile(np.diff(times), 0.75)
        for k in np.unique(np.round(1.6 ** np.arange(np.log(total / 6) / np.log(1.6))).astype(int)):
            i = np.arange(k, total - k, total // _MOST + 1)
            across = times[i + k] - times[i - k]
            whole = (across > 0) & (across <= 3 * k * interval)
            if whole.sum() >= _FEWEST:
                i = i[whole]
                a = (times[i + k] - times[i]) / across[whole]
                off = values[i] - a * values[i - k] - (1 - a) * values[i + k]
                squares = off**2 / (1 + a**2 + (1 - a) ** 2)
                # A few wild readings must not set the scale.
                high = np.partition(squares, rank := int(0.98 * len(i)))[rank]
                span = np.sqrt(2 * np.mean((places[i + k] - places[i - k]) ** 2))
                found.append((k, np.minimum(squares, 3 * high).mean(), span, len(i)))
        lags, squares, spans, numbers = np.reshape(found, (-1, 4)).T
        return cls(lags, squares, spans, numbers, total, float(np.var(values)))

    @cached_property
    def noise_variance(self) -> float | None:
        """That of one reading, or None if the field hides it even between neighbours.

        D is fitted as white noise, plus first-order autoregressive noise, plus a power of the lag.
        """
        if len(self.lags) < 4 or not self.squares.all():
            return None
        early = np.maximum.accumulate(self.squares) <= self.squares[0] + _SATURATED * self.variance
        k, D = (each[: max(early.sum(), 4)] for each in (self.lags, self.squares))
        spread = D * np.sqrt(4 / self.numbers[: len(k)] + 2 * k / self.total + _MISFIT**2)
        fits = []
        for memory, power in product([0.0, *k[k <= k[-1] / 2]], _POWERS):
            r = np.exp(-k / memory) if memory else np.zeros(len(k))
            terms = np.column_stack([np.ones(len(k)), 1 - (4 * r - r * r) / 3, k**power])
            terms[:, 1] *= memory > 0
            sizes = np.linalg.norm(A := terms / spread[:, None], axis=0) + 1e-300
            shares, misfit = scipy.optimize.nnls(A / sizes, D / spread, maxiter=100)
            white, slow, field = shares / sizes
            # Unless it levels off before the field overtakes it, it may be the field's own.
            levels_off = field * (2 * memory) ** power <= slow
            far = np.interp(2 * memory, self.lags, self.spans) > _FAR * self.spans.max()
            if levels_off and not (far and slow > _LARGE * self.variance):
                fits.append((misfit**2 + _CLEAR * (memory > 0), white + slow, field))
        _, noise, field = min(fits)
        return float(noise) if field < D[0] / 2 else None

    def memory(self, noise_variance: float) -> float:
        """Return how many readings are worth one independent reading: 1 + 2 (r(1) + r(2) + ...).

        What D lacks of the `noise_variance` is noise that neighbours share. The sum ends at the
        first lag where that is no more than chance.
        """
        if not (noise_variance and len(self.lags)):
            return 1.0
        shared = 1 - self.squares / noise_variance
        clear = np.logical_and.accumulate(shared > 2 * (1 - shared) * np.sqrt(4 / self.numbers))
        every = np.arange(1, self.lags[-1] + 1)
        return float(1 + 2 * np.interp(every, self.lags, shared * clear).sum())

    def roughness(self, spans: Array, noise_variance: float) -> Array:
        """Return the field's part of D, for outer readings that are `spans` metres apart."""
        noise = max(noise_variance, self.noise_variance or 0.0)
        chance = 2 * noise * np.sqrt(4 / self.numbers)
        known = np.array([self.spans, self.squares - noise - chance])
        return np.interp(spans, *np.maximum.accumulate(np.insert(known, 0, 0.0, axis=1), axis=1))
