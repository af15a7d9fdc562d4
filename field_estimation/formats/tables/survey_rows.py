"""The samples in one table, and the count of the rows that are not samples."""

import re
import sys
from dataclasses import dataclass, field

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Ours, Rejection
from field_estimation.formats.tables.columns import Column, Columns
from field_estimation.formats.tables.dialect import MISSING
from field_estimation.formats.tables.positions import in_degrees, in_metres, no_fix
from field_estimation.formats.tables.table import MAX_DAMAGED, Table
from field_estimation.formats.tables.times import read_times
from field_estimation.geometry import Array

#: A run folder's table of a streaming sensor's readings. A log's name ends in the same.
READINGS = "readings.csv"
_STREAM = {"robot", "t", "x", "y", "value"}
_LOG = {"step", *_STREAM}
_TOTALS = {"total", "totals", "sum", "mean", "average"}
_NO_DATA = (-999, -999.9, -999.99, -9999, -9999.9, -99999, -32768)
_HUGE = 1e30  # NetCDF and GIS programs fill gaps with 1e36 and more


@dataclass
class Notes:
    """What the user is told of the reading: the rows that are `unread`, and `warnings`."""

    unread: list[Rejection] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def reject(self, table: Table, value: Column, rows: Array, reason: str) -> None:
        """Note that some of a table's rows, given by their indices, are no samples."""
        cells, name = table.texts(value.name) if len(rows) else [], table.path.name
        self.unread += [Rejection(name, table.lines[i], reason, cells[i]) for i in rows.tolist()]


@dataclass(frozen=True)
class TableSamples:
    """One table's samples. `pairs` are x and y, or longitude and latitude if `geographic`.

    `times` count from 1970 if `dated`. Only our own tables of samples have `steps`, and only our
    own tables of readings are a `stream`. `rows` are the samples' indices in the table.
    """

    table: Table
    value: Column
    pairs: Array
    geographic: bool
    values: Array
    times: Array | None
    dated: bool
    robots: Array | None
    steps: Array | None
    stream: bool
    rows: Array

    @property
    def ours(self) -> Ours:
        """What the rows are if this package wrote the table, even if it names no robot."""
        if set(self.table.names) >= _LOG:
            return "samples"
        return "readings" if _is_stream(self.table) else ""

    @property
    def keys(self) -> Array | None:
        """What tells a robot's rows apart in our own tables: the step, or else the time."""
        return self.times if self.stream else self.steps


def read_rows(columns: Columns, sites: Columns | None, notes: Notes) -> TableSamples:
    """Return a table's samples. `sites` says where its sensors are, if it does not itself."""
    table = columns.table
    pairs, geographic, unread = _join(columns, sites, notes) if sites else _pairs(columns, notes)
    reading = columns.value()
    values, words = table.parse(reading.name)
    placed = np.isfinite(pairs).all(axis=1)
    stray = (unread & ~np.isfinite(values)) | _are_totals(table)
    _check_damage(table, reading, words & placed & ~stray, notes)
    moments = read_times(table, columns.find("t"), columns.find("date"), notes.warnings.append)
    times, dated = moments or (None, False)
    reasons = {
        "stray row": stray,
        "no reading": (np.isnan(values) & ~words) | _are_no_data(values),
        "reading is not a number": words,
        "infinite reading": np.abs(values) > _HUGE,
        "no position": ~placed | (np.abs(pairs) > _HUGE).any(axis=1),
        "no fix": no_fix(pairs) & geographic,
    }
    robot = columns.find("robot")
    stream = bool(robot) and times is not None and _is_stream(table)
    if stream:  # a row with no value still shows the track, which a lagging sensor's next ones need
        values = np.where(reasons.pop("no reading"), np.nan, values)
    keep = np.ones(len(values), dtype=bool)
    notes.unread += [Rejection(table.path.name, line, "stray row") for line in table.overfull]
    for reason, rows in reasons.items():
        notes.reject(table, reading, np.flatnonzero(rows & keep), reason)
        keep &= ~rows
    if times is not None:
        untimed = keep & ~np.isfinite(times)
        _check_times(columns, untimed, keep)
        notes.reject(table, reading, np.flatnonzero(untimed), "no time")
        keep &= ~untimed
        times = times[keep]
    names = list(map(sys.intern, table.texts(robot.name))) if robot else []
    robots = np.array(names, dtype=object)[keep] if robot else None
    if table.guessed_encoding and not (reading.name + "".join(names)).isascii():
        notes.warnings.append(
            f"{table.path} is not UTF-8, and was read as Windows-1252. If names look wrong, save "
            "it as UTF-8."
        )
    steps = table.parse("step")[0][keep] if robot and set(table.names) >= _LOG else None
    return TableSamples(
        table,
        reading,
        pairs[keep],
        geographic,
        values[keep],
        times,
        dated,
        robots,
        steps,
        stream,
        np.flatnonzero(keep),
    )


def _is_stream(table: Table) -> bool:
    """Return whether a table has both the name and the columns of our own tables of readings."""
    named = f"-{table.path.name}".endswith(f"-{READINGS}")
    return named and _LOG & set(table.names) == _STREAM


def site_column(readings: Columns, sites: Columns) -> str | None:
    """Return the column by which a table of readings refers to a table of positions."""
    return next((name for name in readings.sites() if name in sites.sites()), None)


def _pairs(columns: Columns, notes: Notes) -> tuple[Array, bool, Array]:
    """Return the positions, whether they are geographic, and which rows have text there."""
    table, position = columns.table, columns.position()
    if position is None:
        raise columns.no_position()
    x, y, geographic = position
    (xs, x_words), (ys, y_words) = table.parse(x.name), table.parse(y.name)
    pairs = np.column_stack([xs, ys])
    pairs[_are_totals(table)] = np.nan
    # A title or a footer has text in one cell, and nothing in the next.
    _check_damage(table, x, x_words & (y_words | ~np.isnan(ys)), notes)
    _check_damage(table, y, y_words & ~np.isnan(xs), notes)
    if geographic:
        return in_degrees(table, pairs, y.unit, notes.warnings.append), True, x_words | y_words
    return in_metres(pairs, x, y), False, x_words | y_words


def _join(readings: Columns, sites: Columns, notes: Notes) -> tuple[Array, bool, Array]:
    key = site_column(readings, sites) or ""
    pairs, geographic, _ = _pairs(sites, notes)
    rows: dict[str, int] = {}
    for row, site in enumerate(sites.table.texts(key)):
        if not np.array_equal(pairs[rows.setdefault(site, row)], pairs[row], equal_nan=True):
            raise InputError(
                f"{sites.table.path}, line {sites.table.lines[row]}: {key} {site!r} comes again "
                "at another place. Keep one of the two."
            )
    index = [rows.get(site, -1) for site in readings.table.texts(key)]
    return np.vstack([pairs, [np.nan, np.nan]])[index], geographic, np.zeros(len(index), bool)


def _check_damage(table: Table, column: Column, words: Array, notes: Notes) -> None:
    """Refuse many cells such as '<0.5' or '1,200', as the readings left would be a biased few."""
    cells = table.texts(column.name) if words.any() else []
    rows = [
        row
        for row in np.flatnonzero(words).tolist()
        if re.match(r"[^#].*\d|\d", cells[row]) and cells[row].lower() != column.name
    ]
    if rows:
        error = table.not_a_number(column.name, rows[0])
        if len(rows) > MAX_DAMAGED * len(cells):
            raise error
        notes.warnings.append(f"{error} Rows skipped for this: {len(rows)}.")


def _check_times(columns: Columns, untimed: Array, samples: Array) -> None:
    """Refuse a column of times in which many cannot be read."""
    table, column = columns.table, columns.find("t") or columns.find("date")
    if column and untimed.any():
        cells = table.texts(column.name)
        rows = [
            row for row in np.flatnonzero(untimed).tolist() if cells[row].lower() not in MISSING
        ]
        if len(rows) > MAX_DAMAGED * samples.sum():
            raise InputError(
                f"{table.path}, line {table.lines[rows[0]]}: cannot read the time of this row, "
                f"{cells[rows[0]][:40]!r}. Write seconds or 2024-05-31T14:30:00, or pass "
                "--columns t=,date= to do without times."
            )


def _are_totals(table: Table) -> Array:
    """Return which rows are a spreadsheet's totals, among the last few."""
    totals = np.zeros(len(table.lines), dtype=bool)
    last = table.columns[0].rsplit("\0", 5)[-5:]
    totals[-len(last) :] = [cell.lower().rstrip(":") in _TOTALS for cell in last]
    return totals


def _are_no_data(values: Array) -> Array:
    """Return which readings are a code such as -9999, far below every other."""
    codes = np.isin(values, _NO_DATA)
    others = values[~codes & (np.abs(values) < _HUGE)]
    return codes & (values < 2 * others.min(initial=0))
