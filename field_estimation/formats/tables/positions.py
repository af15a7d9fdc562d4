"""A table's positions: lengths, or angles in the forms that receivers log."""

import re
from collections.abc import Callable

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.angles import in_degrees, read_angles
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.titles import METRES, Column
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection

_FRAMES = re.compile(r"|(utm|epsg|enu|ned|local|map|odom|east|north).*")
_SCALED = re.compile(
    r"((10\^|10\*\*|1e)(?P<power>[-+]?\d)|(?P<factor>10{0,6}|0\.0{0,6}1)) ?"
    rf"(?P<unit>{'|'.join(METRES)})"
)
#: A factor beside a unit, which may mean times or divided by, as in "m x100".
_FACTOR = re.compile(r"[x*/\u00d7]?(10+|0\.\d+|1/\d+|10\^.*|1e.*)")


def read_positions(
    columns: Columns, position: tuple[Column, Column, bool], warn: Callable[[str], None]
) -> tuple[Array, Array]:
    """Return x and y in metres, or longitude and latitude in degrees, and which cells are words."""
    x, y, geographic = position
    if geographic:
        angles = read_angles(columns, x, y)
        return in_degrees(columns.table, angles, warn), angles.words
    (xs, x_words), (ys, y_words) = columns.table.parse(x.name), columns.table.parse(y.name)
    sizes = [_metres(x), _metres(y)]
    for column, size in zip((x, y), sizes, strict=True):
        if size is None and not (_FRAMES.fullmatch(column.unit) and set(sizes) <= {None, 1.0}):
            warn(
                f"{columns.table.path}: '{column.name}' names no unit of length that is known, "
                "and was taken as metres. If it is not, put m, km, cm, mm or ft in its title."
            )
    return in_metres(np.column_stack([xs, ys]), x, y), np.column_stack([x_words, y_words])


def in_metres(pairs: Array, x: Column, y: Column) -> Array:
    """Return x and y in metres, from the units in their titles."""
    with np.errstate(over="ignore"):
        return np.asarray(pairs * [_metres(x) or 1.0, _metres(y) or 1.0])


def _metres(column: Column) -> float | None:
    unit = re.sub(r"us[ _-]?(survey)?[ _-]?f(ee|oo)?t", "usft", column.unit)
    if scaled := _SCALED.fullmatch(unit):
        factor = 10.0 ** int(scaled["power"]) if scaled["power"] else float(scaled["factor"])
        return factor * METRES[scaled["unit"]]
    words = re.split(r"[\s,]", unit)
    if not _FRAMES.fullmatch(unit) and any(_FACTOR.fullmatch(word) for word in words):
        return None
    return next((METRES[word] for word in words[::-1] if word in METRES), None)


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


def read_pairs(
    found: Columns, geographic: bool, warn: Callable[[str], None] = lambda _: None
) -> tuple[Array, bool]:
    """Return a table's x and y, or its longitudes and latitudes and True. No row is skipped.

    `geographic` says which to take from a table that has both.
    """
    table, path, position = found.table, found.table.path, found.position(geographic)
    if position is None:
        raise InputError(
            f"{path}: no columns x and y, or lat and lon, among {', '.join(table.names)}. Rename "
            "the positions."
        )
    pairs, words = read_positions(found, position, warn)
    for column, unread in zip(position[:2], words.T, strict=True):
        if unread.any():
            raise table.not_a_number(column.name, int(unread.argmax()))
    missing = ~np.isfinite(pairs).all(axis=1)
    if missing.any():
        line = table.lines[int(missing.argmax())]
        raise InputError(f"{path}, line {line}: the position is missing or impossible. Correct it.")
    return pairs, position[2]
