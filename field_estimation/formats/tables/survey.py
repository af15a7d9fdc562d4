"""Samples from anyone's tables."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import EmptyTableError
from field_estimation.formats.tables.positions import look_like_degrees, project
from field_estimation.formats.tables.survey_rows import (
    READINGS,
    Notes,
    TableSamples,
    read_rows,
    site_column,
)
from field_estimation.formats.tables.table import MAX_BYTES, MAX_DAMAGED, MAX_ROWS, read_table
from field_estimation.formats.tables.where import Condition
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection, stretch

MAX_FILES = 1000
SUFFIXES = (".csv", ".tsv", ".txt")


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
    default one about the samples.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    source, notes = ", ".join(map(str, given)), Notes()
    tables = _read_tables(_files(given, source), value, columns, source, notes)
    for text in [where] if isinstance(where, str) else where:
        if not (rows := [Condition.of(text).holds(each) for each in tables]) or not all(
            map(np.any, rows)
        ):
            raise InputError(f"{source}: no row has {text}. Change --where.")
        tables = [each.take(mask) for each, mask in zip(tables, rows, strict=True)]
    parts = [read_rows(each, sites, notes) for each, sites in _pair_up(tables, notes)]
    parts = _without_samples_of_streams(parts, notes)
    _check_alike(parts)
    if any(part.stream for part in parts) and not all(part.ours for part in parts):
        raise InputError(
            f"{source}: a fleet's readings are beside other tables, such as "
            f"{next(part.table.path for part in parts if not part.ours)}. Map them apart."
        )
    keep = _first_of_each(parts, notes)
    values = np.concatenate([part.values for part in parts])[keep]
    skipped = Counter(row.reason for row in notes.unread)
    if np.isnan(values).all():
        skipped["no reading"] += len(values)
        counts = ", ".join(f"{reason}: {count}" for reason, count in (+skipped).items())
        raise InputError(f"{source}: every row was skipped ({counts}). Check the columns.")
    points = np.concatenate([part.pairs for part in parts])[keep]
    points, projection = _in_plane(points, parts[0], projection, source, notes)
    times, epoch = _times(parts, keep, notes)
    table = parts[0].table
    return Survey(
        points,
        values,
        times,
        _robots(parts, keep),
        projection,
        table.titles[table.names.index(parts[0].value.name)],
        skipped,
        tuple(dict.fromkeys(notes.warnings)),
        epoch,
        ours=parts[0].ours if all(part.ours for part in parts) else "",
        unread=notes.unread,
        sources=np.concatenate([np.full(len(p.rows), p.table.path.name, object) for p in parts])[
            keep
        ],
        lines=np.concatenate([np.asarray(p.table.lines)[p.rows] for p in parts])[keep],
    )


def table_of_run(folder: Path) -> Path:
    """Return the table that a run folder's map is made from: its readings, if it has any."""
    with suppress(OSError), (folder / READINGS).open("rb") as file:
        if file.readline() and file.read(1):
            return folder / READINGS
    return folder / "samples.csv"


def _files(paths: list[Path], source: str) -> list[Path]:
    files: dict[Path, Path] = {}
    size = 0
    for path in paths:
        found = [path]
        with suppress(OSError, ValueError):  # reading the file will say what is wrong with it
            found = _tables_in(path) if path.is_dir() else found
            size += sum(each.stat().st_size for each in found)
        files |= {each.absolute(): each for each in found}
    if not files:
        raise InputError(f"{source}: no {' or '.join(SUFFIXES)} file there. Check the path.")
    if len(files) > MAX_FILES or size > MAX_BYTES:
        raise InputError(
            f"{source}: over {MAX_FILES:,} files or {MAX_BYTES / 1e6:g} MB. Map a part."
        )
    return list(files.values())


def _tables_in(folder: Path) -> list[Path]:
    if (folder / "samples.csv").is_file() and (folder / "map.csv").is_file():
        return [table_of_run(folder)]  # a run folder, whose other tables are results
    runs = sorted({path.parent for path in folder.glob("????????-*/*.csv")})
    if runs and not any(folder.glob("*.csv")):  # a robot's log folder has one for each run
        if len(runs) > 1:
            raise InputError(f"{folder} holds {len(runs)} runs. Name one, such as {runs[-1]}.")
        folder = runs[0]
    return [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in SUFFIXES and path.name[0] not in ".~" and path.is_file()
    ]


def _read_tables(
    files: list[Path],
    value: str | None,
    columns: Mapping[str, str] | None,
    source: str,
    notes: Notes,
) -> list[Columns]:
    tables, rows = [], 0
    for path in files:
        try:
            tables.append(Columns(read_table(path, MAX_DAMAGED), columns, value))
        except EmptyTableError:
            if path == files[-1] and not tables:
                raise
            notes.warnings.append(f"{path} has no rows of numbers, and was passed over.")
            continue
        rows += len(tables[-1].table.lines)
        if rows > MAX_ROWS:
            raise InputError(f"{source}: past the limit of {MAX_ROWS:,} rows in all. Map a part.")
    return tables


def _pair_up(tables: list[Columns], notes: Notes) -> list[tuple[Columns, Columns | None]]:
    """Return the tables of readings, each with the table that places its sensors, if it must."""
    placed = [each for each in tables if each.position()]
    lists: dict[Columns, Columns] = {}
    for readings in (each for each in tables if each not in placed):
        found = [each for each in placed or _beside(readings) if site_column(readings, each)]
        if len(found) != 1:
            raise readings.no_position()
        lists[readings] = found[0]
        if not placed:
            notes.warnings.append(f"The positions were taken from {found[0].table.path}.")
    return [(each, lists.get(each)) for each in tables if each not in lists.values()]


def _beside(readings: Columns) -> list[Columns]:
    """Return the tables of positions in the same folder that are named after a column here."""
    found = []
    words = [re.split(r"[\W_]", name)[0] + "s" for name in readings.sites()]
    with suppress(OSError, InputError):
        for path in _tables_in(readings.table.path.parent):
            if any(word in path.stem.lower() for word in words):
                found.append(Columns(read_table(path)))
    return [each for each in found if each.position()]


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


def _check_alike(parts: list[TableSamples]) -> None:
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
