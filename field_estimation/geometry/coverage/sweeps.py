"""Sharing lanes among robots, so that each has a polyline to drive from where it is."""

from typing import NamedTuple

import numpy as np
import scipy  # which loads a module when it is first used
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.routes import FreeSpace

#: The cuts are moved so many times at most, or until no share changes by more than this.
_ATTEMPTS, _SETTLED = 8, 0.005


class Sweep(NamedTuple):
    """A robot's `journey` from its start, and the `piece` of the lanes that it leads to."""

    journey: Array
    piece: Array


def teams_of(space: FreeSpace, starts: Array) -> list[tuple[FreeSpace, Array]]:
    """Return each part of the space that robots start in, and those robots' indices."""
    homes = np.argmin([shapely.distance(p.shape, shapely.points(starts)) for p in space.parts], 0)
    return [(space.parts[home], np.flatnonzero(homes == home)) for home in np.unique(homes)]


def share_out(
    space: FreeSpace, line: Array, starts: Array, lengths: Array | float, homes: Array | None = None
) -> list[Sweep]:
    """Cut any line into a piece for each robot, in proportion to its length less its journey.

    With `homes`, the way from the piece to the robot's home counts as part of the journey.
    """
    marks, measure = polyline.marks(line), space.distances_to(starts)
    measure_back = None if homes is None else space.distances_to(homes)
    unit = max(np.max(lengths), 1e-300)
    lengths, shares = np.broadcast_to(lengths / unit, len(starts)), np.ones(len(starts))
    for attempt in range(_ATTEMPTS):
        cuts = np.cumsum([0, *shares]) / shares.sum() * marks[-1]
        ends = polyline.along(line, cuts)
        out = np.round(measure(ends).T / unit, 6)
        back = np.round(measure_back(ends).T / unit, 6) if measure_back else 0 * out
        forwards, backwards = out[:, :-1] + back[:, 1:], out[:, 1:] + back[:, :-1]
        journeys = np.minimum(forwards, backwards)
        if attempt < _ATTEMPTS // 2:  # after that the cuts settle
            # Least squares, because then the robots' ways to their pieces do not cross at one time.
            robots, pieces = scipy.optimize.linear_sum_assignment(journeys**2)
        wanted = np.maximum(lengths - journeys[robots, pieces], 0.05 * lengths + 1e-9)
        if np.abs(wanted - shares[pieces]).max() < _SETTLED:
            break
        shares[pieces] = wanted if attempt < _ATTEMPTS // 2 else (wanted + shares[pieces]) / 2
    bends = np.split(line, marks.searchsorted(cuts[1:-1]))
    turns = np.where(forwards[robots, pieces] <= backwards[robots, pieces], 1, -1)
    lines = [
        np.vstack([ends[p], bends[p], ends[p + 1]])[::turn]
        for p, turn in zip(pieces, turns, strict=True)
    ]
    return list(map(Sweep, space.routes(starts, ends[pieces + (turns < 0)]), lines))
