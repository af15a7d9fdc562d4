"""The two multicenter functions, each as the largest of many smooth terms.

H_DC = max over the polygon of the distance to the nearest site     (disc covering)
H_SP = min of |p_i - p_j| / 2 and of each site's distance to a wall  (sphere packing)
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, KDTree

from field_estimation.geometry import Array
from field_estimation.geometry.walls import Walls

#: No more than six equal discs touch one, so this many neighbours hold every pair that matters.
_NEIGHBOURS = 8
_TRIANGLE = np.array([[0.0, 2.0], [-1.8, -1.1], [1.7, -1.0]])


@dataclass(frozen=True)
class Terms:
    """Functions of at most three sites each.

    Attributes:
        values: Shape (m,), in metres.
        sites: The indices of each one's sites, shape (m, 3).
        slopes: Its derivative by each of those, shape (m, 3, 2). Zero where there are fewer.
    """

    values: Array
    sites: Array
    slopes: Array


def covering_terms(walls: Walls, sites: Array) -> Terms:
    """Return the distance from each corner of the Voronoi cells to its sites. H_DC is the most.

    A corner v moves with its sites. Its distance r has the derivative w_i (p_i - v) / r, where
    the weights w sum to one and make those pulls cancel in every direction that v is free in.
    """
    corners, owners, weights = cell_corners(walls, sites)
    offsets = sites[owners] - corners[:, None]
    radii = np.hypot(offsets[:, 0, 0], offsets[:, 0, 1])
    return Terms(radii, owners, offsets * (weights / np.maximum(radii, 1e-300)[:, None])[..., None])


def packing_terms(walls: Walls, sites: Array) -> Terms:
    """Return minus each half gap between near sites, and minus each depth. -H_SP is the most."""
    count = len(sites)
    ranks = range(1, min(_NEIGHBOURS + 1, count) + 1)
    near = KDTree(sites).query(sites, ranks)[1]
    own = np.arange(count)[:, None]
    pairs = np.unique((np.minimum(own, near) * count + np.maximum(own, near))[own != near])
    first, second = np.divmod(pairs, count)
    apart = sites[first] - sites[second]
    gaps = np.hypot(apart[:, 0], apart[:, 1])
    values = -np.concatenate([gaps / 2, walls.depths(sites).ravel()])
    owners, slopes = np.zeros((len(values), 3), int), np.zeros((len(values), 3, 2))
    owners[:, 0] = np.concatenate([first, np.repeat(own, len(walls.starts))])
    owners[: len(pairs), 1] = second
    half = apart / np.maximum(2 * gaps, 1e-300)[:, None]
    slopes[:, 0] = np.vstack([-half, np.tile(walls.normals, (count, 1))])
    slopes[: len(pairs), 1] = half
    return Terms(values, owners, slopes)


def cell_corners(walls: Walls, sites: Array) -> tuple[Array, Array, Array]:
    """Return the corners of all Voronoi cells, each once, with three sites and weights for each.

    A corner inside the polygon has three sites, one on a wall two, and the polygon's own one.
    """
    both = np.vstack([sites, walls.starts])
    # Three far sites, which own nothing, close every cell. So one site, or a row, is no exception.
    origin, span = both.mean(axis=0), np.ptp(both, axis=0).max()
    points = np.vstack([sites - origin, 6 * span * _TRIANGLE])
    mesh = Delaunay(points)
    points, triangles = points + origin, mesh.simplices
    centres, weights = _circumcentres(points[triangles])
    depths = walls.depths(centres)
    inside = depths.min(axis=1) >= 0

    # Each Voronoi edge comes twice, once in each direction. Find where it leaves the polygon.
    start, side = np.nonzero((mesh.neighbors >= 0) & ~inside[mesh.neighbors])
    end = mesh.neighbors[start, side]
    before, after = depths[start], depths[end]
    with np.errstate(divide="ignore", invalid="ignore"):
        share = before / (before - after)
    exits = np.where(after < 0, np.where(before >= 0, share, -1.0), np.inf)
    entry = np.where((before < 0) & (after >= 0), share, 0.0).max(axis=1)
    leaves = exits.min(axis=1) >= entry
    start, side, wall = start[leaves], side[leaves], exits[leaves].argmin(axis=1)
    pairs = triangles[start[:, None], (side[:, None] + [1, 2, 2]) % 3]
    crossings, shares = _on_walls(walls, wall, sites[pairs[:, 0]], sites[pairs[:, 1]])

    nearest = np.linalg.norm(walls.starts[:, None] - sites, axis=-1).argmin(axis=1)
    return (
        np.vstack([centres[inside], crossings, walls.starts]),
        np.vstack([triangles[inside], pairs, np.repeat(nearest[:, None], 3, axis=1)]),
        np.vstack([weights[inside], shares, np.tile([1.0, 0.0, 0.0], (len(nearest), 1))]),
    )


def _circumcentres(triangles: Array) -> tuple[Array, Array]:
    """Return each triangle's circumcentre, and its barycentric coordinates."""
    a, b = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    aa, bb, ab = np.sum(a * a, axis=1), np.sum(b * b, axis=1), np.sum(a * b, axis=1)
    scale = np.maximum(2 * (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) ** 2, 1e-200)
    u, v = bb * np.sum(a * (a - b), axis=1) / scale, aa * (bb - ab) / scale
    return triangles[:, 0] + u[:, None] * a + v[:, None] * b, np.column_stack([1 - u - v, u, v])


def _on_walls(walls: Walls, wall: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """Return where each pair's bisector meets its wall, and the weights of the pair there."""
    start, tangent, apart = walls.starts[wall], walls.tangents[wall], second - first
    run = np.sum(apart * tangent, axis=1)
    run[run == 0] = np.inf
    along = np.sum(((first + second) / 2 - start) * apart, axis=1) / run
    points = start + np.clip(along, 0, walls.lengths[wall])[:, None] * tangent
    share = np.sum((points - first) * tangent, axis=1) / run
    return points, np.column_stack([1 - share, share, np.zeros(len(share))])
