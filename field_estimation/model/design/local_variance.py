"""A quick score for a design: the mean kriging variance, given each place's nearest readings.

Its cost hardly grows with the number of readings, so it can choose among many long designs.
"""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model

_NEIGHBOURS = 12


@lru_cache(maxsize=8)
def _metric(space: Kernel, time: Kernel | None) -> Array:
    """Return a matrix that turns time into the distance over which the field changes as much."""
    metric = np.diag([1.0, 1.0, space.range(0.5) / time.range(0.5) if time else 0.0])
    metric[:2, :2] = space.stretch
    return metric


class NeighbourKriging:
    """Simple kriging at each probe, from its nearest readings.

    Attributes:
        variances: At each probe, as a share of the field's.
    """

    def __init__(
        self,
        model: Model,
        probes: Array,
        rows: Array,
        nugget: Array | float,
        count: int = _NEIGHBOURS,
    ) -> None:
        """Take `probes` and the readings' `rows` as (x, y, t), or as (x, y) on a static field.

        `nugget` is the noise of every reading, or of each, as a share of the field's variance.
        """
        self._space, self._size, count = model.space, len(rows), min(count, len(rows))
        metric = _metric(model.space, model.time)[: rows.shape[1], : rows.shape[1]]
        _, self._nearest = KDTree(rows @ metric).query(probes @ metric, range(1, count + 1))
        offsets = rows.T[:, self._nearest] - probes.T[..., None]
        self._pairs = first, second = np.triu_indices(count, 1)
        self._offsets, self._between = offsets, offsets[..., first] - offsets[..., second]
        K = (1 + 1e-8 + np.broadcast_to(nugget, len(rows))[self._nearest, None]) * np.eye(count)
        K[:, first, second] = K[:, second, first] = model.correlation_at(self._between)
        k = model.correlation_at(offsets)
        self._weights = np.linalg.solve(K, k[..., None])[..., 0]
        self.variances = 1 - np.sum(k * self._weights, axis=1)

    def gradient(self, areas: Array) -> Array:
        """Return how fast `variances @ areas` falls as each reading moves, on a static field.

        With kriging weights w, a probe gains 2 w'k - w'Kw, which is stationary in w.
        """
        (first, second), w = self._pairs, self._weights
        sides = np.eye(w.shape[1])[first] - np.eye(w.shape[1])[second]
        pulls = self._pull(self._offsets, w)
        pulls -= self._pull(self._between, w[:, first] * w[:, second]) @ sides
        sums = [
            np.bincount(self._nearest.ravel(), each.ravel(), self._size)
            for each in pulls * areas[:, None]
        ]
        return 2 * np.column_stack(sums) @ self._space.stretch.T

    def _pull(self, offsets: Array, weights: Array) -> Array:
        """Return `weights` times the kernel's gradient in its own axes. At a kink that is zero."""
        space = self._space
        offsets = np.tensordot(space.stretch.T, offsets[:2], 1)
        distances = np.sqrt(offsets[0] ** 2 + offsets[1] ** 2)
        apart = np.where(distances > 1e-9 * space.length, distances, np.inf)
        return offsets * (weights * space.slope(distances) / apart)


def local_variance(
    model: Model, probes: Array, rows: Array, nugget: float, neighbours: int = _NEIGHBOURS
) -> float:
    """Return the mean of `NeighbourKriging.variances`."""
    variance = NeighbourKriging(model, probes, rows, nugget, neighbours).variances.mean()
    return float(f"{variance:.5g}")  # mirror images tie, and rounding error must not choose
