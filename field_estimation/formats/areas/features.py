"""Polygons from GeoJSON and from well-known text (WKT)."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import Outline, in_frame, in_guessed_frame, ring_of
from field_estimation.formats.crs import DEGREES
from field_estimation.geometry.area import rings_of

MAX_DEPTH = 16
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_NO_GROUND = ("Point", "MultiPoint", "LineString", "MultiLineString")


def read_geojson(content: Any) -> Outline:
    """Return the union of all the polygons. Points and lines are passed over."""
    listed = [
        [ring_of(ring) for ring in rings] for rings in _polygons(content, MAX_DEPTH) if rings != []
    ]
    try:
        crs = content["crs"]["properties"]["name"] if content.get("crs") else DEGREES
    except (KeyError, TypeError) as error:
        raise InputError("its crs has no name. Export it in WGS 84 (EPSG:4326).") from error
    return in_frame(listed, str(crs))


def _polygons(item: Any, depth: int) -> Iterator[list[Any]]:
    kind = str(item.get("type")) if isinstance(item, dict) else None
    if depth == 0:
        raise InputError(f"collections are nested more than {MAX_DEPTH} deep. Flatten them.")
    if kind in _MEMBERS:
        for member in _list(item.get(_MEMBERS[kind]), _MEMBERS[kind]):
            yield from _polygons(member, depth - 1)
    elif kind == "Feature":
        if item.get("geometry") is not None:
            yield from _polygons(item["geometry"], depth - 1)
    elif kind == "Polygon":
        yield _list(item.get("coordinates"), "coordinates")
    elif kind == "MultiPolygon":
        for rings in _list(item.get("coordinates"), "coordinates"):
            yield _list(rings, "coordinates")
    elif kind not in _NO_GROUND:
        raise InputError("it is not GeoJSON. Each object needs a type, such as Feature or Polygon.")


def _list(value: Any, key: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{key} must be a list. Export the GeoJSON again.")
    return value


def read_wkt(text: str) -> Outline:
    """Return the union of all the polygons, in the frame that a prefix such as SRID=4326; names.

    With none, they are in degrees if they could be, and are less than 0.5 across.
    """
    prefix = re.match(r"\s*SRID\s*=\s*(\d{1,9})\s*;", text, re.IGNORECASE)
    listed = [rings_of(part) for part in _wkt_polygons(text[prefix.end() if prefix else 0 :])]
    if not all(np.all(np.abs(ring) <= 1e9) for rings in listed for ring in rings):
        raise InputError("a coordinate is not a number, or is over 1e9. Correct it.")
    if prefix:
        return in_frame(listed, f"EPSG:{prefix[1]}" if int(prefix[1]) else None)
    cure = "Begin its file with SRID=4326; to say so, or with SRID=0; for metres."
    return in_guessed_frame(listed, cure)


def _wkt_polygons(text: str) -> Iterator[shapely.Polygon]:
    """Yield the polygons of one geometry or of several, one after another."""
    depth, start = 0, 0
    for bracket in re.finditer(r"[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth > MAX_DEPTH:  # GEOS would overflow its stack
            raise InputError(f"brackets are nested more than {MAX_DEPTH} deep. Flatten them.")
        if depth == 0:
            yield from _flatten(_parse_wkt(text, start, bracket.end()))
            start = bracket.end()
    if text[start:].strip():
        yield from _flatten(_parse_wkt(text, start, len(text)))


def _parse_wkt(text: str, start: int, end: int) -> shapely.Geometry:
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.from_wkt(" ".join(text[start:end].split()))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        line = text.count("\n", 0, end - len(text[start:end].lstrip())) + 1
        raise InputError(
            f"line {line}: {str(error).split(': ', 1)[-1].strip()[:100]}. Write WKT such as "
            "POLYGON ((0 0, 4 0, 4 3, 0 0)), with each ring ending where it began."
        ) from error


def _flatten(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    for member in getattr(shape, "geoms", ()):
        yield from _flatten(member)
    if isinstance(shape, shapely.Polygon) and not shape.is_empty:
        yield shape
