"""Where robots that read at rest take each sample: on even lanes, staggered from lane to lane.

A timetable has each robot's place at each step, shape (robots, steps, 2). That place moves on
whatever happens, so a robot that is held up catches up.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely

from field_estimation.agents.survey_plan import probes_in, surveys_of
from field_estimation.geometry import Array, polyline, voronoi
from field_estimation.geometry.coverage.lanes import directions, join, strips, width
from field_estimation.geometry.coverage.surveys import Survey, patrol
from field_estimation.geometry.coverage.sweeps import Sweep, share_out
from field_estimation.geometry.routes import FreeSpace
from field_estimation.mission.mission import Mission
from field_estimation.model.design.local_variance import local_variance
from field_estimation.navigation.detour import follow

#: How many timetables are scored well, and how many of those are then rehearsed.
_SHORTLIST, _REHEARSALS = 24, 8
#: Strips stop these shares of a gap between samples short of an edge, where a sample tells less.
#: Unequal ones stagger the samples from lane to lane.
_MARGINS = np.array([[0.25, 0.75], [0.25, 0.25]])
#: For one pass, shares of the lanes that all samples would fill. For a patrol, lanes a robot.
_FILLED, _PATROLLED = (1.0, 0.9, 0.75), (0.5, 1, 2, 3, 4)
#: How far the outer lanes are from the edge, as shares of the lanes' spacing.
_RIMS = (0.5, 0.38)
#: A share of full speed, and whether to loop. Less speed leaves some to catch up after giving way.
_PATROLS = ((1.0, False), (1.0, True), (0.85, False))


def best_timetable(
    mission: Mission, starts: Array, steps: int, most: float, ground: shapely.Geometry
) -> Array:
    """Return the timetable that leaves the least variance on some ground, with legs of `most`."""
    table = np.repeat(starts[:, None], steps, axis=1)
    lengths = np.full(len(starts), steps * most * (steps > 1))
    for team, survey in surveys_of(mission, starts, lengths, None, ground):
        rough, cost = _costs(mission, survey.ground, steps, len(team))
        tables = heapq.nsmallest(_SHORTLIST, _timetables(mission, survey, steps, most), key=rough)
        least = np.inf
        for planned, index in sorted(zip(map(cost, tables), itertools.count()))[:_REHEARSALS]:
            # Being held up seldom helps, so a plan that is behind already needs no rehearsal.
            if planned >= least:
                break
            if (real := cost(_rehearse(mission, survey.space, tables[index]))) < least:
                table[team], least = tables[index], real
    return table


def _timetables(mission: Mission, survey: Survey, steps: int, most: float) -> Iterator[Array]:
    """Yield the timetables that are worth trying."""
    space, starts = survey.space, survey.starts
    ground = survey.ground.area / (len(starts) * steps)
    # Only a drifting field is worth a patrol.
    patrols = {math.ceil(len(starts) * each) for each in _PATROLLED if mission.model.time}
    for along in (sign * unit for unit in directions(mission.area.corners) for sign in (1, -1)):
        across = width(survey.ground, along)
        even = across * min(most, math.sqrt(ground)) / ground
        # Some of the samples go on getting there, so try fewer lanes than all would fill.
        counts = {max(int(even * share) + more, 1) for share in _FILLED for more in (-1, 0, 1)}
        for lanes, rim in itertools.product(
            sorted(counts | patrols), _RIMS if space.is_convex and not patrols else _RIMS[:1]
        ):
            layout, gap = (
                strips(space, survey.ground, along, lanes, rim),
                min(ground * lanes / across, most),
            )
            for margins in np.maximum(gap * _MARGINS - mission.robots.clearance, 0.0):
                fleet = share_out(space, join(space, layout, margins), starts, survey.lengths)
                for snap in (False, True) if lanes in counts else ():
                    yield np.array([_once(sweep, most, steps, snap) for sweep in fleet])
                for pace, loop in _PATROLS if lanes in patrols else ():
                    driven = pace * most * np.arange(steps)
                    lines = [patrol(space, sweep, driven[-1], loop) for sweep in fleet]
                    yield np.array([polyline.along(line, driven) for line in lines])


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


def _rehearse(mission: Mission, space: FreeSpace, table: Array) -> Array:
    """Return about where robots would really sample, each held to its safe region."""
    limits, places = mission.robots, table.copy()
    for step in range(1, table.shape[1] if limits.separation else 0):
        now = places[:, step - 1]
        for robot, way in enumerate(space.routes(now, table[:, step])):
            region = voronoi.safe_region(mission.bounds, way[0], now, limits.separation)
            places[robot, step] = follow(space, region, way, limits.max_step, [])[-1]
    return places


def _costs(
    mission: Mission, ground: shapely.Geometry, steps: int, robots: int
) -> tuple[Callable[[Array], float], Callable[[Array], float]]:
    """Return two costs: the mean variance given the nearest sample alone, and the nearest few."""
    model, period = mission.model, mission.schedule.period
    probes = probes_in(ground, int(np.clip(20 * steps * robots, 1000, 3000)))
    probes[:, 2] = np.floor(probes[:, 2] * steps) * period
    times = np.tile(np.arange(steps) * period, robots)

    def cost(table: Array, count: int, neighbours: int) -> float:
        rows = np.column_stack([table.reshape(-1, 2), times])
        return local_variance(model, probes[:count], rows, model.nugget, neighbours)

    return lambda table: cost(table, len(probes) // 3, 1), lambda table: cost(
        table, len(probes), 12
    )
