"""ESRI's ASCII grid: lines of a key and a number, and then the values, row by row from the top."""

import re

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.rasters.raster import Raster, check_size
from field_estimation.geometry import Array

_KEYS = r"ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?"
_LINE = re.compile(rf"\s*({_KEYS})[^\S\n]+(\S+)[^\S\n]*(?:\n|$)", re.IGNORECASE)
#: Finds the header among a file's first lines.
HEADER = re.compile(rf"^[^\S\n]*({_KEYS})[^\S\n]+[-+\d.]\S*[^\S\n]*$", re.IGNORECASE | re.MULTILINE)


def read_ascii_grid(text: str) -> Raster:
    """Return a grid, with NaN for its NODATA_value. A comma within a value is a point."""
    start = HEADER.search(text[:2000])
    header: dict[str, float] = {}
    at = start.start() if start else 0
    while (line := _LINE.match(text, at)) and len(header) < 20:
        key = line[1].lower().replace("centre", "center").removesuffix("_value")
        if key in header:
            raise InputError(f"its header has {line[1]} twice. Remove one.")
        header[key], at = (
            float(_numbers(line[2], text.count("\n", 0, line.start(2)))[0]),
            line.end(),
        )
    columns, rows = _entry(header, "ncols"), _entry(header, "nrows")
    if columns % 1 or rows % 1:
        raise InputError("ncols and nrows must be whole numbers. Correct its header.")
    check_size(columns, rows)
    x, y = _axis(header, "x", int(columns)), _axis(header, "y", int(rows))
    body = _spaced(text[at:], int(columns))
    values = _numbers(body, text.count("\n", 0, at))
    if len(values) != columns * rows:
        raise InputError(
            f"it has {len(values):,} values, but its header says {columns:.0f} x {rows:.0f}. "
            "Export it again, with spaces between the values."
        )
    # A writer may print a no-data value of 32 bits to fewer digits in one place than in the other.
    marker = header.get("nodata", np.nan)
    values[np.isclose(values, marker, rtol=1e-5 * (abs(marker) > 1e30), atol=0)] = np.nan
    return Raster(x, y, values.reshape(len(y), len(x))[::-1])


def _spaced(body: str, columns: int) -> str:
    """Return rows with spaces for the semicolons or commas, if those part them into their cells."""
    for mark in ";,":
        rows = (row.strip() for row in body.split("\n") if row.strip())
        if all(row.count(mark) == columns - 1 and len(row.split()) == 1 for row in rows):
            return body.replace(mark, " ")
    return body


def _entry(header: dict[str, float], *keys: str) -> float:
    for key in keys:
        if abs(header.get(key, np.nan)) <= 1e9:
            return header[key]
    raise InputError(f"its header needs {keys[0]}, with a number of at most 1e9. Add that line.")


def _axis(header: dict[str, float], name: str, count: int) -> Array:
    """Return the centres of the cells along x or y."""
    size = _entry(header, "cellsize", f"d{name}")
    if size <= 0:
        raise InputError("cellsize must be above 0. Correct its header.")
    first = _entry(header, f"{name}llcorner", f"{name}llcenter")
    return first + size * (np.arange(count) + 0.5 * (f"{name}llcorner" in header))


def _numbers(text: str, lines_before: int) -> Array:
    rows = []
    for number, line in enumerate(text.replace(",", ".").split("\n"), lines_before + 1):
        try:
            if cells := line.replace("\N{MINUS SIGN}", "-").split():
                rows.append(np.array(cells, dtype=float))
        except ValueError as error:
            cell = str(error).rpartition(": ")[2][:40]
            raise InputError(f"line {number}: {cell} is not a number. Correct it.") from None
    return np.concatenate([[], *rows])
