"""The lengths of routes that matter only if they are short, such as the legs of a path.

A route from a to b that is at most L long bends only at corners c with |a - c| + |c - b| <= L.
Those are few, however many obstacles the area has.
"""

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.routes import FreeSpace

#: With more corners than this near a leg, testing every pair costs more than the whole graph does.
_MOST_CORNERS = 32


def short_routes(free: FreeSpace, a: Array, b: Array, most: float) -> Array:
    """Return the length of the route from each of `a` to its `b`. Past `most`, it may be inf."""
    ends, corners = free.project(np.stack([a, b], axis=1)), shapely.get_coordinates(free.shape)
    x, y = (ends[:, :, axis, None] - corners[:, axis] for axis in (0, 1))
    near = np.sqrt(x * x + y * y).sum(axis=1) <= most
    counts = near.sum(axis=1)
    if counts.max() > _MOST_CORNERS:
        return free.distances(a, b).diagonal()
    # Each leg has a graph of its own, on its ends and then its corners, padded to one size.
    size = counts.max() + 2
    nodes, real = np.zeros((len(a), size, 2)), np.arange(size) < counts[:, None] + 2
    nodes[:, :2] = ends
    nodes[:, 2:][real[:, 2:]] = corners[near.nonzero()[1]]
    leg, i, j = np.nonzero(real[:, None] & (np.arange(size)[:, None] < np.arange(size)))
    p, q = nodes[leg, i], nodes[leg, j]
    D = np.full((len(a), size, size), np.inf)
    D[leg, i, j] = D[leg, j, i] = np.where(free.sees(p, q), np.hypot(*(p - q).T), np.inf)
    for via in range(2, size):
        D = np.minimum(D, D[:, :, via, None] + D[:, None, via])
    return D[:, 0, 1]
