"""The lawnmower's plans: the first, for the whole area, and a new one for the ground that is left.

A plan has a line for each robot, from where it is. If sensors stream, that is a polyline (see
`survey_plan`). If not, it is the robot's place at each step (see `timetables`).
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from field_estimation.agents.survey_plan import best_survey, probes_in
from field_estimation.geometry import Array, polyline
from field_estimation.geometry.area import parts_of
from field_estimation.mission.mission import Mission
from field_estimation.navigation.homing import Homing
from field_estimation.strategies.lawnmower.roster import Change
from field_estimation.strategies.lawnmower.timetables import best_timetable


@lru_cache(maxsize=4)
def first_plan(mission: Mission) -> list[Array]:
    """Return the plan that every robot starts with."""
    return _plan(mission, 1, mission.robots.names, mission.robots.starts, mission.area.shape)


def new_plan(mission: Mission, step: int, change: Change) -> list[Array]:
    """Return a line for each robot of a team, over what they claim and what is orphaned."""
    lines = tuple(line.tobytes() for line in (*change.paths, *change.orphans))
    return _new_plan(mission, step, change.team, lines)


@lru_cache(maxsize=4)  # robots in one process share the work
def _new_plan(
    mission: Mission, step: int, team: tuple[str, ...], packed: tuple[bytes, ...]
) -> list[Array]:
    lines = [np.frombuffer(line).reshape(-1, 2) for line in packed]
    starts, ground = np.array([line[0] for line in lines[: len(team)]]), _ground(mission, lines)
    return _plan(mission, step, team, starts, ground)


def _ground(mission: Mission, lines: Sequence[Array]) -> shapely.Geometry:
    """Return the ground that some lines were to cover, or the whole area if they have no length."""
    lines, area = [line for line in lines if polyline.length(line)], mission.area.shape
    if not lines:
        return area
    gap = area.area / sum(map(polyline.length, first_plan(mission)))
    # Closing fills the gaps between lanes, and leaves a rim of about half a gap.
    shape = shapely.union_all([polyline.shape(line).buffer(1.5 * gap, 2) for line in lines])
    return shapely.MultiPolygon(parts_of(shape.buffer(-0.8 * gap, 2) & area))


def path_left(mission: Mission, step: int) -> float:
    """Return the strides that a streaming robot can drive from the leg chosen in a step."""
    schedule = mission.schedule
    late = mission.overlap if step > 1 else mission.handshake_time
    return max(schedule.steps - step - late / schedule.period, 0.0)


def _plan(
    mission: Mission, step: int, team: Sequence[str], starts: Array, ground: shapely.Geometry
) -> list[Array]:
    limits, pace = mission.robots, np.array([mission.robots.of(name).stride for name in team])
    numbers, probes = [limits.numbers[name] for name in team], probes_in(ground, 100)[:, :2]
    homes = limits.starts[numbers]
    back = np.linalg.norm(homes[:, None] - probes, axis=-1).mean(axis=1) * limits.return_to_start
    steps, metres = np.transpose(
        [
            Homing(mission, number).allowance(step, (step - 1) * stride, way)
            for number, stride, way in zip(numbers, pace, back, strict=True)
        ]
    )
    ends = homes if limits.return_to_start else None
    if mission.streams:
        lengths = np.minimum(steps * pace, metres) + back
        lengths = np.minimum(lengths, path_left(mission, step) * pace)
        return best_survey(mission, starts, lengths, ends, ground)
    if ends is None and len(set(limits.limits)) == 1:
        count = int(steps[0])
        most = min(limits.max_step, metres[0] / max(count, 1))
        return list(best_timetable(mission, starts, count + 1, most, ground))
    # Any way home is part of the pattern. Samples are no further apart on a lane than across.
    counts = (steps + back / pace).astype(int)
    stride = np.minimum(pace, 1.2 * np.sqrt(ground.area / max(counts.sum(), 1)))
    lines = best_survey(mission, starts, np.minimum(counts * stride, metres + back), ends, ground)
    return [
        polyline.along(line, np.linspace(0, polyline.length(line), count + 1))
        for line, count in zip(lines, counts, strict=True)
    ]
