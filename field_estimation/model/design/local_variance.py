"""A quick score for a design: the mean kriging variance, given each place's nearest readings.

Its cost hardly grows with the number of readings, so it can choose among many long designs.
"""

from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model


@lru_cache(maxsize=8)
def _metric(space: Kernel, time: Kernel | None) -> Array:
    """Return a matrix that turns time into the distance over which the field changes as much."""
    metric = np.diag([1.0, 1.0, space.range(0.5) / time.range(0.5) if time else 0.0])
    metric[:2, :2] = space.stretch
    return metric


def local_variance(
    model: Model, probes: Array, rows: Array, nugget: float, neighbours: int = 12
) -> float:
    """Return the mean variance at `probes` as a share of the field's, with the trend known.

    `probes` and the readings' `rows` are (x, y, t). `nugget` is a reading's noise, as such a share.
    """
    metric = _metric(model.space, model.time)
    count = min(neighbours, len(rows))
    _, nearest = KDTree(rows @ metric).query(probes @ metric, range(1, count + 1))
    offsets = np.moveaxis(rows[nearest] - probes[:, None], -1, 0)
    first, second = np.triu_indices(count, 1)
    K = np.tile((1 + nugget + 1e-8) * np.eye(count), (len(probes), 1, 1))
    K[:, first, second] = model.correlation_at(offsets[..., first] - offsets[..., second])
    K[:, second, first] = K[:, first, second]
    k = model.correlation_at(offsets)
    variance = 1 - np.mean(np.sum(k * np.linalg.solve(K, k[..., None])[..., 0], axis=1))
    return float(f"{variance:.5g}")  # mirror images tie, and rounding error must not choose
