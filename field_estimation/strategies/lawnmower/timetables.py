"""Placing samples on sweeps: where each robot would be at every step, if none met another."""

import math
from collections.abc import Iterator

import numpy as np

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.lanes import directions, width
from field_estimation.geometry.coverage.sweeps import Sweep, sweeps
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission

#: Strips stop these shares of a gap between samples short of an edge, where a sample tells less.
#: Unequal ones stagger the samples from lane to lane.
_MARGINS = np.array([[0.25, 0.75], [0.25, 0.25]])
#: For one pass, shares of the lanes that all samples would fill. For a patrol, lanes a robot.
_FILLED, _PATROLLED = (1.0, 0.9, 0.75), (0.5, 1, 2, 3, 4)
#: A share of full speed, and whether to loop. Less speed leaves some to catch up after giving way.
_PATROLS = ((1.0, False), (1.0, True), (0.85, False))


def timetables(mission: Mission) -> Iterator[Array]:
    """Yield the timetables that are worth trying, each of shape (robots, steps, 2)."""
    limits, steps, corners = mission.robots, mission.schedule.steps, mission.area.corners
    space, starts, most = free_space(mission.area, limits.clearance), limits.starts, limits.max_step
    ground = mission.area.shape.area / (len(starts) * steps)
    # Only a drifting field is worth a patrol.
    patrols = {math.ceil(len(starts) * each) for each in _PATROLLED if mission.model.time}
    for along in (sign * unit for unit in directions(corners) for sign in (1, -1)):
        even = width(corners, along) * min(most, math.sqrt(ground)) / ground
        # Some of the samples go on getting there, so try fewer lanes than all would fill.
        counts = {max(int(even * share) + more, 1) for share in _FILLED for more in (-1, 0, 1)}
        for lanes in sorted(counts | patrols):
            gap = min(ground * lanes / width(corners, along), most)
            margins = np.maximum(gap * _MARGINS - limits.clearance, 0.0)
            for fleet in sweeps(space, corners, starts, steps * most, along, lanes, margins):
                for snap in (False, True) if lanes in counts else ():
                    yield np.array([_once(sweep, most, steps, snap) for sweep in fleet])
                for pace, loop in _PATROLS if lanes in patrols else ():
                    yield np.array([_patrol(space, s, pace * most, steps, loop) for s in fleet])


def _once(sweep: Sweep, most: float, steps: int, snap: bool) -> Array:
    """Return samples spread evenly over a piece. With `snap`, its corners get one each."""
    way, marks, step = polyline.length(sweep.journey), polyline.marks(sweep.piece), np.arange(steps)
    arrival = way / most
    when = arrival + marks / max(marks[-1], 1e-300) * max(steps - 0.6 - arrival, 1)
    if snap:
        when = np.round(when + 1e-6)
    wanted = way + np.interp(step, when, marks)
    wanted[0] = 0.0
    driven = np.minimum.accumulate(wanted - step * most) + step * most
    return polyline.along(np.vstack(sweep), driven)


def _patrol(space: FreeSpace, sweep: Sweep, pace: float, steps: int, loop: bool) -> Array:
    """Return samples `pace` apart, over a piece again and again: in a loop, or to and fro."""
    back = space.route(sweep.piece[-1], sweep.piece[0]) if loop else sweep.piece[::-1]
    way, line = polyline.length(sweep.journey), np.vstack([*sweep, back])
    driven, lap = pace * np.arange(steps), max(polyline.length(line) - way, 1e-300)
    return polyline.along(line, np.minimum(driven, way) + np.maximum(driven - way, 0) % lap)
