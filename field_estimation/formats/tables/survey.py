"""Samples from anyone's tables."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.dialect import EmptyTableError
from field_estimation.formats.tables.positions import look_like_degrees, project
from field_estimation.formats.tables.survey_rows import Notes, TableSamples, read_rows, site_column
from field_estimation.formats.tables.table import MAX_BYTES, MAX_DAMAGED, MAX_ROWS, read_table
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection, stretch

MAX_FILES = 1000
SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Survey:
    """Finite `values` at `points`, shape (n, 2), with a time in seconds and a robot for each.

    With a `projection` the points are its local metres; without one, the source's own x and y.
    `skipped` counts what was left out, by reason. Where the source has dates, `times` count from
    the first sample, and `epoch` is that moment in seconds since 1970 UTC.
    """

    points: Array
    values: Array
    times: Array | None = None
    robots: Sequence[str] | None = None
    projection: Projection | None = None
    value_name: str = "value"
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: Sequence[str] = ()
    epoch: float | None = None

    def paths(self) -> dict[str, Array]:
        """Return each robot's points in order of time.

        Samples that name no robot are one path only if they have times, and few share one. Else
        they come from fixed sensors, or are in no known order.
        """
        count = len(self.points)
        order = np.arange(count) if self.times is None else np.argsort(self.times, kind="stable")
        if self.robots is None:
            driven = self.times is not None and len(np.unique(self.times)) > count / 2
            return {"robot": self.points[order]} if driven else {}
        rows: dict[str, list[int]] = {}
        for row in order.tolist():
            rows.setdefault(self.robots[row], []).append(row)
        return {robot: self.points[own] for robot, own in rows.items()}


def read_survey(
    paths: str | Path | Sequence[str | Path],
    value: str | None = None,
    columns: Mapping[str, str] | None = None,
    projection: Projection | None = None,
) -> Survey:
    """Read a table, several, or a folder of them.

    `value` names the column of readings. `columns` names those for any of x, y, lat, lon, t, date
    and robot, where '' means none. Latitude and longitude go into the frame of `projection`, by
    default one about the samples.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    source, notes = ", ".join(map(str, given)), Notes()
    tables = _read_tables(_files(given, source), value, columns, source, notes)
    parts = [read_rows(each, sites, notes) for each, sites in _pair_up(tables, notes)]
    _check_alike(parts)
    keep = _first_of_each(parts, notes)
    if not keep.any():
        counts = ", ".join(f"{reason}: {count}" for reason, count in (+notes.skipped).items())
        raise InputError(f"{source}: every row was skipped ({counts}). Check the columns.")
    points = np.concatenate([part.pairs for part in parts])[keep]
    points, projection = _in_plane(points, parts[0], projection, source, notes)
    times, epoch = _times(parts, keep, notes)
    table = parts[0].table
    return Survey(
        points,
        np.concatenate([part.values for part in parts])[keep],
        times,
        _robots(parts, keep),
        projection,
        table.titles[table.names.index(parts[0].value.name)],
        +notes.skipped,
        tuple(dict.fromkeys(notes.warnings)),
        epoch,
    )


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
        return [folder / "samples.csv"]  # a run folder, whose other tables are results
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
    """Return which samples to keep: our own logs may hold a step of a robot more than once."""
    keep: list[bool] = []
    seen: dict[tuple[float, str], float] = {}
    clashes = 0
    for part in parts:
        if part.steps is None or part.robots is None:
            keep += [True] * len(part.values)
            continue
        keys = zip(part.steps.tolist(), part.robots.tolist(), strict=True)
        for key, value in zip(keys, part.values.tolist(), strict=True):
            keep.append(key not in seen)
            clashes += seen.setdefault(key, value) != value
    notes.skipped["repeated"] += keep.count(False)
    if clashes:
        notes.warnings.append(
            f"A robot's step came again with another reading ({clashes} in all), and the first was "
            "kept. If the logs are of different missions, map them apart."
        )
    return np.array(keep, dtype=bool)


def _in_plane(
    pairs: Array, first: TableSamples, projection: Projection | None, source: str, notes: Notes
) -> tuple[Array, Projection | None]:
    if not first.geographic:
        if first.steps is None and look_like_degrees(pairs):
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
