"""Latitudes and longitudes, in the forms that receivers and people write."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.table import MAX_DAMAGED, Table
from field_estimation.formats.tables.titles import SIXTIETHS, Column
from field_estimation.geometry import Array

_LIMITS = (360, 90)  # some files count longitude from 0 to 360
_SIDES = (("e", "east", "w", "west"), ("n", "north", "s", "south"))
_SIDE_TITLE = re.compile(r"n_?s|e_?w|.*(hemi|lat|lon).*|(n_?s|e_?w)_.*")
#: Beside these words, a title's S or W does not put every row there.
_NO_SIDE = ("m", "mm", "min", "neg", "negative", "minus")
_PART = r"(\d{1,12}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+\u2212]?){_PART}(?: ?(?:°|º|˚|deg|[d*:\s-]) ?(?:{_PART}"
    rf"(?: ?['\u2032\u2019\u00b4m:\s-] ?(?:{_PART}(?: ?(?:[\"\u2033\u201d]|['\u2032\u2019]{{2}})"
    r"|(?-i:s(?<=\ds)(?= ?[NSEW])))?)?)?)?)? ?([NSEW]?)",
    re.IGNORECASE,
)
#: Degrees in each unit of a title. Powers of ten, as in "degE7", are worked out.
_UNITS = {
    r"semi.?circles?|sc": 180 / 2**31,
    r"(micro|[u\u00b5\u03bc]).?deg\w*": 1e-6,
    r"mas|milli.?arc.?sec\w*": 1 / 3.6e6,
    r"arc.?sec\w*": 1 / 3600,
    r"arc.?min\w*": 1 / 60,
}
_POWER = re.compile(r"(?:e|10\^|10\*\*)[-+]?0?([4-9])\b|1(0{4,9})\b")
_PLAIN = re.compile(
    r"deg(rees?)?|dec(imal)?|dms|ddm|d+|lat\w*|lon\w*|lng|wgs.?84|epsg.4326|gps|north|south|east"
    r"|west|[nsewº\W_]"
)


@dataclass(frozen=True)
class Angles:
    """The signed `numbers` in the `columns` of longitude and latitude, shape (n, 2).

    `words` are the cells that are neither an angle nor missing. `lettered` says that the table
    names hemispheres, as NMEA does.
    """

    columns: tuple[Column, Column]
    numbers: Array
    words: Array
    lettered: bool


def read_angles(columns: Columns, lon: Column, lat: Column) -> Angles:
    """Return the angles with their minutes, seconds and hemispheres, wherever those are written."""
    table, lettered, found = columns.table, False, []
    letters = _hemisphere_columns(columns, (lon, lat))
    for column, sides, other in zip((lon, lat), _SIDES, letters, strict=True):
        numbers, words = table.parse(column.name)
        cells = table.texts(column.name) if words.any() else []
        for row in np.flatnonzero(words).tolist():
            numbers[row], side = _angle(cells[row])
            if side and side not in sides:
                raise InputError(
                    f"{table.path}, line {table.lines[row]}: {cells[row]!r} is in the column "
                    f"'{column.name}'. Check that latitude and longitude are not swapped."
                )
            lettered |= bool(side)
        words &= np.isnan(numbers)
        parts = [each for each in columns.all if each.stem == column.stem and each != column]
        if parts and not (np.modf(numbers)[0][np.isfinite(numbers)]).any():
            for part in (each for each in parts if each.unit in SIXTIETHS):
                numbers += np.copysign(table.parse(part.name)[0] * SIXTIETHS[part.unit], numbers)
        title = set(re.findall(r"-?[a-z]+", f"{column.key} {column.unit}"))
        if other:
            named, lettered = np.char.lower(table.texts(other.name)), True
            behind = np.isin(named, sides[2:])
            numbers[behind] = -np.abs(numbers[behind])
            numbers[~np.isin(named, sides) & behind.any() & (numbers > 0)] = np.nan
        elif title & set(sides[2:]) and not title & {*sides[:2], *_NO_SIDE}:
            numbers = -np.abs(numbers)
        found.append((numbers, words))
    numbers, words = (np.column_stack(each) for each in zip(*found, strict=True))
    return Angles((lon, lat), numbers, words, lettered)


def _angle(cell: str) -> tuple[float, str]:
    """Return the number in a cell such as 41°15'07"S or 4115.12N, or NaN, and its hemisphere."""
    if re.fullmatch(r"[^m]{1,20}m[^m]{1,20}\ds", cell):  # 41d15m07s, which is not south
        cell = cell[:-1]
    parts = _ANGLE.fullmatch(" ".join(cell[:60].split()))
    if not parts or (parts[1] and parts[6]) or cell.endswith("-"):
        return math.nan, ""
    written = [part.replace(",", ".") for part in parts.group(3, 4, 5) if part]
    degrees, minutes, seconds = map(float, [*written, 0, 0][:3])
    if max(minutes, seconds) > 60 or "." in "".join(written[:-1]):  # 59.999 is printed as 60.00
        return math.nan, ""
    side = (parts[1] or parts[6]).lower()
    sign = -1 if side in ("s", "w") or parts[2] not in "+" else 1
    return sign * (degrees + minutes / 60 + seconds / 3600), side


def _hemisphere_columns(columns: Columns, pair: tuple[Column, Column]) -> list[Column | None]:
    """Return the columns of E and W, and of N and S. One alone must be named as such."""
    table, found = columns.table, []
    for angle, sides in zip(pair, _SIDES, strict=True):
        fitting = [
            column
            for column in columns.free()
            if (cells := table.head(column.name))
            and sum(cell.lower() in sides for cell in cells) > 0.9 * len(cells)
        ]
        after = columns.all.index(angle) + 0.9
        found.append(min(fitting, key=lambda c: abs(columns.all.index(c) - after), default=None))
    return [
        each if all(found) or (each and _SIDE_TITLE.fullmatch(each.key)) else None for each in found
    ]


def in_degrees(table: Table, angles: Angles, warn: Callable[[str], None]) -> Array:
    """Return longitudes and latitudes in degrees, with NaN for a few that are not on the Earth."""
    pairs = np.where(np.abs(angles.numbers) < 1e15, angles.numbers, np.nan)
    pairs[table.totals()] = np.nan
    known = np.isfinite(pairs).all(axis=1) & pairs.any(axis=1)
    if not known.any():
        return pairs
    lon, lat = angles.columns
    degrees = np.column_stack([
        _converted(table, angles, column.unit or other.unit, pairs[:, axis], pairs[known], warn)
        for axis, (column, other) in enumerate([(lon, lat), (lat, lon)])
    ])  # fmt: skip
    outside = known & ~(np.abs(degrees) <= _LIMITS).all(axis=1)
    if outside.sum() > MAX_DAMAGED * known.sum():
        row = int(outside.argmax())
        raise InputError(
            f"{table.path}, line {table.lines[row]}: latitude {pairs[row, 1]:g}, longitude "
            f"{pairs[row, 0]:g} is not on the Earth. Give decimal degrees, or the unit in the "
            "title, and check that the two are not swapped. If they are metres, pass --columns "
            "x=NAME,y=NAME."
        )
    return np.where(np.reshape(outside, (-1, 1)), np.nan, degrees)


def _converted(
    table: Table, angles: Angles, unit: str, own: Array, known: Array, warn: Callable[[str], None]
) -> Array:
    """Return one column in degrees, by its title's `unit` or else by the size of the `known`."""
    size, whole = np.median(np.abs(known).max(axis=1)), not (known % 1).any()
    lat = angles.columns[1]
    if unit in ("rad", "radian", "radians"):
        return np.asarray(np.degrees(own))
    scale = next((each for form, each in _UNITS.items() if re.fullmatch(form, unit)), None)
    if power := _POWER.search(unit):
        scale = 10.0 ** int(power[1] or len(power[2]))
    if scale:  # a converter may have left the title as it was
        return own if size <= 360 and not whole else own / scale if power else own * scale
    padded = all(re.match(r"[NS-]?0\d{3}\.", cell) for cell in table.head(lat.name))
    packed = re.search(r"ddmm|nmea", unit)
    if "mmss" in unit or (size > 18_000 and (angles.lettered or unit == "dms") and size <= 1.8e6):
        return _unpacked(own, 2)
    if not packed and _PLAIN.sub("", unit):
        warn(f"{table.path}: the unit '{unit}' of the positions is not known, and was passed over.")
    if size > 1e5 and whole:
        if lat.key == "position_lat":
            warn(f"{table.path}: '{lat.name}' was read as semicircles, as FIT files have it.")
            return own * 180 / 2**31
        if (np.abs(known) <= (18e7, 9e7)).all():
            warn(f"{table.path}: positions were read as degrees x 1e7, but could be x 1e6.")
        return own / 1e7
    beyond = np.median(np.abs(known[:, 1])) > 90
    if packed or padded or size > 360 or (angles.lettered and beyond):
        if not (packed or angles.lettered):
            warn(
                f"{table.path}: positions were read as NMEA's degrees and minutes, ddmm.mm. If "
                "they are metres, pass --columns x=NAME,y=NAME."
            )
        return _unpacked(own, 1)
    return own


def _unpacked(numbers: Array, places: int) -> Array:
    """Return degrees from ddmm.mm or, with two `places` of sixtieths, from ddmmss.ss."""
    rest, fraction = np.abs(numbers), np.zeros(len(numbers))
    for _ in range(places):
        rest, part = np.divmod(rest, 100)
        fraction = np.where(part <= 60, (part + fraction) / 60, np.nan)
    return np.asarray(np.copysign(rest + fraction, numbers))
