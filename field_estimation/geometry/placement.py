"""Choosing positions in an area."""

from itertools import pairwise

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area


def spread_evenly(area: Area, count: int) -> Array:
    """Return `count` points, at the centroids of patches of equal size, in rows from the bottom.

    On a square, 4 and 9 give the 2 x 2 and 3 x 3 grids.
    """
    width, height = area.size
    rows = int(np.clip(round(np.sqrt(count * height / width)), 1, count))
    per_row = np.array([len(row) for row in np.array_split(range(count), rows)])
    patches = [
        patch
        for band, columns in zip(split(area, per_row, axis=1), per_row, strict=True)
        for patch in split(band, np.ones(columns), axis=0)
    ]
    return np.array([patch.shape.centroid.coords[0] for patch in patches])


def split(area: Area, shares: Array, axis: int) -> list[Area]:
    """Cut an area across `axis` into strips whose sizes are in proportion to `shares`."""
    low, high = area.low, area.low + area.size

    def strip(start: float, end: float) -> Area:
        box = np.array([low, high])
        box[:, axis] = start, end
        return Area(area.shape.intersection(shapely.box(*box.ravel())))

    cuts = [low[axis]]
    for wanted in np.cumsum(shares)[:-1] / np.sum(shares) * area.shape.area:
        left, right = cuts[-1], high[axis]
        for _ in range(52):
            middle = (left + right) / 2
            if strip(low[axis], middle).shape.area < wanted:
                left = middle
            else:
                right = middle
        cuts.append(right)
    return [strip(*ends) for ends in pairwise([*cuts, high[axis]])]


def linked_to_first(points: Array, reach: float) -> Array:
    """Return which points a chain of links, each at most `reach` long, joins to the first."""
    linked = np.linalg.norm(points[:, None] - points, axis=-1) <= reach
    reached = linked[0]
    while (wider := linked[reached].any(axis=0)).sum() > reached.sum():
        reached = wider
    return reached


def scatter(corners: Array, count: int, separation: float, rng: np.random.Generator) -> Array:
    """Return `count` uniformly random points of a convex polygon, `separation` or more apart."""
    first, second = corners[1:-1] - corners[0], corners[2:] - corners[0]
    sizes = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    points = np.empty((0, 2))
    for _ in range(min(200 * count, 10_000 + 10 * count)):
        triangle = rng.choice(len(sizes), p=sizes / sizes.sum())
        a, b = np.sort(rng.random(2))
        point = corners[0] + a * first[triangle] + (b - a) * second[triangle]
        if np.all(np.hypot(*(points - point).T) >= separation):
            points = np.vstack([points, point])
            if len(points) == count:
                return points
    raise InputError(
        f"only {len(points)} of {count} robots fit {separation:g} m apart at random. "
        "Use fewer robots or a smaller robots.separation, or list robots.start."
    )
