"""The paths that planning starts from, where it can see to the end of a mission on a static field.

Such a map is judged by the gaps left at the end, and no local move mends a poor division of the
ground. So places are spread evenly, as many as the fleet can visit, and shared out as tours. This
needs only the mission file, so every station finds the same.
"""

from functools import lru_cache

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.tours import lengths_of, nearest_first, shorten
from field_estimation.mission.mission import Mission
from field_estimation.strategies.adaptive.paths import space_of

_TRIES, _RELAXATIONS, _POINTS_PER_PLACE = 4, 30, 16
#: Distances are rounded to this share of a step.
_GRAIN = 1e-2


def plans_to_the_end(mission: Mission) -> bool:
    """Return whether the field is static, the end is known, and planning so far is affordable."""
    return space_of(mission).on_tour


@lru_cache(maxsize=4)
def initial_tours(mission: Mission) -> Array:
    """Return every robot's waypoints for steps 2 onwards, shape (robots, steps - 1, 2)."""
    space, starts, legs = space_of(mission), mission.robots.starts, mission.schedule.steps - 1
    rng, most = np.random.default_rng(0), legs * len(starts)
    # A tour of n places in a triangular lattice over an area A is sqrt(n A / 0.87) long.
    count = 0.87 * (most * space.max_step) ** 2 / mission.area.shape.area
    tries = []
    for _ in range(_TRIES):
        count = np.clip(round(count), len(starts), most)
        places = np.vstack([starts, space.free.project(_spread(mission, int(count), rng))])
        D = np.round(space.free.distances(places, places) / (_GRAIN * space.max_step))
        reached = np.isfinite(D[: len(starts)]).any(axis=0)
        places, D = places[reached], np.minimum(D, D.T)[reached][:, reached]
        D[np.isinf(D)] = len(D) * D[np.isfinite(D)].max()
        tours = shorten(D, nearest_first(D * rng.uniform(1, 1.3, D.shape), len(starts)))
        lengths = _GRAIN * lengths_of(D, tours)
        ways = [space.way(places[tour]) for tour in tours]
        marks = space.max_step * np.outer(np.minimum(lengths / legs, 1.0), np.arange(1, legs + 1))
        tries.append(list(map(polyline.along, ways, marks)))
        count *= (legs / max(lengths.mean(), 1.0)) ** 2
    points, weights = _ground(mission, most)
    gaps = [
        scipy.spatial.distance.cdist(points, np.vstack([starts, *paths])).min(axis=1)
        for paths in tries
    ]
    return np.array(tries[np.argmin(np.power(gaps, 3) @ weights)])


@lru_cache(maxsize=2)
def _ground(mission: Mission, places: int) -> tuple[Array, Array]:
    """Return a quadrature of the area that is fine enough for so many places."""
    area = mission.area
    return area.quadrature(np.sqrt(area.shape.area / (_POINTS_PER_PLACE * places)))


def _spread(mission: Mission, count: int, rng: np.random.Generator) -> Array:
    """Return places that are each the centroid of the ground nearest to them (Lloyd's method)."""
    points, weights = _ground(mission, count)
    # Every so many of the points, row by row, start off more evenly than a random choice.
    shares = (np.arange(count) + rng.random(count)) / count
    places = points[np.searchsorted(np.cumsum(weights), shares * weights.sum())]
    places = places + rng.normal(0, 0.1 * np.sqrt(weights.max()), places.shape)  # breaks ties
    moments = [weights * x for x in (*points.T, 1.0)]
    for _ in range(_RELAXATIONS):
        nearest = scipy.spatial.distance.cdist(points, places, "sqeuclidean").argmin(axis=1)
        sums = np.array([np.bincount(nearest, moment, count) for moment in moments]).T
        held = sums[:, 2] > 0
        places[held] = sums[held, :2] / sums[held, 2:]
    return places
