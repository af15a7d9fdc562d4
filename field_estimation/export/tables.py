"""The run folder's tables, and the same for a GIS."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.geotiff import write_geotiff
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.formats.tables.table import write_columns
from field_estimation.geometry import Array
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot


def write_readings(map_data: MapData, folder: Path) -> None:
    """Write readings.csv, if the sensor streams."""
    if map_data.readings is not None:
        first, rows = _stacked(map_data.readings, 4)
        _write(folder / READINGS, map_data, first, rows[:, 1:3], {"value": rows[:, 3]})


def write_samples(map_data: MapData, folder: Path) -> None:
    """Write samples.csv and tracks.csv."""
    samples = map_data.samples
    times = ["" if math.isnan(time) else time for time in samples.times.tolist()]
    first = {"step": samples.steps, "robot": samples.robots, "t": times}
    _write(folder / "samples.csv", map_data, first, samples.points, {"value": samples.values})
    before, poses = _stacked(map_data.tracks, 3)
    _write(folder / "tracks.csv", map_data, before, poses[:, 1:], {})


def _stacked(by_robot: Mapping[str, Array], width: int) -> tuple[dict[str, Any], Array]:
    """Return the columns robot and t of robots' rows that start with a time, and all the rows."""
    rows = np.vstack([np.empty((0, width)), *by_robot.values()])
    robots = [name for name, own in by_robot.items() for _ in range(len(own))]
    return {"robot": robots, "t": rows[:, 0]}, rows


def write_map_table(map_data: MapData, points: Array, field: Prediction, folder: Path) -> None:
    """Write map.csv."""
    _write(
        folder / "map.csv", map_data, {}, points, {"mean": field.mean, "variance": field.variance}
    )


def write_exports(map_data: MapData, final: Snapshot, folder: Path) -> None:
    """Write map.tif and samples.geojson."""
    origin, field, projection = map_data.origin, final.map, map_data.projection
    write_geotiff(folder / "map.tif", final.grid, field.mean, field.variance, projection, origin)
    paths = {name: rows[:, 1:] + origin for name, rows in map_data.paths.items()}
    write_geojson(folder / "samples.geojson", map_data.survey, paths)


def _write(
    path: Path,
    map_data: MapData,
    before: Mapping[str, Any],
    points: Array,
    after: Mapping[str, Any],
) -> None:
    """Write columns round x and y, in the user's frame, and last lat and lon if there are any."""
    points = points + map_data.origin
    columns = {**before, "x": points[:, 0], "y": points[:, 1], **after}
    if map_data.projection:
        columns["lat"], columns["lon"] = map_data.projection.to_geographic(points)
    write_columns(path, columns)
