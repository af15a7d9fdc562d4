"""Sharing lanes among robots, so that each has a polyline to drive from where it is."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy  # which loads a module when it is first used
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.lanes import join, strips
from field_estimation.geometry.routes import FreeSpace


class Sweep(NamedTuple):
    """A robot's `journey` from its start, and the `piece` of the lanes that it leads to."""

    journey: Array
    piece: Array


def sweeps(
    space: FreeSpace,
    corners: Array,
    starts: Array,
    length: float,
    along: Array,
    lanes: int,
    margins: Iterable[Array],
) -> Iterator[list[Sweep]]:
    """Yield each robot's sweep of some lanes (see `strips`), for each pair of `margins`.

    Robots share the lanes of the part of the space that they start in. Each may drive `length`.
    """
    homes = np.argmin([shapely.distance(p.shape, shapely.points(starts)) for p in space.parts], 0)
    teams = [(space.parts[home], np.flatnonzero(homes == home)) for home in np.unique(homes)]
    layouts = [strips(part, corners, along, lanes) for part, _ in teams]
    for pair in margins:
        found: dict[int, Sweep] = {}
        for (part, team), layout in zip(teams, layouts, strict=True):
            shared = share_out(part, join(part, layout, pair), starts[team], length)
            found.update(zip(team, shared, strict=True))
        yield [found[robot] for robot in range(len(starts))]


def share_out(space: FreeSpace, line: Array, starts: Array, length: float) -> list[Sweep]:
    """Cut any line into a piece for each robot, in proportion to `length` less its journey."""
    marks, measure = polyline.marks(line), space.distances_to(starts)
    shares = np.ones(len(starts))
    for _ in range(4):
        cuts = np.cumsum([0, *shares]) / shares.sum() * marks[-1]
        ends = polyline.along(line, cuts)
        ways = np.round(measure(ends).T / length, 6)
        journeys = np.minimum(ways[:, :-1], ways[:, 1:])
        # Least squares, because then the robots' ways to their pieces do not cross at one time.
        robots, pieces = scipy.optimize.linear_sum_assignment(journeys**2)
        shares[pieces] = np.maximum(1 - journeys[robots, pieces], 0.05)
    bends = np.split(line, marks.searchsorted(cuts[1:-1]))
    turns = np.where(ways[robots, pieces] <= ways[robots, pieces + 1], 1, -1)
    lines = [
        np.vstack([ends[p], bends[p], ends[p + 1]])[::turn]
        for p, turn in zip(pieces, turns, strict=True)
    ]
    return list(map(Sweep, space.routes(starts, ends[pieces + (turns < 0)]), lines))
