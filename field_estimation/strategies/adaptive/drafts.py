"""Drafts of the robots' whole paths, as lines that pay no heed to the criterion.

A static map is judged by the gaps left at the end, and no local move mends a poor division of the
ground. Lanes suit open ground. Tours of evenly spread places suit rooms, short missions, and robots
that start in one corner.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.tours import (
    Tours,
    by_sectors,
    lengths_of,
    nearest_first,
    shorten,
)
from field_estimation.strategies.adaptive.pace import Pace
from field_estimation.strategies.adaptive.paths import PathSpace

_RELAXATIONS = 30
#: Robots whose abilities differ by less than this are alike.
_ALIKE = 0.05
#: The search for short tours costs the cube of their places, so there are no more than this.
MOST_PLACES = 200
#: Distances are rounded to this share of the spacing of waypoints.
_GRAIN = 1e-2
#: Gaps between tracks narrow as this power of the worth. It is 1/2 for the roughest field.
_NARROWING = 0.4
#: Ground is seen within this many points of a reading, and about this share of it is seen again.
_SEEN, _REVISITED = 4.0, 0.15


class Task(NamedTuple):
    """Ground to cover, and the robots to cover it.

    Attributes:
        points: A quadrature of the ground.
        weights: The area that each point stands for, in m^2.
        team: The robots' indices in the mission.
        starts: Where each starts.
        homes: Where each must end, or None.
        legs: How many legs each has.
        worth: What the variance at each point counts for, about 1 on average.
        read: Rows (x, y, count) of the readings so far.
    """

    points: Array
    weights: Array
    team: Array
    starts: Array
    homes: Array | None
    legs: int
    worth: Array | float = 1.0
    read: Array = np.empty((0, 3))

    @property
    def share_left(self) -> float:
        """About what share of the ground the robots have yet to cross."""
        if not len(self.read):
            return 1.0
        gaps = KDTree(self.read[:, :2]).query(self.points)[0]
        unseen = gaps > _SEEN * np.sqrt(self.weights.mean())
        return _REVISITED + (1 - _REVISITED) * float(unseen.mean())

    def places(self, pace: Pace) -> float:
        """Return about how many even places the robots can visit."""
        most = self.legs * len(self.starts)
        spacing = pace.spacing * np.take(pace.abilities, self.team).mean()
        # A tour of n places in a triangular lattice over an area A is sqrt(n A / 0.87) long.
        return min(0.87 * (most * spacing) ** 2 / (self.weights.sum() * self.share_left), most)


def tours(space: PathSpace, task: Task) -> Iterator[list[Array]]:
    """Yield a line for each robot, without end. Each try corrects the length of the last."""
    rng, robots = np.random.default_rng(0), len(task.starts)
    wanted, abilities = task.places(space.pace), np.take(space.pace.abilities, task.team)
    # Robots that differ cannot swap the rest of their tours where those cross.
    for sectors in cycle((np.ptp(abilities) > _ALIKE, np.ptp(abilities) > _ALIKE, False)):
        count = max(min(round(wanted), task.legs * robots, MOST_PLACES), robots)
        places = np.vstack([task.starts, space.free.project(_spread(task, count, rng))])
        D = np.round(space.free.distances(places, places) / (_GRAIN * space.spacing))
        reached = np.isfinite(D[:robots]).any(axis=0)
        places, D = places[reached], np.minimum(D, D.T)[reached][:, reached]
        D[np.isinf(D)] = len(D) * D[np.isfinite(D)].max()
        found = nearest_first(D * rng.uniform(1, 1.3, D.shape), abilities)
        if task.homes is None:
            found = by_sectors(places, abilities) if sectors else found
            lines = [space.way(places[tour]) for tour in shorten(D, found, abilities)]
        else:
            back = space.free.distances(task.homes, places) / (_GRAIN * space.spacing)
            firsts = [found, by_sectors(places, abilities)]
            pairs = zip(_round_trips(D, np.round(back), firsts, abilities), task.homes, strict=True)
            lines = [space.way(np.vstack([places[tour], home])) for tour, home in pairs]
        yield lines
        length = np.mean([polyline.length(line) for line in lines] / abilities) / space.spacing
        wanted = count * (task.legs / max(length, 1.0)) ** 2


def _round_trips(D: Array, back: Array, firsts: list[Tours], abilities: Array) -> Tours:
    """Return the best that `firsts` shorten to, counting the way `back` from places to homes.

    Homes become places with a toll on every link, so that it pays to have one at each tour's end.
    """
    size, toll = len(D), 2 * D.max()
    back = np.minimum(back, toll) + toll
    whole = np.block([[D, back.T], [back, 3 * toll * (1 - np.eye(len(back)))]])
    tries = (
        shorten(whole, [[*tour, size + robot] for robot, tour in enumerate(first)], abilities, toll)
        for first in firsts
    )
    closed = min(tries, key=lambda each: ((lengths_of(whole, each) - toll) / abilities).max())
    return [[place for place in tour if place < size] for tour in closed]


def _spread(task: Task, count: int, rng: np.random.Generator) -> Array:
    """Return places that are each the centroid of the ground nearest to them (Lloyd's method)."""
    points, weights, gaps = task.points, task.weights, np.full(len(task.points), np.inf)
    if len(task.read):
        gaps = KDTree(task.read[:, :2]).query(points)[0]
        places = _widest_gaps(task, gaps, count)
    else:  # every so many of the points, row by row, start off more evenly than a random choice
        shares = (np.arange(count) + rng.random(count)) / count
        places = points[np.searchsorted(np.cumsum(weights), shares * weights.sum())]
    places = places + rng.normal(0, 0.1 * np.sqrt(weights.max()), places.shape)  # breaks ties
    moments = [weights * task.worth * x for x in (*points.T, 1.0)]
    for _ in range(_RELAXATIONS):
        ways, nearest = KDTree(places).query(points)
        sums = np.array([np.bincount(nearest, each * (ways < gaps), count) for each in moments]).T
        held = sums[:, 2] > 0
        places[held] = sums[held, :2] / sums[held, 2:]
    return places


def _widest_gaps(task: Task, gaps: Array, count: int) -> Array:
    """Return places, each in the gap that is then the widest for its worth."""
    chosen, narrowing = [], task.worth**_NARROWING
    for _ in range(count):
        chosen.append(task.points[np.argmax(gaps * narrowing)])
        gaps = np.minimum(gaps, np.hypot(*(task.points - chosen[-1]).T))
    return np.array(chosen)
