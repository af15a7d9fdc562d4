"""The maps that a run's report shows, and the fleet on each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.report import style
from field_estimation.report.page.frames import SLIDER_PIXELS, choose_frames
from field_estimation.report.page.maps import fleet_data, placed, sample_rows
from field_estimation.results.fleet_view import running_stations
from field_estimation.results.obstacles import known_by_step
from field_estimation.results.result import Result
from field_estimation.results.snapshot import Snapshot


def frames_of(result: Result) -> tuple[list[Snapshot], int | None]:
    """Return the maps from the first step with a sample to the last, and any limit on samples."""
    last = result.final.coarsened(*SLIDER_PIXELS)
    steps = np.unique(result.map_data.samples.steps)
    chosen, most = choose_frames(result.sizes_at(steps), last)
    earlier = [result.snapshot(step, last.grid, most) for step in steps[chosen].tolist()]
    return [*earlier, last], most


def overlay_data(result: Result, frames: Sequence[Snapshot]) -> dict[str, Any]:
    """Return the samples and the stations, and each robot's leg, cell and plan in each frame."""
    record, area, steps = result.record, result.mission.area, [frame.step for frame in frames]
    fleet = fleet_data(area, result.map_data.samples, _legs(result, steps), style.TRAIL)
    if result.map_data.readings:
        dots = result.map_data.some_readings(style.MOST_READINGS)
        dots = replace(dots, steps=result.steps_of(dots.times))
        fleet["readings"] = sample_rows(area, dots, result.mission.robots.names)
    fleet["stations"] = [
        {"name": name, "position": placed(area, position), "cell": placed(area, corners)}
        for name, (position, corners) in running_stations(record).items()
    ]
    if known := known_by_step(record):
        points = [placed(area, known[step]) for step in steps]
        fleet["obstacles"] = {"colour": style.OBSTACLE_COLOUR, "points": points}
    # No cells are made after the last sample, so those that the robots drove in stand.
    made = [min(step, result.mission.schedule.steps - 1) for step in steps]
    for robot in fleet["robots"]:
        robot["cells"] = [placed(area, record.cells.get((step, robot["name"]))) for step in made]
        robot["plans"] = [placed(area, record.plans.get((step, robot["name"]))) for step in steps]
    return fleet


def _legs(result: Result, steps: Sequence[int]) -> dict[str, list[Array]]:
    """Return what each robot drove from one of `steps` to the next."""
    samples = result.map_data.samples
    times = [samples.times[samples.steps <= step].max() for step in steps]
    return {
        name: [
            _trail(leg, style.TRAIL * result.mission.schedule.period)
            for leg in np.split(rows, np.searchsorted(rows[:, 0], times, side="right"))[:-1]
        ]
        for name, rows in result.map_data.paths.items()
    }


def _trail(rows: Array, seconds: float) -> Array:
    """Return the positions in the last `seconds` of rows (t, x, y)."""
    return rows[rows[:, 0] >= rows[-1:, 0] - seconds, 1:]
