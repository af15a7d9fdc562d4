"""The run folder's tables, and the same for a GIS."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.geotiff import write_geotiff
from field_estimation.formats.tables.table import write_table
from field_estimation.geometry.geography import Projection
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot


def write_samples(map_data: MapData, folder: Path) -> None:
    """Write samples.csv and tracks.csv."""
    samples = map_data.samples
    times = ["" if math.isnan(time) else time for time in samples.times.tolist()]
    x, y = (samples.points + map_data.origin).T
    columns = {"step": samples.steps, "robot": samples.robots, "t": times, "x": x, "y": y}
    write_places(folder / "samples.csv", columns | {"value": samples.values}, map_data.projection)
    poses = np.vstack([np.empty((0, 3)), *map_data.tracks.values()])
    robots = [name for name, own in map_data.tracks.items() for _ in range(len(own))]
    x, y = (poses[:, 1:] + map_data.origin).T
    columns = {"robot": robots, "t": poses[:, 0], "x": x, "y": y}
    write_places(folder / "tracks.csv", columns, map_data.projection)


def write_exports(map_data: MapData, final: Snapshot, folder: Path) -> None:
    """Write map.tif and samples.geojson."""
    origin, field, projection = map_data.origin, final.map, map_data.projection
    write_geotiff(folder / "map.tif", final.grid, field.mean, field.variance, projection, origin)
    paths = {name: rows[:, 1:] + origin for name, rows in map_data.paths.items()}
    write_geojson(folder / "samples.geojson", map_data.survey, paths)


def write_places(path: Path, columns: Mapping[str, Any], projection: Projection | None) -> None:
    """Write columns among which are x and y, and last lat and lon if there are any."""
    columns = dict(columns)
    if projection:
        points = np.column_stack([columns["x"], columns["y"]])
        columns["lat"], columns["lon"] = projection.to_geographic(points)
    cells = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    write_table(path, list(columns), zip(*cells, strict=True))
