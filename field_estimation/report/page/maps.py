"""The data that maps.js draws. Positions are metres from the lower left corner of the area's box.

It needs no mission, so that a survey's report has the same maps as a run's.
"""

import base64
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from shapely.geometry.polygon import orient

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.area import Area
from field_estimation.report import style
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.snapshot import Snapshot

_LEVELS = 65535
#: Paths are simplified until all of them together have no more corners than this.
_CORNERS = 30_000


def frame_data(
    map_data: MapData, frames: Sequence[Snapshot], variance: float, settled: bool = False
) -> dict[str, Any]:
    """Return the outline, the colour scales, and each frame's images, of a field of `variance`.

    Unless all frames are `settled`, the estimate's scale is that of the last.
    """
    area, grid, last = map_data.area, frames[0].grid, frames[-1]
    # Early estimates can be wild, and would leave the scale no contrast for the last.
    means = [last.map.mean]
    if settled:
        means.append(np.quantile([frame.map.mean for frame in frames], [0.005, 0.995]))
    values = style.limits(*means, *(frame.truth for frame in frames))
    rings = shapely.get_rings(orient(area.shape))  # wound so that a fill leaves the holes out
    moving = last.truth is not None and any(np.any(each.truth != last.truth) for each in frames)
    return {
        "corner": area.low + map_data.origin,
        "size": area.size,
        "rings": [placed(area, ring) for ring in map(shapely.get_coordinates, rings)],
        "aspect": style.panel_aspect(area),
        "stacked": style.is_stacked(area),
        "grid": {
            "columns": len(grid.x),
            "rows": len(grid.y),
            "resolution": grid.resolution,
            "nearest": _base64(style.nearest_inside(grid), "<u2"),
        },
        "scales": {
            "value": _scale(style.VALUE_COLOURS, values, log=False),
            "deviation": _scale(style.DEVIATION_COLOURS, _deviations(variance, frames), log=True),
        },
        "prior": {"colour": style.PRIOR_COLOUR, "points": placed(area, map_data.earlier[:, :2])},
        "rejected": [
            [placed(area, np.array([each.x, each.y]) - map_data.origin), each.value, each.reason]
            for each in map_data.crossed_out
        ],
        "truth": None if last.truth is None else _packed(last.truth),
        "frames": [
            {
                "step": frame.step,
                "time": frame.time,
                "mean": _packed(frame.map.mean),
                # Its square root, so that small deviations keep their digits beside large ones.
                "rootDeviation": _packed(frame.map.variance**0.25),
                **({"truth": _packed(frame.truth)} if moving and frame.truth is not None else {}),
            }
            for frame in frames
        ],
    }


def fleet_data(
    area: Area, samples: Samples, legs: dict[str, list[Array]], trail: int
) -> dict[str, Any]:
    """Return the samples, and each robot's `legs`: one for each frame, shown for `trail` steps."""
    robots = [
        {
            "name": name,
            "colour": style.robot_colour(index),
            "legs": [placed(area, leg) for leg in own],
            "cells": [],
            "plans": [],
        }
        for index, (name, own) in enumerate(_simplified_legs(legs, area).items())
    ]
    rows = sample_rows(area, samples, list(legs))
    return {"trail": trail, "samples": rows, "stations": [], "robots": robots}


def sample_rows(area: Area, samples: Samples, robots: Sequence[str]) -> list[list[Any]]:
    """Return rows (step, index in `robots` or None, x, y, value)."""
    index = {name: place for place, name in enumerate(robots)}
    columns = (samples.steps.tolist(), samples.robots, placed(area, samples.points), samples.values)
    return [
        [step, index.get(robot), *point, float(f"{value:.7g}")]
        for step, robot, point, value in zip(*columns, strict=True)
    ]


def _simplified_legs(legs: dict[str, list[Array]], area: Area) -> dict[str, list[Array]]:
    """Return each robot's legs with few enough corners for a page."""
    for tolerance in area.size.min() / 1000 * 2.0 ** np.arange(10):
        legs = {name: [polyline.simplified(leg, tolerance) for leg in legs[name]] for name in legs}
        if sum(len(leg) for each in legs.values() for leg in each) <= _CORNERS:
            break
    return legs


def _deviations(variance: float, frames: Sequence[Snapshot]) -> tuple[float, float]:
    """Return one scale for all steps, so that the map darkens as it improves.

    It stops at the field's own deviation: before a trend is fixed, the map's can be vast.
    """
    last = np.sqrt(frames[-1].map.variance)
    worst = max(float(frame.map.variance.max()) for frame in frames)
    high = max(math.sqrt(min(worst, variance)), float(last.max())) or 1.0
    return float(np.clip(np.quantile(last, 0.01), high / 300, high / 2)), high


def _scale(colours: str, ends: tuple[float, float], log: bool) -> dict[str, Any]:
    palette = colormaps[colours](np.arange(256), bytes=True)
    return {"low": ends[0], "high": ends[1], "log": log, "palette": _base64(palette, "u1")}


def placed(area: Area, points: Array | None) -> list[Any]:
    """Return points as the page has them."""
    if points is None:
        return []
    return np.round(points - area.low, 4 - math.floor(math.log10(area.size.min()))).tolist()


def _packed(values: Array) -> dict[str, Any]:
    """Return values as 16-bit levels: value = low + level x spacing."""
    low, high = style.limits(values)
    spacing = (high - low) / _LEVELS
    levels = np.clip(np.nan_to_num(np.round((values - low) / spacing)), 0, _LEVELS)
    return {"low": low, "spacing": spacing, "levels": _base64(levels, "<u2")}


def _base64(values: Array, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode("ascii")
