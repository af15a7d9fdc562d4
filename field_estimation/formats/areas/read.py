"""Telling which kind of outline a file holds, and reading it."""

import json
import re
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.formats.areas.archive import ZIP_MAGIC, read_archive
from field_estimation.formats.areas.features import read_geojson, read_wkt
from field_estimation.formats.areas.kml import read_kml
from field_estimation.formats.areas.nav2 import read_nav2
from field_estimation.formats.areas.outline import MAX_BYTES, Outline, could_be_degrees, polygons_of
from field_estimation.formats.areas.plan import read_plan
from field_estimation.formats.areas.poly import read_poly
from field_estimation.formats.areas.shapefile import read_shapefile
from field_estimation.formats.crs import prj_beside
from field_estimation.formats.files import read_bytes
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.positions import read_pairs
from field_estimation.formats.tables.table import read_table
from field_estimation.formats.text import read_text
from field_estimation.formats.xml import parse_xml
from field_estimation.formats.yaml_text import parse_yaml

_WKT = re.compile(
    r"\s*(SRID\s*=|((MULTI)?(POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)[\sZM]*(\(|EMPTY))",
    re.IGNORECASE,
)
_IMAGE = "an image has no scale. Name the YAML file of an image, as Nav2 does."
_CONVERT = "this kind of file is not read as an area. Convert it to GeoJSON, as ogr2ogr does."
_PART = "this is only a companion of a shapefile. Name the .shp file."
#: Why files with some suffixes are refused.
_OTHERS = {
    **dict.fromkeys((".pgm", ".png", ".bmp", ".jpg"), _IMAGE),
    **dict.fromkeys((".gpkg", ".gpx", ".gml", ".dxf", ".tif", ".tiff"), _CONVERT),
    **dict.fromkeys((".shx", ".dbf", ".prj", ".cpg"), _PART),
}


def read_outline(path: Path) -> Outline:
    """Return the ground in a file of any kind that holds an outline."""
    try:
        return _read(path, path.suffix.lower())
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from error


def _read(path: Path, suffix: str) -> Outline:
    if suffix in _OTHERS:
        raise InputError(_OTHERS[suffix])
    if suffix == ".shp":
        return read_shapefile(read_bytes(path, MAX_BYTES), prj_beside(path))
    if suffix in (".zip", ".kmz", ".kml"):  # people rename one to another
        data = read_bytes(path, MAX_BYTES)
        if suffix == ".zip" or data.startswith(ZIP_MAGIC):
            return read_archive(data)
    text = read_text(path, MAX_BYTES)
    if suffix in (".yaml", ".yml"):
        return read_nav2(parse_yaml(text, str(path)), path.parent)
    if suffix in (".kml", ".kmz") or text.lstrip().startswith("<"):
        return read_kml(parse_xml(text, str(path)))
    if suffix == ".poly":
        return read_poly(text)
    if suffix in (".json", ".geojson", ".plan") or text.lstrip().startswith("{"):
        content = _parse_json(text)
        is_plan = isinstance(content, dict) and ("geoFence" in content or "fileType" in content)
        return read_plan(content) if is_plan else read_geojson(content)
    return read_wkt(text) if suffix == ".wkt" or _WKT.match(text) else _read_table(path)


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
