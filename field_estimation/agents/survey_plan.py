"""The lanes that a surveyor would drive: the survey that leaves the least variance.

It depends only on its arguments, so robots that know the same work out the same lines.
"""

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.surveys import patrol, surveys, trimmed
from field_estimation.geometry.coverage.sweeps import teams_of
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission
from field_estimation.model.design.local_variance import local_variance

_PROBES = 1000
#: A patrol's laps are this many times shorter with each try, down to so many steps.
_SHORTER, _FEWEST_STEPS = 1.7, 3


def best_survey(
    mission: Mission, starts: Array, lengths: Array | float, homes: Array | None = None
) -> list[Array]:
    """Return a polyline for each robot, from its start, as long as its share of `lengths`.

    With `homes`, each ends at the robot's home. On a drifting field the lines may be patrols.
    """
    return ranked_surveys(mission, starts, lengths, homes)[0]


def ranked_surveys(
    mission: Mission, starts: Array, lengths: Array | float, homes: Array | None = None
) -> list[list[Array]]:
    """Return the candidates for `best_survey`, the best first."""
    lengths, ranks = np.broadcast_to(lengths, len(starts)), []
    teams = teams_of(free_space(mission.area, mission.robots.clearance), starts)
    for part, team in teams:
        ends = None if homes is None else homes[team]
        if part.shape.area and lengths[team].any():
            cost = _cost(mission, part, lengths[team])
            ranks.append(sorted(_tries(mission, part, starts[team], lengths[team], ends, cost)))
        else:
            ranks.append([(0.0, 0, [np.array([start, start]) for start in starts[team]])])
    order = np.argsort(np.concatenate([team for _, team in teams]))
    fleets = [[line for *_, lines in rank for line in lines] for rank in zip(*ranks, strict=False)]
    return [[lines[index] for index in order] for lines in fleets]


def _tries(
    mission: Mission,
    space: FreeSpace,
    starts: Array,
    lengths: Array,
    homes: Array | None,
    cost: Callable[[list[Array]], float],
) -> Iterator[tuple[float, int, list[Array]]]:
    """Yield each survey's cost, its number and its lines. Laps shorten for as long as that pays."""
    ends = [None] * len(starts) if homes is None else list(homes)
    laps, number, least = 1.0, 0, np.inf
    while True:
        before = least
        for fleet in surveys(space, starts, lengths / laps, homes if laps == 1 else None):
            for loop in (False, True) if laps > 1 else (False,):
                lines = [
                    trimmed(space, patrol(space, sweep, length, loop), length, end)
                    for sweep, length, end in zip(fleet, lengths, ends, strict=True)
                ]
                found, number = cost(lines), number + 1
                least = min(least, found)
                yield found, number, lines
        laps *= _SHORTER
        short = lengths.max() / laps < _FEWEST_STEPS * mission.robots.max_step
        if not mission.model.time or short or least >= before:
            return


def _cost(mission: Mission, space: FreeSpace, lengths: Array) -> Callable[[list[Array]], float]:
    """Return a cost for lines in a space: about the mean variance that their readings leave."""
    model, limits, period = mission.model, mission.robots, mission.schedule.period
    speed = limits.max_step / period
    ground = space.shape.buffer(limits.clearance, join_style="mitre") & mission.area.shape
    probes = probes_in(ground, _PROBES) * [1, 1, lengths.max() / speed]
    # One point stands for the readings on a stretch that is short beside the gap between lanes.
    between = speed / mission.sensor.rate if mission.streams else limits.max_step
    spacing = ground.area / lengths.sum() / 2
    if model.time:  # what counts then is the gap between the lanes of one lap
        spacing = max(spacing, model.space.range(0.9))
    spacing = max(min(spacing, lengths.max() / 4), between)

    def cost(lines: list[Array]) -> float:
        rows = []
        for line in lines:
            at = np.arange(0, polyline.length(line) + spacing / 2, spacing)
            rows.append(np.column_stack([polyline.along(line, at), at / speed]))
        variance = local_variance(model, probes, np.vstack(rows), model.nugget * between / spacing)
        return float(f"{variance:.5g}")  # mirror images tie, and rounding error must not choose

    return cost


def probes_in(ground: shapely.Geometry, count: int) -> Array:
    """Return about `count` even rows (x, y, u) over some ground, with u from 0 to 1.

    They are an additive recurrence, which unlike a grid cannot fall into step with lanes.
    """
    low, high = np.reshape(ground.bounds, (2, 2))
    tries = min(count * np.prod(high - low) / ground.area, 1e6)
    rows = (0.5 + np.arange(round(tries))[:, None] * [0.7548776662, 0.5698402910, 0.4142135624]) % 1
    rows[:, :2] = low + rows[:, :2] * (high - low)
    return rows[shapely.contains_xy(ground, rows[:, 0], rows[:, 1])]
