"""The run folder's tables, and the same for a GIS."""

import math
from collections.abc import Mapping
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.geotiff import write_geotiff
from field_estimation.formats.tables.survey import Survey
from field_estimation.formats.tables.table import write_table
from field_estimation.geometry import Array
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.results.map_data import Sheet
from field_estimation.results.snapshot import Snapshot


def write_samples(sheet: Sheet, folder: Path) -> None:
    """Write samples.csv and tracks.csv."""
    samples = sheet.samples
    times = ["" if math.isnan(time) else time for time in samples.times.tolist()]
    first = {"step": samples.steps, "robot": samples.robots, "t": times}
    _write(folder / "samples.csv", sheet, first, samples.points, {"value": samples.values})
    poses = np.vstack([np.empty((0, 3)), *sheet.tracks.values()])
    robots = [name for name, own in sheet.tracks.items() for _ in range(len(own))]
    _write(folder / "tracks.csv", sheet, {"robot": robots, "t": poses[:, 0]}, poses[:, 1:], {})


def write_map_table(sheet: Sheet, points: Array, field: Prediction, folder: Path) -> None:
    """Write map.csv."""
    _write(folder / "map.csv", sheet, {}, points, {"mean": field.mean, "variance": field.variance})


def write_exports(sheet: Sheet, final: Snapshot, folder: Path) -> None:
    """Write map.tif and samples.geojson."""
    samples, origin = sheet.samples, sheet.origin
    write_geotiff(
        folder / "map.tif", final.grid, final.map.mean, final.map.variance, sheet.projection, origin
    )
    read = np.isfinite(samples.values)
    survey = Survey(
        points=samples.points[read] + origin,
        values=samples.values[read],
        times=samples.times[read] if np.isfinite(samples.times).all() else None,
        robots=list(compress(samples.robots, read)) if any(samples.robots) else None,
        projection=sheet.projection,
    )
    paths = {name: rows[:, 1:] + origin for name, rows in sheet.paths.items()}
    write_geojson(folder / "samples.geojson", survey, paths)


def _write(
    path: Path, sheet: Sheet, before: Mapping[str, Any], points: Array, after: Mapping[str, Any]
) -> None:
    """Write columns round x and y, in the user's frame, and last lat and lon if there are any."""
    points = points + sheet.origin
    columns = {**before, "x": points[:, 0], "y": points[:, 1], **after}
    if sheet.projection:
        columns["lat"], columns["lon"] = sheet.projection.to_geographic(points)
    cells = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    write_table(path, list(columns), zip(*cells, strict=True))
