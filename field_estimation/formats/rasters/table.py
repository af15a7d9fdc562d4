"""A grid as a table, with one row for each of its points."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.crs import DEGREES
from field_estimation.formats.rasters.raster import Raster
from field_estimation.formats.tables.columns import Column, Columns
from field_estimation.formats.tables.positions import in_metres, read_pairs
from field_estimation.formats.tables.table import Table, read_table
from field_estimation.geometry import Array

_AXES = (("x", "y"), ("easting", "northing"), ("col", "row"), ("column", "row"))


def read_grid_table(path: Path, column: str | None) -> Raster:
    """Read rows in any order. With both metres and degrees, the grid is in whichever fits one."""
    table = read_table(path)
    found = [Column.of(title) for title in table.titles]
    angles = [each for each in found if each.role in ("lat", "lon")]
    stems = {each.stem: each for each in found if each not in angles}
    stems |= {each.name: each for each in found}
    axes = next(([stems[x], stems[y]] for x, y in _AXES if {x, y} <= set(stems)), [])
    if len({each.role for each in angles}) < 2:
        angles = []
    if not (axes or angles):
        raise InputError(
            f"no columns x and y among {', '.join(table.names)}, nor lat and lon. Rename the "
            "positions."
        )
    values = _values(table, [each.name for each in found if each not in axes + angles], column)
    if not axes or all(axis in angles for axis in axes):
        return _in_degrees(table, values)
    positions = in_metres(np.column_stack([table.numbers(axis.name) for axis in axes]), *axes)
    if not (np.abs(positions) <= 1e9).all():
        line = table.lines[np.flatnonzero(~(np.abs(positions) <= 1e9).all(axis=1))[0]]
        raise InputError(f"{path}, line {line}: the position is missing. Fill it in.")
    try:
        raster = _gridded(table, positions, values)
    except InputError:
        if angles:
            return _in_degrees(table, values)
        raise
    with suppress(InputError):  # the grid is of use without them
        if angles:
            degrees, _ = read_pairs(Columns(table), geographic=True)
            return replace(raster, ties=np.column_stack([positions, degrees]))
    return raster


def _values(table: Table, names: list[str], column: str | None) -> Array:
    if column is not None:
        return table.numbers(Columns(table).named(column).name)
    names = [name for name in names if name and table.has_numbers(name)]
    if len(names) != 1:
        cure = f"Set field.column to one of: {', '.join(names)}." if names else "None has numbers."
        raise InputError(f"which column holds the values? {cure}")
    return table.numbers(names[0])


def _in_degrees(table: Table, values: Array) -> Raster:
    degrees, _ = read_pairs(Columns(table), geographic=True)
    if np.ptp(degrees[:, 0]) > 180 > np.ptp(degrees[:, 0] % 360):  # across the antimeridian
        degrees[:, 0] %= 360
    return replace(_gridded(table, degrees, values), crs=DEGREES)


def _gridded(table: Table, positions: Array, values: Array) -> Raster:
    (x, i), (y, j) = (_grid_lines(axis) for axis in positions.T)
    if min(len(x), len(y)) < 2 or len(x) * len(y) > 10 * len(values):
        raise InputError(
            f"{table.path}: the points are not on a grid of at least 2 x 2. Give each grid row "
            "one y, and each grid column one x. For scattered readings set field.kind to samples."
        )
    grid = np.full((len(y), len(x)), np.nan)
    grid[j, i] = values
    clashes = np.flatnonzero(np.isfinite(values) & (grid[j, i] != values))
    if len(clashes):
        raise InputError(
            f"{table.path}, line {table.lines[clashes[0]]}: this point comes again with another "
            "value. Keep one of the two."
        )
    return Raster(x, y, grid)


def _grid_lines(positions: Array) -> tuple[Array, Array]:
    """Return the distinct positions, and each one's index. 0.1 * 3 and 0.3 are not distinct."""
    distinct, index = np.unique(positions, return_inverse=True)
    new = np.diff(distinct, prepend=-np.inf) > 1e-7 * np.ptp(distinct)
    return distinct[new], (np.cumsum(new) - 1)[index]
