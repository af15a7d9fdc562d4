"""Readings of fixed sensors, whose places are in a second table.

The readings are long, with a column that names the station, or wide, with a column for each.
"""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.table import MAX_CELLS, MAX_ROWS
from field_estimation.formats.tables.times import date_parts
from field_estimation.formats.tables.titles import Column
from field_estimation.geometry import Array


@dataclass(frozen=True)
class Stations:
    """A table of `places`, whose column `key` has the names that the readings' column `by` has."""

    places: Columns
    key: Column
    by: Column

    def rows_for(self, readings: Columns) -> Array:
        """Return the row of each reading's station, or -1."""
        names = self.places.table.texts(self.key.name)
        rows = {_plain(name): row for row, name in enumerate(names)}
        exact = {name: row for row, name in enumerate(names)}
        cells = readings.table.texts(self.by.name)
        found = {cell: exact.get(cell, rows.get(_plain(cell), -1)) for cell in set(cells)}
        return np.array([found[cell] if cell else -1 for cell in cells])

    def check_unique(self, pairs: Array) -> None:
        """Refuse a station that is listed at two places."""
        table, first = self.places.table, dict[str, int]()
        for row, name in enumerate(table.texts(self.key.name)):
            if name and not np.array_equal(pairs[first.setdefault(name, row)], pairs[row], True):
                raise InputError(
                    f"{table.path}, line {table.lines[row]}: {self.key.name} {name!r} comes again "
                    "at another place. Keep one of the two."
                )


def _plain(name: str) -> str:
    """Return a name as it is after a spreadsheet or a typist: in any case, and 007 as 7."""
    return name.casefold().removesuffix(".0").lstrip("0")


def link(
    readings: Columns, places: Columns, warn: Callable[[str], None]
) -> tuple[Columns, Stations] | None:
    """Return the readings in long form and their stations, if the two tables share any names."""
    keys = list(dict.fromkeys([*places.sites(), places.all[0]]))
    keys = [key for key in keys if key not in (places.position() or ())]
    names = {key: set(map(_plain, places.table.texts(key.name))) for key in keys}
    best, most = None, (False, 0, False)
    for by in dict.fromkeys([*readings.sites(), *(c for c in readings.all if c in keys)]):
        cells = set(map(_plain, readings.table.texts(by.name)))
        for key in keys:
            shared = len(cells & names[key])
            # A column id may count rows in both tables, so any other name comes before it.
            rank = (shared > 0 and by.key != "id", shared, by.name == key.name)
            if shared and rank > most and (by.name == key.name or 2 * shared > len(cells)):
                best, most = Stations(places, key, by), rank
    if best:
        return readings, best
    for key in keys:
        wide = {
            each: name for each in readings.all if (name := _station(each, names[key])) is not None
        }
        if len(wide) > 1:
            long = _lengthen(readings, wide, warn)
            return long, Stations(places, key, long.all[-2])
    return None


def _station(column: Column, names: set[str]) -> str | None:
    """Return the station that a title such as ST01, "ST01 (ppb)" or pm10_ST01 names."""
    bare = re.sub(r"[\[(][^\[(]*[\])]$", "", column.name[:200]).strip()
    forms = [column.name, bare, *re.split(r"[_ .:]", bare, maxsplit=1), bare.rpartition("_")[2]]
    return next((form for form in forms if form and _plain(form) in names), None)


def _quantity(column: Column, station: str) -> str:
    """Return what a title says beside its station's name."""
    return re.sub(rf"(?<![^\W_]){re.escape(station)}(?![^\W_])", "", column.name).strip("_ .:")


def _lengthen(readings: Columns, wide: dict[Column, str], warn: Callable[[str], None]) -> Columns:
    """Return a table with a row for each cell of the `wide` columns, station after station."""
    table, value = readings.table, readings.chosen_value
    quantities = {column: _quantity(column, name) for column, name in wide.items()}
    kinds = list(dict.fromkeys(quantities.values()))
    if len(kinds) > 1:
        kinds = [kind for kind in kinds if value and value.lower() in (kind, Column.of(kind).stem)]
        if len(kinds) != 1:
            raise InputError(
                f"{table.path}: the stations' columns hold several quantities or units. Pass "
                f"--value with one of: {', '.join(sorted(set(quantities.values()))[:12])}."
            )
    elif value and readings.matching(value):
        raise InputError(f"{table.path} has a column for each station. Leave out --value.")
    times = [
        *readings.candidates("t"),
        *readings.candidates("date"),
        *date_parts(readings).values(),
    ]
    rest = [at for at, column in enumerate(readings.all) if column not in wide]
    strays = [
        table.titles[at]
        for at in rest
        if readings.all[at] not in times and table.titles[at] and table.has_numbers(table.names[at])
    ]
    if strays:
        warn(f"{table.path}: {', '.join(strays[:12])} name no listed station, and are in no map.")
    wide = {column: name for column, name in wide.items() if quantities[column] == kinds[0]}
    if 0 < table.totals().sum() < len(table.lines):
        table = table.take(~table.totals())
    height = len(table.lines)
    if len(wide) * height > min(MAX_ROWS, MAX_CELLS / (len(rest) + 2)):
        raise InputError(f"{table.path}: past the limit of {MAX_ROWS:,} readings. Map a part.")
    title = kinds[0] if kinds[0][:1].isalpha() else f"{value or table.path.stem} {kinds[0]}".strip()
    titles = [*(table.titles[at] for at in rest), "station name"]
    title = "value" if title.lower() in map(str.lower, titles) else title
    columns = ["\0".join([table.columns[at]] * len(wide)) for at in rest]
    columns.append("\0".join(name for name in wide.values() for _ in range(height)))
    columns.append("\0".join("\0".join(table.texts(column.name)) for column in wide))
    lines = array("l", table.lines) * len(wide)
    long = replace(table, titles=[*titles, title], columns=columns, lines=lines)
    return Columns(long, readings.given, title)
