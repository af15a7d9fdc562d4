"""A fixed grid of models, on which the likelihoods of separate blocks of samples add up.

Each point is a kernel, a length, a length in time, and a nugget (the noise over the variance). For
each, a block gives the terms of its restricted likelihood (see `likelihood`), with its own trend:

    D = log |K| + log |F' K^-1 F|,    Q = r' K^-1 r,    m = n - p.

Blocks are taken as independent, so with D, Q and m summed over them the best grid point minimises

    D + m log sigma^2 + Q / sigma^2 + the prior's penalty,

where sigma^2 is Q / m unless what is given fixes it. The prior is on ratios alone, so the choice
depends on neither the readings' unit nor their offset.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis

#: A smoother kernel than these is too sure of itself when it is wrong.
KERNELS = ("exponential", "matern32", "matern52")
#: As multiples of the first guess.
_LENGTHS, _TIME_LENGTHS = 2.0 ** (np.arange(-10, 7) / 2), 3.0 ** np.arange(-4, 2)
_MOST_NUGGET = 10.0
#: A given noise leaves the nugget to set the variance, which needs the finer grid.
_NUGGETS, _FINE_NUGGETS = 15, 43
#: The prior's standard deviations of the logarithm of a length and of the nugget, about the guess,
#: and what another kernel than the guess must take off the deviance.
_LENGTH_SPREAD, _NUGGET_SPREAD, _KERNEL_PRICE = 1.0, 3.0, 2.0
#: With fewer degrees of freedom than this, nothing is chosen.
_LEAST_DOF = 5


class ModelGrid:
    """The models that differ from a first guess only in its `unknown` keys."""

    def __init__(self, guess: Model, unknown: frozenset[str]) -> None:
        """Lay the grid about the guess. A kernel in time keeps the guess's shape."""
        self._guess, self._unknown = guess, unknown
        names = KERNELS if "space.kernel" in unknown else (guess.space.name,)
        spaces = _scaled(guess.space, _LENGTHS, "space.length" in unknown)
        times: list[Kernel | None] = [None]
        if guess.time:
            times = [*_scaled(guess.time, _TIME_LENGTHS, "time.length" in unknown)]
        self._shapes = [
            replace(guess, space=replace(space, name=name), time=time)
            for name, space, time in product(names, spaces, times)
        ]
        self._nuggets = np.array([max(guess.nugget, CONDITIONED_NUGGET)])
        if "noise_variance" in unknown or ("variance" in unknown and guess.nugget):
            count = _NUGGETS if "noise_variance" in unknown else _FINE_NUGGETS
            self._nuggets = np.geomspace(CONDITIONED_NUGGET, _MOST_NUGGET, count)
        away = np.log(self._nuggets / max(guess.nugget, CONDITIONED_NUGGET)) / _NUGGET_SPREAD
        self._prices = np.array([self._price(shape) for shape in self._shapes])
        self._penalty = np.add.outer(self._prices, away**2)

    def _price(self, shape: Model) -> float:
        pairs = ((shape.space, self._guess.space), (shape.time, self._guess.time))
        away = np.log([new.length / old.length for new, old in pairs if new and old])
        other = shape.space.name != self._guess.space.name
        return float(np.sum((away / _LENGTH_SPREAD) ** 2)) + _KERNEL_PRICE * other

    def terms(self, samples: Array) -> Array:
        """Return D of every grid point, then Q, then m, for a block of rows (x, y, t, value).

        A fifth column holds counts. Times the root of its count, a row has one reading's noise.
        """
        terms = np.zeros((2, *self._penalty.shape))
        roots = np.sqrt(samples[:, 4:5]) if samples.shape[1] > 4 else np.ones((len(samples), 1))
        columns = roots * self._columns(samples)
        dof = len(samples) - (columns.shape[1] - 1)
        for index, shape in enumerate(self._shapes if dof else ()):
            # One decomposition serves every nugget, which only shifts the eigenvalues.
            values, vectors = np.linalg.eigh(roots * shape.correlation(samples, samples) * roots.T)
            shifted = np.maximum(values, 0.0) + self._nuggets[:, None]
            R = np.linalg.qr(vectors.T @ columns / np.sqrt(shifted)[..., None], mode="r")
            squares = np.diagonal(R, axis1=1, axis2=2) ** 2
            terms[0, index] = np.log(shifted).sum(axis=1) + np.log(squares[:, :-1]).sum(axis=1)
            terms[1, index] = squares[:, -1]
        return np.append(terms, dof)

    def _columns(self, samples: Array) -> Array:
        """Return [F y], with only those directions of the trend that the samples can fix."""
        F = Basis.around(self._guess.trend, samples)(samples)
        y = self._guess.to_residuals(samples[:, 3])
        if not F.size:
            return y[:, None]
        U, s, _ = np.linalg.svd(F, full_matrices=False)
        # Taking off a reading keeps a large offset from costing digits.
        return np.column_stack([U[:, s > 1e-6 * s[0]], y - y[0]])

    def choose(self, sums: Array) -> Model | None:
        """Return the best model, given the sum of blocks' `terms`, or None if they say nothing."""
        if (found := self._deviances(sums)) is None:
            return None
        deviances, variances = found
        return self._model(int(np.argmin(deviances + self._penalty)), variances)

    def draw(self, sums: Array, count: int) -> list[Model]:
        """Return models spread evenly over the posterior, or none if the `sums` say nothing.

        The prior is flat in the noise's deviation, as no sensor is perfect. Each variance is its
        posterior mean.
        """
        if (found := self._deviances(sums)) is None:
            return []
        (deviances, variances), dof = found, self.dof(sums)
        deviances = deviances + self._prices[:, None]
        if "noise_variance" in self._unknown:
            deviances -= np.log(self._nuggets)
            variances = variances * (dof / (dof - 2) if "variance" in self._unknown else 1.0)
        shares = np.cumsum(np.exp((deviances.min() - deviances) / 2))
        drawn = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
        return [self._model(index, variances) for index in drawn.tolist()]

    def _deviances(self, sums: Array) -> tuple[Array, Array] | None:
        """Return minus twice the log likelihood of each grid point, and its variance."""
        (D, Q), dof = sums[:-1].reshape(2, *self._penalty.shape), self.dof(sums)
        if dof < _LEAST_DOF or not Q.min() > 0:
            return None
        variances = self._variances(Q / dof)
        return D + dof * np.log(variances) + Q / variances, variances

    def _model(self, index: int, variances: Array) -> Model:
        shape, point = divmod(index, len(self._nuggets))
        variance, noise = float(variances[shape, point]), self._guess.noise_variance
        if "noise_variance" in self._unknown:
            noise = float(self._nuggets[point]) * variance
        return replace(self._shapes[shape], variance=variance, noise_variance=noise)

    def _variances(self, likeliest: Array) -> Array:
        """Return each grid point's variance: the likeliest, as far as what is given allows."""
        if "variance" not in self._unknown:
            return np.full_like(likeliest, self._guess.variance)
        if "noise_variance" in self._unknown:
            return likeliest
        variances = np.ones_like(likeliest) * self._guess.noise_variance / self._nuggets
        # The lowest nugget of the grid stands for every nugget below it too.
        variances[:, 0] = np.maximum(variances[:, 0], likeliest[:, 0])
        return variances

    @staticmethod
    def dof(sums: Array) -> int:
        """Return the degrees of freedom in a sum of `terms`."""
        return round(float(sums[-1]))


def _scaled(kernel: Kernel, factors: Array, unknown: bool) -> list[Kernel]:
    lengths = (kernel.length * factors).tolist() if unknown else [kernel.length]
    return [replace(kernel, length=length) for length in lengths]
