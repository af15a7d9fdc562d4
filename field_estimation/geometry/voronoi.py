"""Voronoi cells and the safe regions inside them (Graham and Cortes 2009, section 3.1.1)."""

from collections.abc import Iterable, Sequence

import numpy as np

from field_estimation.geometry import Array, convex

#: So few sites are quicker to try than to sift.
_FEW = 16


def cell(bounds: Array, site: Array, others: Array, margin: float = 0.0) -> Array:
    """Return the part of the convex `bounds` that is nearer to `site` than to any of `others`.

    Each bisector is moved `margin` towards the site, but never past it: a site that is already
    too near to another may stay or move away. Sites that coincide share one cell.
    """
    offsets = others - site
    distances = np.hypot(offsets[:, 0], offsets[:, 1])
    corners = bounds
    for index in np.argsort(distances, kind="stable"):
        if distances[index] == 0:
            continue
        depth = max(distances[index] / 2 - margin, 0.0)
        if len(corners) == 0 or depth > np.max(np.hypot(*(corners - site).T)):
            break
        normal = offsets[index] / distances[index]
        corners = convex.clip(corners, normal, site + depth * normal)
    return corners


def cells(bounds: Array, sites: Array) -> list[Array]:
    """Return the cell of every site."""
    return [cell(bounds, site, sites) for site in sites]


def neighbours(corners: Array, site: Array, others: Array) -> Array:
    """Return which of `others` share an edge, not just a corner, with the cell of `site`."""
    own = np.hypot(*(corners - site).T)
    tolerance = 1e-9 * own.max(initial=0.0)
    tied = np.linalg.norm(corners - others[:, None], axis=-1) - own <= tolerance
    shared = [row.any() and np.ptp(corners[row], axis=0).max() > tolerance for row in tied]
    return np.array(shared, dtype=bool)


def nearest(sites: Array, points: Array) -> Array:
    """Return the index of the cell that holds each point. On an edge, the lowest index wins."""
    near = np.arange(len(sites))
    if len(points) and len(sites) > _FEW:
        # No site can win that is further than the first point's own by twice the points' spread.
        gaps, spread = np.hypot(*(sites - points[0]).T), np.hypot(*(points - points[0]).T).max()
        near = near[~(gaps > 1.001 * (gaps.min() + 2 * spread))]
    distances = np.linalg.norm(points[:, None] - sites[near], axis=-1)
    return near[np.argmax(distances <= distances.min(axis=1, keepdims=True) * (1 + 1e-9), axis=1)]


def safe_region(bounds: Array, position: Array, others: Array, separation: float) -> Array:
    """Return where a robot may go: its cell, less half the separation towards every other.

    Robots that each stay in their own region keep `separation` at every moment, and a region is
    convex, so the straight path to any point of it is safe too.
    """
    region = cell(bounds, position, others, separation / 2)
    return region if len(region) else position[None]


def safe_region_of(bounds: Array, way: Array, others: Sequence[Array], separation: float) -> Array:
    """Return the safe region of a robot that may be anywhere on a polyline, among others' lines.

    Each bisector lies between the nearest points of two lines' convex hulls. So the region holds
    the whole way, and two robots that work from the same lines get regions `separation` apart.
    """
    starts = np.reshape([other[0] for other in others], (-1, 2))
    if len(way) == 1 and all(len(other) == 1 for other in others):
        return safe_region(bounds, way[0], starts, separation)
    spreads = np.array([np.hypot(*(line - line[0]).T).max() for line in (way, *others)])
    least = (np.hypot(*(starts - way[0]).T) - spreads[1:] - 3 * spreads[0] - separation) / 2
    region = bounds
    for index in np.argsort(least, kind="stable"):
        if least[index] > np.hypot(*(region - way[0]).T).max():
            break
        region = clear_of(region, way, [convex.hull(others[index])], separation, share=0.5)
    return region


def clear_of(
    region: Array, way: Array, obstacles: Iterable[Array], gap: float, share: float = 1.0
) -> Array:
    """Return a convex part of `region` round a `way` that is `gap` from convex obstacles.

    It takes a `share` of the room between. From an obstacle that is too near already, it may stay
    or move away.
    """
    for corners in obstacles:
        if len(corners):
            own, other = convex.nearest_pair(way, corners)
            if (distance := np.hypot(*(other - own))) == 0:
                return way[-1:]
            normal = (other - own) / distance
            region = convex.clip(region, normal, own + share * max(distance - gap, 0.0) * normal)
    return region if len(region) else way[-1:]


def step_towards(region: Array, position: Array, target: Array, max_step: float) -> Array:
    """Return a point of the convex `region` near `target`, at most `max_step` from `position`."""
    aim = convex.project(region, convex.within(position, target, max_step)[None])[0]
    return convex.within(position, aim, max_step)
