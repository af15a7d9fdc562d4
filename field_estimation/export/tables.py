"""The run folder's tables, and the same for a GIS."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.rasters.geotiff_writer import write_geotiff
from field_estimation.formats.survey import Rejection
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.formats.tables.table import write_columns
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.model.transform import noise_in_readings
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot

if TYPE_CHECKING:
    from field_estimation.results.result import Result
    from field_estimation.survey.survey_map import SurveyMap
    from field_estimation.survey.targets import Targets


def write_readings(map_data: MapData, folder: Path) -> None:
    """Write readings.csv, if the sensor streams."""
    if map_data.readings is not None:
        _write_by_robot(folder / READINGS, map_data, map_data.readings, ("t", "x", "y", "value"))


def write_samples(map_data: MapData, folder: Path) -> None:
    """Write samples.csv and tracks.csv."""
    samples = map_data.samples
    times = ["" if math.isnan(time) else time for time in samples.times.tolist()]
    x, y = (samples.points + map_data.origin).T
    columns = {"step": samples.steps, "robot": samples.robots, "t": times, "x": x, "y": y}
    write_places(folder / "samples.csv", columns | {"value": samples.values}, map_data.projection)
    _write_by_robot(folder / "tracks.csv", map_data, map_data.tracks, ("t", "x", "y"))


def write_rejected(map_data: MapData, folder: Path) -> None:
    """Write rejected.csv, if any row was left out. What is not known of one is empty."""
    if not map_data.rejected:
        return
    rows = sorted(map_data.rejected, key=lambda each: (each.source, each.line))
    columns = dict(zip(Rejection._fields, zip(*rows, strict=True), strict=True))
    if map_data.projection:
        points = np.column_stack([columns["x"], columns["y"]])
        latitudes, longitudes = map_data.projection.to_geographic(points)
        columns |= {"lat": latitudes.tolist(), "lon": longitudes.tolist()}
    for name in columns.keys() & {"t", "x", "y", "lat", "lon"}:
        columns[name] = tuple(cell if math.isfinite(cell) else "" for cell in columns[name])
    write_columns(folder / "rejected.csv", columns)


def _write_by_robot(
    path: Path, map_data: MapData, by_robot: Mapping[str, Array], names: tuple[str, ...]
) -> None:
    """Write each robot's rows after its name. They start with t, x and y."""
    rows = np.vstack([np.empty((0, len(names))), *by_robot.values()])
    rows[:, 1:3] += map_data.origin
    robots = [name for name, own in by_robot.items() for _ in range(len(own))]
    columns = {"robot": robots, **dict(zip(names, rows.T, strict=True))}
    write_places(path, columns, map_data.projection)


def write_map(result: "Result | SurveyMap", targets: "Targets | None", folder: Path) -> None:
    """Write map.csv, at the `targets` or else on the map's grid."""
    final, map_data = result.final, result.map_data
    points, field = final.grid.points, final.map
    if targets is not None:
        points, times = targets.points, final.time if targets.times is None else targets.times
        field = result.posterior.predict(points, times)
    x, y = (points + map_data.origin).T
    columns, last = {"x": x, "y": y, "mean": field.mean, "variance": field.variance}, {}
    if result.given.get("stationary") is False:
        last["noise_variance"] = result.posterior.noise_at(points)
        if field.latent:
            last["noise_variance"] = noise_in_readings(
                field.transform, field.mean, field.variance, last["noise_variance"]
            )
    if field.latent:
        last["lower"], last["upper"] = field.interval()
    if result.objective.kind == "level":
        last["probability"] = field.probability_above(result.objective.value)
    write_places(folder / "map.csv", columns, map_data.projection, last)


def write_exports(map_data: MapData, final: Snapshot, folder: Path) -> None:
    """Write map.tif and samples.geojson."""
    origin, field, projection = map_data.origin, final.map, map_data.projection
    ends = field.interval() if field.latent else ()
    path, grid = folder / "map.tif", final.grid
    write_geotiff(path, grid, field.mean, field.variance, projection, origin, ends)
    paths = {name: rows[:, 1:] + origin for name, rows in map_data.paths.items()}
    write_geojson(folder / "samples.geojson", map_data.survey, paths)


def write_places(
    path: Path,
    columns: Mapping[str, Any],
    projection: Projection | None,
    last: Mapping[str, Any] | None = None,
) -> None:
    """Write columns among which are x and y, then any lat and lon, and then those of `last`."""
    columns = dict(columns)
    if projection:
        points = np.column_stack([columns["x"], columns["y"]])
        columns["lat"], columns["lon"] = projection.to_geographic(points)
    write_columns(path, columns | dict(last or {}))
