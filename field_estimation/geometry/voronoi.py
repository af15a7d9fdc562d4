"""Voronoi cells and the safe regions inside them (Graham and Cortes 2009, section 3.1.1)."""

from collections.abc import Iterable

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


def clear_of(region: Array, position: Array, obstacles: Iterable[Array], gap: float) -> Array:
    """Return a convex part of `region` round `position` that is `gap` from convex obstacles.

    From an obstacle that is nearer than that already, it may stay or move away.
    """
    for corners in obstacles:
        if len(corners):
            offset = convex.project(corners, position[None])[0] - position
            if (distance := np.hypot(*offset)) == 0:
                return position[None]
            normal = offset / distance
            region = convex.clip(region, normal, position + max(distance - gap, 0.0) * normal)
    return region if len(region) else position[None]


def step_towards(region: Array, position: Array, target: Array, max_step: float) -> Array:
    """Return a point of the convex `region` near `target`, at most `max_step` from `position`."""
    aim = convex.project(region, convex.within(position, target, max_step)[None])[0]
    return convex.within(position, aim, max_step)
