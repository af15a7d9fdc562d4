"""Convex polygons, held as counter-clockwise corners of shape (n, 2).

A polygon may be degenerate: a segment, a point, or empty.
"""

import numpy as np
import shapely

from field_estimation.geometry import Array


def clip(corners: Array, normal: Array, through: Array) -> Array:
    """Return the part of a polygon where normal . (x - through) <= 0."""
    side = (corners - through) @ normal
    if np.all(side <= 0):
        return corners
    kept = []
    for here in range(len(corners)):
        after = (here + 1) % len(corners)
        if side[here] <= 0:
            kept.append(corners[here])
        if side[here] * side[after] < 0:
            share = side[here] / (side[here] - side[after])
            kept.append(corners[here] + share * (corners[after] - corners[here]))
    return np.array(kept).reshape(-1, 2)


def nearest_on_segments(starts: Array, ends: Array, points: Array) -> Array:
    """Return the point of each segment that is nearest to each point. Shapes broadcast."""
    along = ends - starts
    length2 = np.maximum(np.sum(along * along, axis=-1), 1e-300)
    share = np.clip(np.sum((points - starts) * along, axis=-1) / length2, 0.0, 1.0)
    return starts + share[..., None] * along


def project(corners: Array, points: Array) -> Array:
    """Return the nearest point of a non-empty polygon to each of `points`, shape (m, 2)."""
    ends = np.concatenate([corners[1:], corners[:1]])
    along = ends - corners
    offset = points[:, None] - corners
    left = along[:, 0] * offset[..., 1] - along[:, 1] * offset[..., 0]
    # An edge of rounding-error length points anywhere, so it has no say.
    length = np.hypot(along[:, 0], along[:, 1])
    left = left[:, length > 1e-9 * length.max()]
    outside = ~np.all(left > 0, axis=1) if left.shape[1] > 2 else np.ones(len(points), bool)
    if not outside.any():
        return points
    strays = points[outside, None]
    feet = nearest_on_segments(corners, ends, strays)
    best = np.argmin(np.sum((feet - strays) ** 2, axis=-1), axis=1)
    projected = points.copy()
    projected[outside] = feet[np.arange(len(feet)), best]
    return projected


def nearest_pair(points: Array, corners: Array) -> Array:
    """Return the point of the hull of `points`, and that of a polygon, that are nearest."""
    if len(points) == 1:
        return np.vstack([points, project(corners, points)])
    hulls = (shapely.multipoints(each).convex_hull for each in (points, corners))
    return shapely.get_coordinates(shapely.shortest_line(*hulls))


def within(centres: Array, points: Array, radius: float) -> Array:
    """Return each point, drawn towards its centre until it is at most `radius` away."""
    offset = points - centres
    distance = np.hypot(offset[..., 0], offset[..., 1])[..., None]
    return centres + offset * np.minimum(1.0, radius / np.maximum(distance, 1e-300))


def hull(points: Array) -> Array:
    """Return the least convex polygon that holds some points."""
    if len(points) < 3:
        return points
    return _corners(shapely.MultiPoint(points).convex_hull)


def intersect(first: Array, second: Array) -> Array:
    """Return the part that two polygons share."""
    if first is second:
        return first
    shapes = (shapely.MultiPoint(corners).convex_hull for corners in (first, second))
    return _corners(shapely.intersection(*shapes).convex_hull)


def _corners(shape: shapely.Geometry) -> Array:
    corners = shapely.get_coordinates(shapely.normalize(shape))
    return corners[:0:-1] if shape.area else corners
