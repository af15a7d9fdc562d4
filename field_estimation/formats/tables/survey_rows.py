"""The samples in one table, and the count of the rows that are not samples."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Ours, Rejection
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import MISSING
from field_estimation.formats.tables.positions import no_fix, read_positions
from field_estimation.formats.tables.qualifiers.quality import (
    HUGE,
    are_no_data,
    quality_columns,
    read_flags,
)
from field_estimation.formats.tables.stations import Stations
from field_estimation.formats.tables.table import MAX_DAMAGED, Table
from field_estimation.formats.tables.times import Times, date_parts, read_times
from field_estimation.formats.tables.titles import Column
from field_estimation.geometry import Array

#: A run folder's table of a streaming sensor's readings. A log's name ends in the same.
READINGS = "readings.csv"
_STREAM = {"robot", "t", "x", "y", "value"}
_LOG = {"step", *_STREAM}


@dataclass
class Notes:
    """What the user is told of the reading: the rows that are `rejected`, and `warnings`."""

    rejected: list[Rejection] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def reject(self, table: Table, value: Column, rows: Array, reason: str) -> None:
        """Note that some of a table's rows, given by their indices, are no samples."""
        cells, name = table.texts(value.name) if len(rows) else [], table.path.name
        self.rejected += [Rejection(name, table.lines[i], reason, cells[i]) for i in rows.tolist()]


@dataclass(frozen=True)
class TableSamples:
    """One table's samples. `pairs` are x and y, or longitude and latitude if `geographic`.

    `times` count from 1970 if `dated`. Only our own tables of samples have `steps`, and only our
    own tables of readings are a `stream`. `rows` are the samples' indices in the table.
    `others` are the columns that have no use so far.
    """

    columns: Columns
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
    flags: Array
    others: Sequence[Column]

    @property
    def table(self) -> Table:
        """The table that the samples are from."""
        return self.columns.table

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


def read_rows(
    columns: Columns, stations: Stations | None, chosen: Sequence[Column], notes: Notes
) -> TableSamples:
    """Return a table's samples.

    `stations` say where its sensors are, if it does not itself. The user has `chosen` the rows by
    some columns.
    """
    table, warn = columns.table, notes.warnings.append
    pairs, geographic, unread = (
        _join(columns, stations, notes) if stations else _pairs(columns, notes)
    )
    qualifiers = [*quality_columns(columns), *date_parts(columns).values()]
    reading = columns.value([*qualifiers, *chosen, *([stations.by] if stations else [])])
    values, words = table.parse(reading.name)
    placed = np.isfinite(pairs).all(axis=1)
    stray = (unread & ~np.isfinite(values)) | table.totals()
    _check_damage(table, reading, words & placed & ~stray, notes)
    moments = read_times(columns, warn, reading)
    times, dated = (moments.seconds, moments.dated) if moments else (None, False)
    reasons = {
        "stray row": stray,
        "no reading": np.isnan(values) & ~words,
        "error code": are_no_data(values),
        "reading is not a number": words,
        "infinite reading": np.abs(values) > HUGE,
        "no position": ~placed | (np.abs(pairs) > HUGE).any(axis=1),
        "no fix": no_fix(pairs) & geographic,
    }
    robot = columns.find("robot")
    stream = bool(robot) and times is not None and _is_stream(table)
    if stream:  # a row with no value still shows the track, which a lagging sensor's next ones need
        values = np.where(reasons.pop("no reading") | reasons.pop("error code"), np.nan, values)
    keep = np.ones(len(values), dtype=bool)
    notes.rejected += [Rejection(table.path.name, line, "stray row") for line in table.overfull]
    for reason, rows in reasons.items():
        notes.reject(table, reading, np.flatnonzero(rows & keep), reason)
        keep &= ~rows
    if moments:
        untimed = keep & ~np.isfinite(moments.seconds)
        _check_times(table, moments, untimed, keep)
        notes.reject(table, reading, np.flatnonzero(untimed), "no time")
        keep &= ~untimed
        times = moments.seconds[keep]
    names = list(map(sys.intern, table.texts(robot.name))) if robot else []
    robots = np.array(names, dtype=object)[keep] if robot else None
    if table.guessed_encoding and not (reading.name + "".join(names)).isascii():
        notes.warnings.append(
            f"{table.path} is not UTF-8, and was read as Windows-1252. If names look wrong, save "
            "it as UTF-8."
        )
    steps = table.parse("step")[0][keep] if robot and set(table.names) >= _LOG else None
    rows, pairs, values = np.flatnonzero(keep), pairs[keep], values[keep]
    flags = read_flags(columns, reading, (rows, pairs, values), chosen, warn)
    used = [reading, *qualifiers, *(moments.columns if moments else ())]
    others = [each for each in columns.free() if not (each.role or each in used)]
    return TableSamples(
        columns, reading, pairs, geographic, values, times, dated, robots, steps, stream, rows,
        flags, [each for each in others if table.names.count(each.name) == 1],
    )  # fmt: skip


def _is_stream(table: Table) -> bool:
    """Return whether a table has both the name and the columns of our own tables of readings."""
    named = f"-{table.path.name}".endswith(f"-{READINGS}")
    return named and _LOG & set(table.names) == _STREAM


def _pairs(columns: Columns, notes: Notes) -> tuple[Array, bool, Array]:
    """Return the positions, whether they are geographic, and which rows have text there."""
    table, position = columns.table, columns.position()
    if position is None:
        raise columns.no_position()
    x, y, geographic = position
    pairs, words = read_positions(columns, position, notes.warnings.append)
    (x_words, y_words), (has_x, has_y) = words.T, ~np.isnan(pairs.T)
    pairs[table.totals()] = np.nan
    # A title or a footer has text in one cell, and nothing in the next.
    _check_damage(table, x, x_words & (y_words | has_y), notes)
    _check_damage(table, y, y_words & has_x, notes)
    return pairs, geographic, x_words | y_words


def _join(readings: Columns, stations: Stations, notes: Notes) -> tuple[Array, bool, Array]:
    pairs, geographic, _ = _pairs(stations.places, notes)
    stations.check_unique(pairs)
    rows = stations.rows_for(readings)
    if (rows < 0).any():
        notes.warnings.append(
            f"{stations.places.table.path} does not list "
            f"{readings.table.take(rows < 0).listed(stations.by.name)}, so those are in no map."
        )
    return np.vstack([pairs, [np.nan, np.nan]])[rows], geographic, np.zeros(len(rows), bool)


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


def _check_times(table: Table, times: Times, untimed: Array, samples: Array) -> None:
    """Refuse a column of times in which many cannot be read."""
    if untimed.any():
        cells = [
            " ".join(row).strip()
            for row in zip(*(table.texts(each.name) for each in times.columns), strict=True)
        ]
        first = table.texts(times.columns[0].name)
        rows = [
            row for row in np.flatnonzero(untimed).tolist() if first[row].lower() not in MISSING
        ]
        if len(rows) > MAX_DAMAGED * samples.sum():
            raise InputError(
                f"{table.path}, line {table.lines[rows[0]]}: cannot read the time of this row, "
                f"{cells[rows[0]][:40]!r}. Write seconds or 2024-05-31T14:30:00, or pass "
                "--columns t=,date= to do without times."
            )
