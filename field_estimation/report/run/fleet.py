"""The fleet that maps.js draws over a run's maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.report import style
from field_estimation.report.page.maps import placed, sample_data, simplified
from field_estimation.results.fleet_view import running_stations
from field_estimation.results.result import Result


def fleet_data(result: Result, steps: Sequence[int]) -> dict[str, Any]:
    """Return the samples and the stations, and each robot's leg, cell and plan at each step."""
    record, area, names = result.record, result.mission.area, result.mission.robots.names
    legs = _legs(result, steps)

    def cell(step: int, name: str) -> Array | None:
        # No cells are made after the last sample, so those that the robots drove in stand.
        return record.cells.get((step - (step == record.mission.schedule.steps), name))

    return {
        "trail": style.TRAIL,
        "samples": sample_data(area, result.map_data.samples, names),
        "stations": [
            {"name": name, "position": placed(area, position), "cell": placed(area, corners)}
            for name, (position, corners) in running_stations(record).items()
        ],
        "robots": [
            {
                "name": name,
                "colour": style.robot_colour(index),
                "legs": [placed(area, leg) for leg in legs[name]],
                "cells": [placed(area, cell(step, name)) for step in steps],
                "plans": [placed(area, record.plans.get((step, name))) for step in steps],
            }
            for index, name in enumerate(names)
        ],
    }


def _legs(result: Result, steps: Sequence[int]) -> dict[str, list[Array]]:
    """Return what each robot drove from one of `steps` to the next."""
    samples = result.map_data.samples
    times = [samples.times[samples.steps <= step].max() for step in steps]
    legs = {
        name: [
            _trail(leg, style.TRAIL * result.mission.schedule.period)
            for leg in np.split(rows, np.searchsorted(rows[:, 0], times, side="right"))[:-1]
        ]
        for name, rows in result.map_data.paths.items()
    }
    return simplified(legs, result.mission.area)


def _trail(rows: Array, seconds: float) -> Array:
    """Return the positions in the last `seconds` of rows (t, x, y)."""
    return rows[rows[:, 0] >= rows[-1:, 0] - seconds, 1:]
