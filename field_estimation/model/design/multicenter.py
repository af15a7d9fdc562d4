"""The criteria of Graham and Cortes 2008, for users' own arrays.

Each takes the corners of a convex `polygon`, in any order round it, and the `points` in it at
which sensors stand, shape (n, 2), in metres.
"""

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.centres.multicenter import covering_terms, packing_terms
from field_estimation.geometry.walls import Walls
from field_estimation.model.design.site_criteria import Explained, log_determinant
from field_estimation.model.prior import Model


def covering_radius(polygon: ArrayLike, points: ArrayLike) -> float:
    """Return H_DC, the farthest that any place in the polygon is from its nearest point."""
    return float(covering_terms(*_checked(polygon, points)).values.max())


def packing_radius(polygon: ArrayLike, points: ArrayLike) -> float:
    """Return H_SP, the largest radius of discs round the points that fit without overlap."""
    return max(0.0, -float(packing_terms(*_checked(polygon, points)).values.max()))


def packing_index(polygon: ArrayLike, points: ArrayLike, tolerance: float = 1e-6) -> int:
    """Return N, the number of contacts between the discs of `packing_radius`, or with the edge.

    Two discs make one contact, and so does a disc with the edge, however many sides it touches.
    A contact is a distance within a share `tolerance` of the least.
    """
    if not 0 <= tolerance < np.inf:
        raise InputError(f"tolerance must be zero or more, not {tolerance}.")
    walls, sites = _checked(polygon, points)
    first, second = np.triu_indices(len(sites), 1)
    halves = np.hypot(*(sites[first] - sites[second]).T) / 2
    room = np.concatenate([halves, np.maximum(walls.depths(sites).min(axis=1), 0)])
    return int(np.sum(room <= room.min() * (1 + tolerance)))


def max_error_variance(
    polygon: ArrayLike, points: ArrayLike, model: Model, power: float = 1, *, log: bool = False
) -> float:
    """Return M = g(0)^k - min c' Sigma^-1 c, the worst simple-kriging variance in the polygon.

    g is the model's spatial covariance, k the `power`, and Sigma = [g^k] + noise_variance I.
    At large powers M rounds to g(0)^k. `log` returns log(g(0)^k - M) instead: more is better.
    """
    walls, sites = _checked(polygon, points, power)
    least = Explained(model, sites, power).least_log(walls)
    prior = power * np.log(model.variance)
    return least if log else max(0.0, float(-np.exp(prior) * np.expm1(least - prior)))


def extended_variance(
    polygon: ArrayLike, points: ArrayLike, model: Model, power: float = 1, *, log: bool = False
) -> float:
    """Return E = -|Sigma|, for the points and the image of each in its nearest edge.

    Sigma is as in `max_error_variance`. At large powers E rounds to a constant, and with many
    points to zero. `log` returns log(-E) instead: more is better.
    """
    walls, sites = _checked(polygon, points, power)
    found = log_determinant(model, walls, sites, power)
    return found if log else -float(np.exp(found))


def convex_area(polygon: ArrayLike) -> tuple[Area, Array]:
    """Return a user's convex polygon in a frame at its lower left, and the origin of that frame."""
    corners = _pairs(polygon, "polygon")
    try:
        area = Area.from_corners(corners)
    except InputError as error:
        raise InputError(f"polygon: {error}") from error
    if not area.is_convex:
        raise InputError("polygon must be convex. Give its convex hull, or a convex part of it.")
    return Area.from_corners(corners - area.low), area.low


def _checked(polygon: ArrayLike, points: ArrayLike, power: float = 1) -> tuple[Walls, Array]:
    if not 0 < power < np.inf:
        raise InputError(f"power must be positive and finite, not {power}.")
    area, origin = convex_area(polygon)
    sites = _pairs(points, "points") - origin
    outside = area.distance(sites)
    if outside.max() > 1e-6 * area.size.max():
        raise InputError(
            f"points[{np.argmax(outside)}] is {outside.max():.3g} m outside the polygon. "
            "Move it inside."
        )
    return Walls.of(area.corners), sites


def _pairs(given: ArrayLike, name: str) -> Array:
    problem = f"{name} must be one or more rows [x, y] of finite numbers."
    try:
        rows = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(problem) from error
    if rows.shape[1:] != (2,) or len(rows) == 0 or not np.isfinite(rows).all():
        raise InputError(problem)
    return rows
