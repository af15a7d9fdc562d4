"""prior.csv: earlier readings as they are kriged, on the clock of the mission that follows."""

from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.table import read_table, write_columns
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection

PRIOR = "prior.csv"
_COLUMNS = ("x", "y", "t", "value", "count")


def write_prior(path: Path, rows: Array, projection: Projection | None) -> None:
    """Write rows (x, y, t, value, count), in the user's frame."""
    columns = dict(zip(_COLUMNS, rows.T, strict=True))
    if projection:
        columns["lat"], columns["lon"] = projection.to_geographic(rows[:, :2])
    write_columns(path, columns)


def is_prior(path: Path) -> bool:
    """Return whether a file is one that `write_prior` wrote."""
    try:
        with path.open("rb") as file:
            header = file.readline(100).strip().removesuffix(b",lat,lon")
        return path.name == PRIOR and header == ",".join(_COLUMNS).encode()
    except OSError:
        return False


def read_prior(path: Path, projection: Projection | None) -> Array:
    """Return the rows, with latitudes and longitudes in the frame of `projection`."""
    table = read_table(path)
    if ("lat" in table.names) != bool(projection):
        raise InputError(f"{path} and the area must both have latitude and longitude, or neither.")
    rows = np.column_stack([table.parse(name)[0] for name in _COLUMNS])
    if projection:
        rows[:, :2] = projection.to_local(table.parse("lat")[0], table.parse("lon")[0]).round(6)
    if (bad := ~np.isfinite(rows).all(axis=1) | (rows[:, 4] <= 0)).any():
        raise InputError(
            f"{path}, line {table.lines[int(bad.argmax())]}: a number is missing or wrong."
        )
    return rows
