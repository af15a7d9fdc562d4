"""Samples from anyone's tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.files import list_files, pair_up, read_tables
from field_estimation.formats.tables.positions import look_like_degrees, project
from field_estimation.formats.tables.qualifiers.groups import Rows
from field_estimation.formats.tables.qualifiers.mixtures import check_mixtures, unit_of
from field_estimation.formats.tables.qualifiers.where import Condition, meeting, nothing_meets
from field_estimation.formats.tables.stations import Stations
from field_estimation.formats.tables.survey_rows import READINGS, Notes, TableSamples, read_rows
from field_estimation.formats.tables.titles import Column
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection, stretch


def read_survey(
    paths: str | Path | Sequence[str | Path],
    value: str | None = None,
    columns: Mapping[str, str] | None = None,
    projection: Projection | None = None,
    where: str | Sequence[str] = (),
) -> Survey:
    """Read a table, several, or a folder of them.

    `value` names the column of readings. `columns` names those for any of x, y, lat, lon, t, date
    and robot, where '' means none. Latitude and longitude go into the frame of `projection`, by
    default one about the samples. Only the rows that meet all conditions of `where` are read.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    source, notes = ", ".join(map(str, given)), Notes()
    conditions = [Condition.of(text) for text in ([where] if isinstance(where, str) else where)]
    warn = notes.warnings.append
    tables = pair_up(read_tables(list_files(given, source), value, columns, source, warn), warn)
    parts = [
        read_rows(each, stations, _named_in(conditions, each), notes)
        for each, stations in _chosen(tables, conditions)
    ]
    parts = _without_samples_of_streams(parts, notes)
    _check_alike(parts, notes)
    if any(part.stream for part in parts) and not all(part.ours for part in parts):
        raise InputError(
            f"{source}: a fleet's readings are beside other tables, such as "
            f"{next(part.table.path for part in parts if not part.ours)}. Map them apart."
        )
    keep = _first_of_each(parts, notes)
    values = np.concatenate([part.values for part in parts])[keep]
    skipped = Counter(row.reason for row in notes.rejected)
    if np.isnan(values).all():
        skipped["no reading"] += len(values)
        counts = ", ".join(f"{reason}: {count}" for reason, count in (+skipped).items())
        raise InputError(
            f"{source}: every row was skipped ({counts}). Check the columns, such as "
            f"'{parts[0].value.name}'."
        )
    points = np.concatenate([part.pairs for part in parts])[keep]
    points, projection = _in_plane(points, parts[0], projection, source, notes)
    times, epoch = _times(parts, keep, notes)
    robots, table = _robots(parts, keep), parts[0].table
    flags = np.concatenate([part.flags for part in parts])[keep]

    def cells(column: Column) -> Array:
        return np.concatenate([_cells(part, column) for part in parts])[keep]

    if not parts[0].ours:
        good = flags == ""
        rows = Rows(
            points[good],
            values[good],
            None if times is None else times[good],
            None if robots is None else np.array(robots)[good],
            lambda column: cells(column)[good],
        )
        chosen = _named_in(conditions, parts[0].columns)
        check_mixtures(parts[0].columns, parts[0].others, parts[0].value, rows, chosen, warn)
    name = table.titles[table.names.index(parts[0].value.name)]
    if not parts[0].value.unit and (unit := unit_of(parts[0].others, cells)):
        name += f" ({unit})"
    return Survey(
        points,
        values,
        times,
        robots,
        projection,
        name,
        tuple(dict.fromkeys(notes.warnings)),
        epoch,
        ours=parts[0].ours if all(part.ours for part in parts) else "",
        rejected=notes.rejected,
        flags=flags,
        sources=np.concatenate([np.full(len(p.rows), p.table.path.name, object) for p in parts])[
            keep
        ],
        lines=np.concatenate([np.asarray(p.table.lines)[p.rows] for p in parts])[keep],
    )


def _chosen(
    tables: list[tuple[Columns, Stations | None]], conditions: Sequence[Condition]
) -> list[tuple[Columns, Stations | None]]:
    """Return the tables with only the rows that meet the conditions, or whose stations do."""
    left = []
    for readings, stations in tables:
        theirs = [
            each
            for each in conditions
            if stations
            and stations.places.matching(each.column)
            and not readings.matching(each.column)
        ]
        rows = meeting([each for each in conditions if each not in theirs], readings)
        if stations and theirs:
            rows &= np.r_[meeting(theirs, stations.places), False][stations.rows_for(readings)]
        if rows.any():
            left.append((readings if rows.all() else readings.take(rows), stations))
    if not left:
        readings, stations = tables[0]
        raise nothing_meets(conditions, [readings, *([stations.places] if stations else [])])
    return left


def _named_in(conditions: Sequence[Condition], columns: Columns) -> list[Column]:
    return [column for each in conditions for column in columns.matching(each.column)]


def _cells(part: TableSamples, column: Column) -> Array:
    """Return the samples' cells in a column, which are empty if their table lacks it."""
    if column not in part.others:
        return np.full(len(part.rows), "", object)
    return np.array(part.table.texts(column.name), dtype=object)[part.rows]


def _without_samples_of_streams(parts: list[TableSamples], notes: Notes) -> list[TableSamples]:
    """Leave out our tables of samples beside those of readings, as each sample is a reading."""
    if not any(part.stream for part in parts):
        return parts

    def robots(stream: bool) -> set[str]:
        ours = (part for part in parts if part.keys is not None and part.stream == stream)
        return {name for part in ours if part.robots is not None for name in part.robots}

    if lacking := sorted(robots(stream=False) - robots(stream=True)):
        notes.warnings.append(
            f"The logs hold samples of {', '.join(lacking)} but no readings, so those are in no "
            f"map. Add the files that end in -{READINGS}."
        )
    return [part for part in parts if part.steps is None]


def _check_alike(parts: list[TableSamples], notes: Notes) -> None:
    first = parts[0]
    for part in parts[1:]:
        both = f"{first.table.path} and {part.table.path}"
        if part.geographic != first.geographic:
            raise InputError(f"{both}: one has degrees, and one x and y. Give both the same.")
        units = {part.value.unit, first.value.unit} - {""}
        if part.value.stem != first.value.stem or len(units) > 1:
            raise InputError(
                f"{both}: one holds '{first.value.name}', and one '{part.value.name}'. Map them "
                "apart, or give the columns one name."
            )
        if part.value.unit != first.value.unit:
            notes.warnings.append(
                f"{both}: only one gives a unit, {min(units)}. Both were taken to be in it."
            )


def _first_of_each(parts: list[TableSamples], notes: Notes) -> Array:
    """Return which rows to keep: our own logs may hold a robot's step or reading more than once."""
    numbers: dict[str, int] = {}
    labels = []
    for part in parts:
        if part.keys is None or part.robots is None:
            labels.append(np.full((len(part.values), 2), np.nan))  # which equals nothing
        else:
            robots = [numbers.setdefault(name, len(numbers)) for name in part.robots]
            labels.append(np.column_stack([part.keys, robots]))
    keys, values = np.vstack(labels), np.concatenate([part.values for part in parts])
    order = np.lexsort(keys.T)
    keep = np.ones(len(order), dtype=bool)
    keep[order[1:]] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    firsts = order[keep[order]][np.cumsum(keep[order]) - 1]
    ends = np.cumsum([len(part.rows) for part in parts])
    for part, own in zip(parts, np.split(keep, ends[:-1]), strict=True):
        notes.reject(part.table, part.value, part.rows[~own], "repeated")
    if clashes := int(np.sum(np.abs(values[order] - values[firsts]) > 0)):
        notes.warnings.append(
            f"A robot's {'time' if parts[0].stream else 'step'} came again with another reading "
            f"({clashes} in all), and the first was kept. If the logs are of different missions, "
            "map them apart."
        )
    return keep


def _in_plane(
    pairs: Array, first: TableSamples, projection: Projection | None, source: str, notes: Notes
) -> tuple[Array, Projection | None]:
    if not first.geographic:
        if first.keys is None and look_like_degrees(pairs):
            notes.warnings.append(
                "x and y look like longitude and latitude, but were taken as metres. If they are "
                "degrees, pass --columns lon=NAME,lat=NAME."
            )
        return pairs, None
    projection = projection or Projection.around(pairs[:, 1], pairs[:, 0])
    points = project(source, pairs, projection)
    if stretch(points) > 0.01:
        notes.warnings.append(
            f"The samples are so far apart that a flat map stretches distances by up to "
            f"{stretch(points):.0%}. Check for wrong positions."
        )
    return points, projection


def _times(
    parts: list[TableSamples], keep: Array, notes: Notes
) -> tuple[Array | None, float | None]:
    """Return the times, and the moment that they count from if it is known."""
    timed = [part.times for part in parts if part.times is not None]
    if not timed:
        return None, None
    if len(timed) < len(parts) or len({part.dated for part in parts}) > 1:
        notes.warnings.append("The tables do not all have times of one kind, so none were used.")
        return None, None
    times = np.concatenate(timed)[keep]
    if not parts[0].dated:
        return times, None
    # Seconds since 1970 are exact to a microsecond, and no finer.
    return (times - times.min()).round(6), float(times.min())


def _robots(parts: list[TableSamples], keep: Array) -> tuple[str, ...] | None:
    """Return each sample's robot. Each of several logs that name none is a robot of its own."""
    if all(part.robots is None for part in parts) and (len(parts) == 1 or parts[0].times is None):
        return None
    names = [
        np.full(len(part.values), part.table.path.stem, object)
        if part.robots is None
        else part.robots
        for part in parts
    ]
    return tuple(np.concatenate(names)[keep])
