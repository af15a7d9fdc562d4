"""The run folder's tables, and the same for a GIS."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.geotiff import write_geotiff
from field_estimation.formats.tables.table import write_table
from field_estimation.geometry import Array
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot


def write_samples(map_data: MapData, folder: Path) -> None:
    """Write samples.csv and tracks.csv."""
    samples = map_data.samples
    times = ["" if math.isnan(time) else time for time in samples.times.tolist()]
    first = {"step": samples.steps, "robot": samples.robots, "t": times}
    _write(folder / "samples.csv", map_data, first, samples.points, {"value": samples.values})
    poses = np.vstack([np.empty((0, 3)), *map_data.tracks.values()])
    robots = [name for name, own in map_data.tracks.items() for _ in range(len(own))]
    _write(folder / "tracks.csv", map_data, {"robot": robots, "t": poses[:, 0]}, poses[:, 1:], {})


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
    cells = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    write_table(path, list(columns), zip(*cells, strict=True))
