"""The correlation distance (Graham and Cortes, multicircumcenter trajectories, equation 6).

From a sample to a prediction at distance d and a time `age` later, it is minus the logarithm of
their correlation, and has no unit:

    delta = phi(d) + w,    phi(d) = -log g_s(d),    w = -log g_t(age)
"""

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.geometry import Array
from field_estimation.model.kernels import SHAPES, Kernel, distances
from field_estimation.model.prior import Model

#: Below these correlations the logarithm goes on along its tangent. The first stops short of a
#: compact kernel's end, where it is infinite; the second, of underflow.
_FLOOR_COMPACT, _FLOOR = 1e-3, 1e-100


class Decay:
    """Minus the logarithm of a kernel: finite and strictly increasing, however far.

    Attributes:
        quadratic: Whether it is d^2 / (2 length^2), as for the Gaussian.
    """

    def __init__(self, kernel: Kernel) -> None:
        """Find where the tangent takes over."""
        self.kernel = kernel
        self.quadratic = kernel.name == "gaussian" and not kernel.taper
        compact = any(SHAPES[name].compact for name, _ in kernel.factors)
        self._end = kernel.range(_FLOOR_COMPACT if compact else _FLOOR)
        self._last_slope = float(self.slope(np.array(self._end)))

    def __call__(self, distance: ArrayLike) -> Array:
        """Return -log correlation at each distance."""
        distance = np.asarray(distance, dtype=float)
        if self.quadratic:
            return np.square(distance / self.kernel.length) / 2
        near = np.minimum(distance, self._end)
        return self._last_slope * (distance - near) - np.log(self.kernel(near))

    def slope(self, distance: Array) -> Array:
        """Return the derivative by distance."""
        if self.quadratic:
            return distance / self.kernel.length**2
        near = np.minimum(distance, self._end)
        return -self.kernel.slope(near) / self.kernel(near)


class CorrelationDistance:
    """A model's correlation distance. A *site* is a sample as a row (x, y, w)."""

    def __init__(self, model: Model) -> None:
        """Take phi from the kernel in space, and w from the one in time, if there is one."""
        self.phi, self.static = Decay(model.space), model.time is None
        self._in_time = Decay(model.time) if model.time else None

    def sites(self, points: Array, ages: ArrayLike) -> Array:
        """Return the sites of samples that are taken `ages` seconds before the prediction."""
        weights = self._in_time(np.abs(ages)) if self._in_time else np.zeros(len(points))
        return np.column_stack([points, weights])

    def __call__(self, points: Array, sites: Array) -> Array:
        """Return delta from each point to each site."""
        return self.phi(distances(points, sites)) + sites[:, 2]

    def levels(self, cells: list[Array], sites: Array) -> Array:
        """Return MCD, the largest delta from each site to its cell's corners; 0 if it has none."""
        pairs = zip(cells, sites, strict=True)
        return np.array([self(cell, site[None]).max(initial=0.0) for cell, site in pairs])
