"""The lanes that a surveyor would drive: the survey that leaves the least variance.

It depends only on its arguments, so robots that know the same work out the same lines.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.area import parts_of
from field_estimation.geometry.coverage.lanes import directions
from field_estimation.geometry.coverage.surveys import Survey, patrol, trimmed
from field_estimation.geometry.coverage.sweeps import teams_of
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import Mission
from field_estimation.model.design.local_variance import local_variance

Lines = list[Array]
Cost = Callable[[Sequence[Array]], float]

_PROBES = 1000
#: How far the outer lanes are from the edge, as shares of the lanes' spacing.
_RIMS = (0.4, 0.5, 0.3)
#: Among obstacles a try costs far more, so only this many of the best directions are varied.
_VARIED = 2
#: A patrol's laps are this many times shorter with each try, down to so many steps.
_SHORTER, _FEWEST_STEPS = 1.7, 3


def best_survey(
    mission: Mission,
    starts: Array,
    lengths: Array | float,
    homes: Array | None = None,
    ground: shapely.Geometry | None = None,
) -> Lines:
    """Return a polyline for each robot, from its start, as long as its share of `lengths`.

    With `homes`, each ends at the robot's home. They cover `ground`, or else the whole area. On a
    drifting field they may be patrols.
    """
    return ranked_surveys(mission, starts, lengths, homes, ground)[0]


def ranked_surveys(
    mission: Mission,
    starts: Array,
    lengths: Array | float,
    homes: Array | None = None,
    ground: shapely.Geometry | None = None,
) -> list[Lines]:
    """Return the candidates for `best_survey`, the best first."""
    surveys = surveys_of(mission, starts, np.broadcast_to(lengths, len(starts)), homes, ground)
    ranks = [sorted(_tries(mission, survey), key=lambda each: each[0]) for _, survey in surveys]
    fleets = []
    for rank in zip(*ranks, strict=False) if ranks else [()]:
        fleet = {index: np.array([start, start]) for index, start in enumerate(starts)}
        for (team, _), (_, lines) in zip(surveys, rank, strict=True):
            fleet.update(zip(team, lines, strict=True))
        fleets.append(list(fleet.values()))
    return fleets


def surveys_of(
    mission: Mission,
    starts: Array,
    lengths: Array,
    homes: Array | None,
    ground: shapely.Geometry | None,
) -> list[tuple[Array, Survey]]:
    """Return the indices and the survey of each team: the robots that can reach each other.

    A team that has nothing to cover, or cannot move, is left out.
    """
    clearance, found = mission.robots.clearance, []
    space = free_space(mission.area, clearance)
    for part, team in teams_of(space, starts):
        own = mission.area.shape if ground is None else ground
        if part is not space:
            own = shapely.MultiPolygon(parts_of(own & part.shape.buffer(1.5 * clearance)))
        if (own & part.shape).area and lengths[team].any():
            ends = None if homes is None else homes[team]
            found.append((team, Survey(part, own, starts[team], lengths[team], ends)))
    return found


def _tries(mission: Mission, survey: Survey) -> Iterator[tuple[float, Lines]]:
    """Yield the cost and the lines of each way to do a survey."""
    space, lengths = survey.space, survey.lengths
    cost = survey_cost(mission, survey.ground, lengths)
    homes = [None] * len(lengths) if survey.homes is None else list(survey.homes)

    def attempt(lap: Survey, along: Array, lanes: int, rim: float) -> tuple[float, Lines]:
        sweeps, found = lap.sweeps(along, lanes, rim), []
        for loop in (False,) if lap is survey else (False, True):
            lines = [
                trimmed(space, patrol(space, sweep, length, loop), length, home)
                for sweep, length, home in zip(sweeps, lengths, homes, strict=True)
            ]
            found.append((cost(lines), lines))
        return min(found, key=lambda each: each[0])

    lap, firsts = survey, list[tuple[float, Survey, Array, int]]()
    ways = [sign * unit for unit in directions(mission.area.corners) for sign in (1, -1)]
    while True:  # on a drifting field, laps shorten for as long as that pays
        for along in ways:
            lanes = lap.lane_count(along)
            yield (first := attempt(lap, along, lanes, _RIMS[0]))
            firsts.append((first[0], lap, along, lanes))
        firsts.sort(key=lambda each: each[0])
        short = lap.lengths.max() / _SHORTER < _FEWEST_STEPS * mission.robots.max_step
        if (
            not mission.model.time
            or short
            or firsts[0][1].lengths.max() > _SHORTER * 1.01 * lap.lengths.max()
        ):
            break
        lap = replace(survey, lengths=lap.lengths / _SHORTER, homes=None)
    for _, lap, along, count in firsts[: len(ways) if space.is_convex else _VARIED]:
        for lanes in range(max(count - 1, 1), count + 2):
            for rim in _RIMS[lanes == count : 3 if space.is_convex else 1 + (lanes == count)]:
                yield attempt(lap, along, lanes, rim)


def survey_cost(mission: Mission, ground: shapely.Geometry, lengths: Array) -> Cost:
    """Return a cost for lines of some lengths: about the mean variance that they leave."""
    model, limits, period = mission.model, mission.robots, mission.schedule.period
    speed = limits.max_step / period
    probes = probes_in(ground, _PROBES) * [1, 1, lengths.max() / speed]
    # One point stands for the readings on a stretch that is short beside the gap between lanes.
    between = speed / mission.sensor.rate if mission.streams else limits.max_step
    spacing = ground.area / lengths.sum() / 2
    if model.time:  # what counts then is the gap between the lanes of one lap
        spacing = max(spacing, model.space.range(0.9))
    spacing = max(min(spacing, lengths.max() / 4), between)

    def cost(lines: Sequence[Array]) -> float:
        rows = []
        for line in lines:
            at = np.arange(0, polyline.length(line) + spacing / 2, spacing)
            rows.append(np.column_stack([polyline.along(line, at), at / speed]))
        return local_variance(model, probes, np.vstack(rows), model.nugget * between / spacing)

    return cost


def probes_in(ground: shapely.Geometry, count: int) -> Array:
    """Return about `count` even rows (x, y, u) over some ground, with u the share of the time gone.

    They are an additive recurrence, which unlike a grid cannot fall into step with lanes.
    """
    low, high = np.reshape(ground.bounds, (2, 2))
    tries = min(count * np.prod(high - low) / ground.area, 1e6)
    rows = (0.5 + np.arange(round(tries))[:, None] * [0.7548776662, 0.5698402910, 0.4142135624]) % 1
    rows[:, :2] = low + rows[:, :2] * (high - low)
    return rows[shapely.contains_xy(ground, rows[:, 0], rows[:, 1])]
