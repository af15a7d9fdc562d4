"""One draw from a model, as a sum of waves.

The waves are drawn once, so the field is a fixed function of place and time, whatever order it is
asked in. Over draws its covariance is exactly the model's.

Between close samples, the error of a map comes from rare short waves, which a plain draw would
mostly miss. So half of the waves are drawn from far out in the spectrum, and all are weighted to
make up for it.
"""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.transform import restored
from field_estimation.model.trend import TERMS
from field_estimation.simulation.fields.spectra import wavenumber

WAVES = 2048
_LEAST_TAIL = 1e-8
_BLOCK = 256
#: So many points' waves fit in a processor's cache.
_QUICK_BLOCK = 16


class RandomField:
    """A function of (x, y, t), anchored at `corner`, so that moving an area moves its field."""

    def __init__(self, model: Model, corner: Array, rng: np.random.Generator) -> None:
        """Draw the variance and the trend, where they have a proper prior, then the waves."""
        self._model, self._corner = model, corner
        self.variance = model.variance
        if model.variance_dof is not None:
            self.variance *= model.variance_dof / rng.chisquare(model.variance_dof)
        self._beta = np.zeros(3)
        if model.trend_variance is not None:
            size = TERMS[model.trend]
            self._beta[:size] = rng.normal(0, np.sqrt(self.variance * model.trend_variance), size)
        self._vectors, weights = _draw_waves(model, rng)
        self._phases = rng.uniform(0, 2 * np.pi, WAVES)
        self._turns = np.vstack([self._vectors, self._phases]) / (2 * np.pi)
        self._amplitudes = np.sqrt(self.variance * weights / WAVES) * rng.rayleigh(size=WAVES)

    def __call__(self, points: Array, time: float | Array) -> Array:
        """Return the field at `points`, shape (n, 2), at one time or a time for each."""
        rows = np.column_stack([points - self._corner, np.broadcast_to(time, len(points))])
        values = np.empty(len(rows))
        # Element by element, not by BLAS, so that a point's value does not depend on its company.
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            angles = self._phases + sum(block[:, i, None] * self._vectors[i] for i in range(3))
            values[start : start + _BLOCK] = np.sum(np.cos(angles) * self._amplitudes, axis=1)
        return self._finished(values, *points.T)

    def quickly(self, points: Array, times: Array) -> Array:
        """Return the field at `points` to a millionth of its deviation, for a stream of readings.

        Cosines are far faster in single precision, which is enough once whole turns are taken off.
        """
        rows = np.column_stack([points - self._corner, times, np.ones(len(points))])
        values = np.empty(len(rows))
        for start in range(0, len(rows), _QUICK_BLOCK):
            turns = rows[start : start + _QUICK_BLOCK] @ self._turns
            turns -= np.rint(turns)
            waves = np.cos(turns.astype(np.float32) * np.float32(2 * np.pi))
            values[start : start + _QUICK_BLOCK] = waves @ self._amplitudes
        return self._finished(values, *points.T)

    def on_grid(self, x: Array, y: Array, time: float | Array) -> Array:
        """Return the field at every pair of `x` and `y`, shape (len(y), len(x)), quickly.

        For several times, return a stack of such grids. A wave is a product of one along each axis,
        so the sum over waves is a matrix product.
        """
        # Re(a b) is the dot product of a and b's conjugate, each seen as a pair of real numbers.
        across = np.exp(-1j * np.outer(x - self._corner[0], self._vectors[0])).view(float)
        up = np.exp(1j * np.outer(y - self._corner[1], self._vectors[1]))
        now = self._amplitudes * np.exp(1j * (self._phases + np.outer(time, self._vectors[2])))
        grids = np.array([(up * waves).view(float) @ across.T for waves in now])
        return self._finished(grids.reshape(*np.shape(time), len(y), len(x)), x, y[:, None])

    def _finished(self, waves: Array, x: Array, y: Array) -> Array:
        """Return the sum of the waves and the trend, in the readings' unit."""
        (x0, y0), beta = self._model.origin, self._beta
        trend = self._model.mean + beta[0] + beta[1] * (x + x0) + beta[2] * (y + y0)
        return restored(self._model.transform, waves + trend)


def _draw_waves(model: Model, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return wave vectors over (x, y, t), shape (3, WAVES), and their importance weights.

    The vector of a product of kernels is the sum of a vector from each.
    """
    factors = [(*factor, slice(0, 2)) for factor in model.space.factors]
    if model.time is not None:
        factors += [(*factor, slice(2, 3)) for factor in model.time.factors]
    # Odd waves take turns to draw one factor's tail share log-uniformly; all else is uniform.
    tilted = np.where(np.arange(WAVES) % 2, np.arange(WAVES) // 2 % len(factors), -1)
    vectors, density = np.zeros((3, WAVES)), np.full(WAVES, 0.5)
    for index, (shape, length, axes) in enumerate(factors):
        uniform, chosen = 1 - rng.random(WAVES), tilted == index
        tail = np.where(chosen, _LEAST_TAIL ** (1 - uniform), uniform)
        density += chosen.mean() * (tail >= _LEAST_TAIL) / (-np.log(_LEAST_TAIL) * tail)
        direction = rng.normal(size=(3, WAVES))
        direction /= np.linalg.norm(direction, axis=0)
        vectors[axes] += (direction * wavenumber(shape, tail) / length)[axes]
    vectors[:2] = model.space.stretch @ vectors[:2]
    return vectors, 1 / density
