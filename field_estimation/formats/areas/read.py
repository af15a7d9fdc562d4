"""Telling which kind of outline a file holds, and reading it."""

import json
import re
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.formats.areas.features import could_be_degrees, read_geojson, read_wkt
from field_estimation.formats.areas.nav2 import read_nav2
from field_estimation.formats.areas.outline import Outline, polygons_of
from field_estimation.formats.areas.plan import read_plan
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.positions import read_pairs
from field_estimation.formats.tables.table import read_table
from field_estimation.formats.text import read_text
from field_estimation.formats.yaml_text import parse_yaml

MAX_BYTES = 20_000_000
_WKT = re.compile(
    r"\s*(SRID\s*=|((MULTI)?(POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)[\sZM]*(\(|EMPTY))",
    re.IGNORECASE,
)
_OTHERS = (".pgm", ".png", ".bmp", ".kml", ".kmz", ".shp", ".gpkg", ".gpx")


def read_outline(path: Path) -> Outline:
    """Return the ground in a Nav2 map, GeoJSON, WKT, a QGroundControl plan or a table."""
    suffix = path.suffix.lower()
    if suffix in _OTHERS:
        raise InputError(
            f"{path}: an area is a Nav2 map's YAML file, GeoJSON, WKT, a QGroundControl plan or "
            "a CSV outline. Name the YAML file of an image, or convert an outline with ogr2ogr."
        )
    text = read_text(path, MAX_BYTES)
    try:
        if suffix in (".yaml", ".yml"):
            return read_nav2(parse_yaml(text, str(path)), path.parent)
        if suffix in (".json", ".geojson", ".plan") or text.lstrip().startswith("{"):
            content = _parse_json(text)
            is_plan = isinstance(content, dict) and ("geoFence" in content or "fileType" in content)
            return read_plan(content) if is_plan else read_geojson(content)
        return read_wkt(text) if suffix == ".wkt" or _WKT.match(text) else _read_table(path)
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from error


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not JSON ({error.msg}). Correct it.") from error
    except RecursionError:
        raise InputError("it is nested too deeply to be an outline. Export it again.") from None


def _read_table(path: Path) -> Outline:
    corners, geographic = read_pairs(Columns(read_table(path)), geographic=True)
    note = (
        f"x and y in {path.name} were read as metres. If they are degrees, name them lon and lat."
    )
    parts = tuple(polygons_of([[corners]], geographic))
    return Outline(
        parts, geographic, notes=(note,) * (not geographic and could_be_degrees(corners))
    )
