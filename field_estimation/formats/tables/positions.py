"""A table's positions: metres, or degrees in the forms that receivers log."""

from collections.abc import Callable

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import METRES, Column, Columns
from field_estimation.formats.tables.table import MAX_DAMAGED, Table
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection

_LIMITS = (360, 90)  # some files count longitude from 0 to 360


def in_metres(pairs: Array, x: Column, y: Column) -> Array:
    """Return x and y in metres, from the units in their titles."""
    return np.asarray(pairs * [METRES.get(x.unit, 1.0), METRES.get(y.unit, 1.0)])


def in_degrees(table: Table, pairs: Array, unit: str, warn: Callable[[str], None]) -> Array:
    """Return longitudes and latitudes in degrees, with NaN for a few that are not on the Earth."""
    known = np.isfinite(pairs).all(axis=1) & pairs.any(axis=1)
    if not known.any():
        return pairs
    if unit in ("rad", "radians"):
        pairs = np.degrees(pairs)
    elif np.median(np.abs(pairs[known]).max(axis=1)) > 1e5 and not (pairs[known] % 1).any():
        pairs = pairs / 1e7
        if "e7" not in unit and (np.abs(pairs[known]) <= (18, 9)).all():
            warn(f"{table.path}: positions were read as degrees x 1e7, but could be x 1e6.")
    outside = known & (np.abs(pairs) > _LIMITS).any(axis=1)
    if outside.sum() > MAX_DAMAGED * known.sum():
        row = int(outside.argmax())
        raise InputError(
            f"{table.path}, line {table.lines[row]}: latitude {pairs[row, 1]:g}, longitude "
            f"{pairs[row, 0]:g} is not on the Earth. Give decimal degrees, and check that the two "
            "are not swapped. If they are metres, pass --columns x=NAME,y=NAME."
        )
    return np.where(np.reshape(outside, (-1, 1)), np.nan, pairs)


def no_fix(degrees: Array) -> Array:
    """Return which positions are the 0, 0 that a receiver gives before it has a fix."""
    zero = ~degrees.any(axis=1)
    return np.asarray(zero & ~(np.abs(degrees[~zero]) < 1).all(axis=1).any())


def project(source: object, degrees: Array, projection: Projection) -> Array:
    """Return longitudes and latitudes as local metres."""
    points = projection.to_local(degrees[:, 1], degrees[:, 0])
    if not np.isfinite(points).all():
        raise InputError(
            f"{source}: the positions are too far apart for one flat map. Remove any that are "
            "wrong, or map one region at a time."
        )
    return points


def look_like_degrees(points: Array) -> bool:
    """Return whether x and y are in the range of degrees, and further from 0, 0 than across."""
    small, large = np.sort(np.abs(points).max(axis=0))
    far = np.abs(points).max(axis=1).min() > np.ptp(points, axis=0).max()
    if not (points % 1).any():
        return bool(far and 5e7 < large <= 180e7)  # degrees x 1e7; no grid's metres go so high
    return bool(far and small <= 90 and large <= 180)


def read_pairs(found: Columns, geographic: bool) -> tuple[Array, bool]:
    """Return a table's x and y, or its longitudes and latitudes and True. No row is skipped.

    `geographic` says which to take from a table that has both.
    """
    table, path, position = found.table, found.table.path, found.position(geographic)
    if position is None:
        raise InputError(
            f"{path}: no columns x and y, or lat and lon, among {', '.join(table.names)}. Rename "
            "the positions."
        )
    x, y, geographic = position
    pairs = np.column_stack([table.numbers(x.name), table.numbers(y.name)])
    pairs = (
        in_degrees(table, pairs, y.unit, lambda _: None) if geographic else in_metres(pairs, x, y)
    )
    missing = np.isnan(pairs).any(axis=1)
    if missing.any():
        line = table.lines[int(missing.argmax())]
        raise InputError(f"{path}, line {line}: the position is missing or impossible. Correct it.")
    return pairs, geographic
