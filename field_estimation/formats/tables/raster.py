"""Values on a rectangular grid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Column, Columns
from field_estimation.formats.tables.positions import in_metres
from field_estimation.formats.tables.table import read_table
from field_estimation.geometry import Array

#: Stands for the USGS elevations round the Jacksboro fault, Tennessee, that matplotlib ships.
SAMPLE_TERRAIN = "matplotlib:jacksboro_fault_dem"
_AXES = (("x", "y"), ("easting", "northing"), ("col", "row"), ("column", "row"))
_METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Raster:
    """`values`, shape (len(y), len(x)), at increasing `x` and `y`. NaN where one is missing."""

    x: Array
    y: Array
    values: Array


def read_raster(source: str, column: str | None = None) -> Raster:
    """Read a table with one row for each grid point, in any order."""
    if source == SAMPLE_TERRAIN:
        return _sample_terrain()
    table = read_table(Path(source))
    found = [Column.of(title) for title in table.titles]
    stems = {each.stem: each for each in found if each.role not in ("lat", "lon")}
    stems |= {each.name: each for each in found}
    axes = next(([stems[x], stems[y]] for x, y in _AXES if {x, y} <= set(stems)), None)
    if axes is None:
        raise InputError(
            f"{source}: no columns x and y among {', '.join(table.names)}. Rename the positions."
        )
    others = [each.name for each in found if each.name and each not in axes]
    others = [name for name in others if table.has_numbers(name)]
    if column is None and len(others) != 1:
        raise InputError(
            f"{source}: which column holds the values? "
            + (
                f"Set field.column to one of: {', '.join(others)}."
                if others
                else "None has numbers."
            )
        )
    values = table.numbers(Columns(table).named(column).name if column else others[0])
    positions = in_metres(np.column_stack([table.numbers(axis.name) for axis in axes]), *axes)
    if not np.isfinite(positions).all():
        line = table.lines[np.flatnonzero(~np.isfinite(positions).all(axis=1))[0]]
        raise InputError(f"{source}, line {line}: the position is missing. Fill it in.")
    (x, i), (y, j) = (_grid_lines(axis) for axis in positions.T)
    if min(len(x), len(y)) < 2 or len(x) * len(y) > 10 * len(values):
        raise InputError(
            f"{source}: the points are not on a grid of at least 2 x 2. Give each grid row one y, "
            "and each grid column one x."
        )
    grid = np.full((len(y), len(x)), np.nan)
    grid[j, i] = values
    clashes = np.flatnonzero(np.isfinite(values) & (grid[j, i] != values))
    if len(clashes):
        raise InputError(
            f"{source}, line {table.lines[clashes[0]]}: this point comes again with another "
            "value. Keep one of the two."
        )
    return Raster(x, y, grid)


def _grid_lines(positions: Array) -> tuple[Array, Array]:
    """Return the distinct positions, and each one's index. 0.1 * 3 and 0.3 are not distinct."""
    distinct, index = np.unique(positions, return_inverse=True)
    new = np.diff(distinct, prepend=-np.inf) > 1e-7 * np.ptp(distinct)
    return distinct[new], (np.cumsum(new) - 1)[index]


def _sample_terrain() -> Raster:
    """Return the elevations, in metres east and north of their south-west corner."""
    from matplotlib.cbook import get_sample_data

    with np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as data:
        heights = data["elevation"][::-1].astype(float)
        latitude = np.radians((data["ymin"] + data["ymax"]) / 2)
        east, north = data["dx"] * np.cos(latitude), data["dy"]
    rows, columns = heights.shape
    return Raster(
        np.arange(columns) * east * _METRES_PER_DEGREE,
        np.arange(rows) * north * _METRES_PER_DEGREE,
        heights,
    )
