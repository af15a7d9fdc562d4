"""The data that maps.js draws. Positions are metres from the lower left corner of the area's box.

The map and the fleet are apart: the first needs no robot or station.
"""

import base64
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.mission.mission import Mission
from field_estimation.results import view
from field_estimation.results.record import Record
from field_estimation.results.result import Snapshot

_LEVELS = 65535
#: Paths are simplified until all of them together have no more corners than this.
_CORNERS = 30_000


def map_data(mission: Mission, frames: Sequence[Snapshot]) -> dict[str, Any]:
    """Return the outline, the colour scales, and each frame's images."""
    area, grid, last = mission.area, frames[0].grid, frames[-1]
    # Early estimates can be wild, and would leave the scale no contrast for the last.
    values = view.limits(last.map.mean, *(frame.truth for frame in frames))
    moving = last.truth is not None and any(np.any(each.truth != last.truth) for each in frames)
    return {
        "corner": area.low + mission.origin,
        "size": area.size,
        "outline": _placed(area, np.array(area.shape.exterior.coords)),
        "aspect": view.panel_aspect(area),
        "stacked": view.is_stacked(area),
        "steps": mission.schedule.steps,
        "grid": {
            "columns": len(grid.x),
            "rows": len(grid.y),
            "resolution": grid.resolution,
            "nearest": _base64(view.nearest_inside(grid), "<u2"),
        },
        "scales": {
            "value": _scale(view.VALUE_COLOURS, values, log=False),
            "deviation": _scale(view.DEVIATION_COLOURS, _deviations(mission, frames), log=True),
        },
        "truth": None if last.truth is None else _packed(last.truth),
        "frames": [
            {
                "step": frame.step,
                "time": mission.schedule.due(frame.step),
                "mean": _packed(frame.map.mean),
                # Its square root, so that small deviations keep their digits beside large ones.
                "rootDeviation": _packed(frame.map.variance**0.25),
                **({"truth": _packed(frame.truth)} if moving and frame.truth is not None else {}),
            }
            for frame in frames
        ],
    }


def fleet_data(record: Record, steps: Sequence[int]) -> dict[str, Any]:
    """Return the samples and the stations, and each robot's leg, cell and plan at each step."""
    area, names, samples = record.mission.area, record.mission.robots.names, record.samples
    index = {name: place for place, name in enumerate(names)}
    points = _placed(area, np.array([(sample.x, sample.y) for sample in samples]))
    legs = _legs(record, steps)

    def cell(step: int, name: str) -> Array | None:
        # No cells are made after the last sample, so those that the robots drove in stand.
        return record.cells.get((step - (step == record.mission.schedule.steps), name))

    return {
        "trail": view.TRAIL,
        "samples": [
            [sample.step, index[sample.sender], *point, float(f"{sample.value:.7g}")]
            for sample, point in zip(samples, points, strict=True)
        ],
        "stations": [
            {"name": name, "position": _placed(area, position), "cell": _placed(area, corners)}
            for name, (position, corners) in view.running_stations(record).items()
        ],
        "robots": [
            {
                "name": name,
                "colour": view.robot_colour(index[name]),
                "legs": [_placed(area, leg) for leg in legs[name]],
                "cells": [_placed(area, cell(step, name)) for step in steps],
                "plans": [_placed(area, record.plans.get((step, name))) for step in steps],
            }
            for name in names
        ],
    }


def _legs(record: Record, steps: Sequence[int]) -> dict[str, list[Array]]:
    """Return what each robot drove from one of `steps` to the next."""
    taken = np.array([(sample.step, sample.t) for sample in record.samples])
    times = [taken[taken[:, 0] <= step, 1].max() for step in steps]
    legs = {
        name: [
            _trail(leg, view.TRAIL * record.mission.schedule.period)
            for leg in np.split(rows, np.searchsorted(rows[:, 0], times, side="right"))[:-1]
        ]
        for name, rows in view.paths(record).items()
    }
    size = record.mission.area.size
    for tolerance in size.min() / 1000 * 2.0 ** np.arange(10):
        legs = {name: [_simplified(leg, tolerance) for leg in legs[name]] for name in legs}
        if sum(len(leg) for each in legs.values() for leg in each) <= _CORNERS:
            break
    return legs


def _trail(rows: Array, seconds: float) -> Array:
    """Return the positions in the last `seconds` of rows (t, x, y)."""
    return rows[rows[:, 0] >= rows[-1:, 0] - seconds, 1:]


def _simplified(points: Array, tolerance: float) -> Array:
    if len(points) < 3:
        return points
    line = shapely.simplify(shapely.LineString(points), tolerance, preserve_topology=False)
    return np.vstack([points[0], shapely.get_coordinates(line)[1:-1], points[-1]])


def _deviations(mission: Mission, frames: Sequence[Snapshot]) -> tuple[float, float]:
    """Return one scale for all steps, so that the map darkens as it improves.

    It stops at the field's own deviation: before a trend is fixed, the map's can be vast.
    """
    last = np.sqrt(frames[-1].map.variance)
    worst = max(float(frame.map.variance.max()) for frame in frames)
    high = max(math.sqrt(min(worst, mission.model.variance)), float(last.max())) or 1.0
    return float(np.clip(np.quantile(last, 0.01), high / 300, high / 2)), high


def _scale(colours: str, ends: tuple[float, float], log: bool) -> dict[str, Any]:
    palette = colormaps[colours](np.arange(256), bytes=True)
    return {"low": ends[0], "high": ends[1], "log": log, "palette": _base64(palette, "u1")}


def _placed(area: Area, points: Array | None) -> list[Any]:
    if points is None:
        return []
    return np.round(points - area.low, 4 - math.floor(math.log10(area.size.min()))).tolist()


def _packed(values: Array) -> dict[str, Any]:
    """Return values as 16-bit levels: value = low + level x spacing."""
    low, high = view.limits(values)
    spacing = (high - low) / _LEVELS
    levels = np.clip(np.nan_to_num(np.round((values - low) / spacing)), 0, _LEVELS)
    return {"low": low, "spacing": spacing, "levels": _base64(levels, "<u2")}


def _base64(values: Array, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode("ascii")
