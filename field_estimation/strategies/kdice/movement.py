"""Where a robot of `kdice` goes: towards its cell's centroid, without breaking the radio graph."""

from collections.abc import Callable

import numpy as np

from field_estimation.geometry import Array, convex, voronoi
from field_estimation.model.kernels import distances

#: How far a robot may be from a link's midpoint, in radio ranges: a half, less room for drift.
_TETHER = 0.495
_SLIDES = 4


def _triangle_rule(order: int) -> tuple[Array, Array]:
    """Return Gauss points (a, b) of the triangle a, b >= 0, a + b <= 1, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    u, v = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
    points = np.stack([u * v, u * (1 - v)], axis=-1).reshape(-1, 2)
    return points, (u * np.outer(weights, weights) / 4).ravel()


_POINTS, _WEIGHTS = _triangle_rule(4)


def towards_centroid(
    cell: Array, position: Array, density: Callable[[Array], Array], beta: float
) -> Array:
    """Return x + min(beta m, 1) (c - x), with m the cell's mass and c its centroid (eq. 13).

    A negative density counts as zero, and with no mass the robot stays.
    """
    if len(cell) < 3:
        return position
    middle = cell.mean(axis=0)
    first = cell - middle
    second = np.concatenate([first[1:], first[:1]])
    sizes = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    points = middle + (_POINTS @ np.stack([first, second], axis=1)).reshape(-1, 2)
    masses = np.maximum(density(points), 0.0) * np.outer(sizes, _WEIGHTS).ravel()
    mass = float(masses.sum())
    if not 0 < mass < np.inf:
        return position
    return position + min(beta * mass, 1.0) * (masses @ (points - position)) / mass


def needed_links(position: Array, others: Array) -> Array:
    """Return those of `others` to which no third robot is nearer than the two are to each other.

    These are the links of the relative neighbourhood graph, which holds a shortest spanning tree.
    Both ends hear any such third robot, so they agree.
    """
    lengths = distances(position[None], others)[0]
    bypassed = np.maximum(distances(others, others), lengths) < lengths[:, None] * (1 - 1e-9)
    return others[~bypassed.any(axis=1)]


def keep_links(
    position: Array, target: Array, others: Array, reach: float, region: Array, max_step: float
) -> Array:
    """Return a waypoint near `target`, within reach / 2 of the midpoint of each needed link.

    If both ends keep to that, they stay in range all along their legs. The waypoint is also in the
    safe `region` and within `max_step`, so that nothing moves it afterwards.
    """
    middles, radius = (position + needed_links(position, others)) / 2, _TETHER * reach
    if not len(middles):
        return target
    # Sliding along the discs' edges lets a robot move on when a link is taut.
    for _ in range(_SLIDES):
        gaps = np.hypot(*(target - middles).T)
        if gaps.max() <= radius:
            break
        target = convex.within(middles[np.argmax(gaps)], target, radius)
    leg = voronoi.step_towards(region, position, target, max_step) - position
    # The share s of the leg at which it leaves a disc solves a s^2 + 2 b s = room.
    offsets = position - middles
    a, b = leg @ leg, offsets @ leg
    room = np.maximum(radius**2 - np.sum(offsets**2, axis=1), 0.0)
    if a == 0:
        return position
    return position + min(float(np.min(np.sqrt(b * b + a * room) - b)) / a, 1.0) * leg
