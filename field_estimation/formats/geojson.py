"""Samples, paths and regions as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from math import copysign
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.geometry.area import parts_of
from field_estimation.geometry.geography import Projection

#: Without this, which RFC 7946 dropped but GDAL still obeys, metres would be taken for degrees.
_PLAIN_METRES = {"type": "name", "properties": {"name": 'LOCAL_CS["metres",UNIT["metre",1]]'}}


def write_geojson(path: Path, survey: Survey, paths: Mapping[str, Array] | None = None) -> None:
    """Write a point for each sample, and a line for each of `paths`, by default the survey's.

    A path is a robot's points, shape (n, 2), in the survey's frame. A geographic survey is written
    in longitude and latitude, and any other in its own x and y.
    """
    _write(path, _features(survey, paths), survey.projection)


def write_regions(
    path: Path, shape: shapely.Geometry, projection: Projection | None, properties: dict[str, Any]
) -> None:
    """Write each polygon of a shape, the largest first, with `properties` and its area in m^2."""
    features = []
    for part in parts_of(shape):
        pieces = _in_degrees(part, projection) if projection else [part]
        # The standard has an outline run anticlockwise, and a hole clockwise.
        polygons = [mapping(orient(piece))["coordinates"] for piece in pieces]
        kind, rings = ("Polygon", polygons[0]) if len(pieces) == 1 else ("MultiPolygon", polygons)
        features.append(_feature(kind, rings, {**properties, "area": part.area}))
    _write(path, features, projection)


def _in_degrees(part: shapely.Polygon, projection: Projection) -> list[shapely.Polygon]:
    """Return a polygon in longitude and latitude, cut where it crosses 180 degrees."""

    def unwrapped(points: Array) -> Array:
        degrees = projection.to_degrees(points)
        degrees[:, 0] += 360 * np.round((projection.longitude - degrees[:, 0]) / 360)
        return degrees

    whole = shapely.make_valid(shapely.transform(part, unwrapped))
    world = shapely.box(-180, -90, 180, 90)
    turned = (translate(whole, turn).intersection(world) for turn in (0, -360, 360))
    return [piece for each in turned for piece in parts_of(each)]


def _write(path: Path, features: Iterable[dict[str, Any]], projection: Projection | None) -> None:
    frame = "" if projection else f'"crs": {json.dumps(_PLAIN_METRES)}, '
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", {frame}"features": [')
        for index, feature in enumerate(features):
            file.write((",\n" if index else "\n") + encode(feature))
        file.write("\n]}\n")


def _features(survey: Survey, paths: Mapping[str, Array] | None) -> Iterator[dict[str, Any]]:
    times = None if survey.times is None else survey.times.tolist()
    columns = {"robot": survey.robots, "t": times, "value": survey.values.tolist()}
    given = {name: column for name, column in columns.items() if column is not None}
    for index, place in enumerate(_coordinates(survey.points, survey.projection)):
        properties = {name: column[index] for name, column in given.items()}
        yield _feature("Point", place, {"kind": "sample", **properties})
    for robot, points in (survey.paths() if paths is None else paths).items():
        if len(points) > 1:
            line = _coordinates(points, survey.projection)
            parts = _cut_at_antimeridian(line) if survey.projection else [line]
            kind, shape = (
                ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
            )
            yield _feature(kind, shape, {"kind": "path", "robot": robot})


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(points: Array, projection: Projection | None) -> list[list[float]]:
    if projection:
        points = projection.to_degrees(points).round(9)  # 0.1 mm
    return list(points.tolist())


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """Split a line where it crosses 180 degrees, or a viewer would draw it round the world."""
    parts = [[line[0]]]
    for (lon0, lat0), (lon1, lat1) in pairwise(line):
        if abs(lon1 - lon0) > 180:
            edge, across = copysign(180, lon0), 360 - abs(lon1 - lon0)
            latitude = lat0 + (lat1 - lat0) * abs(edge - lon0) / across if across else lat0
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([lon1, lat1])
    return parts
