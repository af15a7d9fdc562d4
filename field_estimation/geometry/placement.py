"""Choosing positions in an area."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, corners_of, parts_of


def spread_evenly(area: Area, count: int) -> Array:
    """Return `count` points, at the centroids of patches of equal size, in rows from the bottom.

    On a square, 4 and 9 give the 2 x 2 and 3 x 3 grids. A centroid that is off its patch, as in
    an obstacle, is moved onto it.
    """
    width, height = area.size
    rows = int(np.clip(round(np.sqrt(count * height / width)), 1, count))
    per_row = np.array([len(row) for row in np.array_split(range(count), rows)])
    patches = [
        patch
        for band, columns in zip(split(area, per_row, axis=1), per_row, strict=True)
        for patch in split(band, np.ones(columns), axis=0)
    ]
    return np.array([_middle(patch.shape).coords[0] for patch in patches])


def _middle(patch: shapely.Geometry) -> shapely.Point:
    if patch.contains(patch.centroid):
        return patch.centroid
    part = parts_of(patch)[0]
    inner = part.buffer(-part.area / part.length / 2)
    return shapely.get_point(shapely.shortest_line(inner, patch.centroid), 0)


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
    return _spaced(_draws(corners, rng), count, separation)


def scatter_within(
    shape: shapely.Polygon, count: int, separation: float, rng: np.random.Generator
) -> Array:
    """Return `count` uniformly random points of any polygon, `separation` or more apart."""
    draws = islice(_draws(corners_of(shape.convex_hull), rng), 200_000)
    shapely.prepare(shape)
    return _spaced((each for each in draws if shapely.contains_xy(shape, *each)), count, separation)


def _draws(corners: Array, rng: np.random.Generator) -> Iterator[Array]:
    first, second = corners[1:-1] - corners[0], corners[2:] - corners[0]
    sizes = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    while True:
        triangle = rng.choice(len(sizes), p=sizes / sizes.sum())
        a, b = np.sort(rng.random(2))
        yield corners[0] + a * first[triangle] + (b - a) * second[triangle]


def _spaced(draws: Iterator[Array], count: int, separation: float) -> Array:
    points = np.empty((0, 2))
    for point in islice(draws, min(200 * count, 10_000 + 10 * count)):
        if np.all(np.hypot(*(points - point).T) >= separation):
            points = np.vstack([points, point])
            if len(points) == count:
                return points
    raise InputError(
        f"only {len(points)} of {count} robots fit {separation:g} m apart at random. "
        "Use fewer robots or a smaller robots.separation, or list robots.start."
    )
