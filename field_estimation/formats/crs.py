"""Coordinate reference systems, as users' files name them."""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from field_estimation.errors import InputError
from field_estimation.formats.files import beside
from field_estimation.formats.text import read_text

if TYPE_CHECKING:
    from pyproj import CRS

#: Longitude and latitude on WGS 84.
DEGREES = "OGC:CRS84"
MAX_PRJ = 4000
_CURE = "Export it in WGS 84 (EPSG:4326)."


@lru_cache(maxsize=8)
def crs_of(text: str) -> "CRS":
    """Return the system of an EPSG code or of WKT. A PROJ string could name files, and is none."""
    from pyproj import CRS  # slow to import
    from pyproj.exceptions import ProjError

    code = re.search(r"EPSG:(?:[\d.]*:)?(\d{1,9})$", text, re.IGNORECASE)
    try:
        if text.upper().endswith("CRS84"):
            return CRS(DEGREES)
        return CRS.from_epsg(code[1]) if code else CRS.from_wkt(text)
    except (ProjError, ValueError) as error:
        raise InputError(f"its frame '{text[:60]}' is not known. {_CURE}") from error


def converter(source: str, target: str) -> Callable[..., Any]:
    """Return a function from x and y, or longitude and latitude, in one system to another's."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    systems = crs_of(source), crs_of(target)
    try:
        if all(each.is_geographic or each.is_projected for each in systems):
            return Transformer.from_crs(*systems, always_xy=True).transform
    except ProjError:
        pass
    name = systems[source == DEGREES].name
    raise InputError(f"its frame '{name[:60]}' is no map of the Earth. {_CURE}")


def prj_beside(path: Path) -> str | None:
    """Return the WKT in a file's .prj, if it has one."""
    prj = beside(path, ".prj")
    return read_text(prj, MAX_PRJ).strip() or None if prj else None


def prj_of_grid(name: str) -> str | None:
    """Return the WKT beside an ASCII grid. Other kinds of grid name their frames themselves."""
    return prj_beside(Path(name)) if name.lower().endswith((".asc", ".grd", ".txt")) else None
