"""The points of `--at`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.columns import Columns
from field_estimation.formats.tables.positions import look_like_degrees, project, read_pairs
from field_estimation.formats.tables.table import read_table
from field_estimation.formats.tables.times import read_times
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection


@dataclass(frozen=True)
class Targets:
    """Points in a survey's frame, and their times on its clock if both have times."""

    points: Array
    times: Array | None
    warnings: Sequence[str] = ()


def read_targets(path: Path, survey: Survey, columns: Mapping[str, str] | None) -> Targets:
    """Read every row of a table, in order. The survey's `columns` apply where it has them too."""
    table = read_table(path)
    chosen = {
        role: name for role, name in (columns or {}).items() if name.lower() in ("", *table.names)
    }
    found = Columns(table, chosen)
    notes: list[str] = []
    points = _points(found, survey.projection, notes)
    if survey.times is None or not (moments := read_times(found, notes.append)):
        return Targets(points, None, notes)
    times, dated = moments.seconds, moments.dated
    if np.isnan(times).any():
        line = table.lines[int(np.isnan(times).argmax())]
        raise InputError(
            f"{path}, line {line}: the time is missing. Give every point one, or none."
        )
    if not dated:
        return Targets(points, times, notes)
    if survey.epoch is None:
        raise InputError(f"{path} has dates, but the survey has none. Give t in its seconds.")
    return Targets(points, times - survey.epoch, notes)


def _points(found: Columns, projection: Projection | None, notes: list[str]) -> Array:
    """Return the places in the survey's frame. None is skipped, so results line up with rows."""
    path = found.table.path
    pairs, geographic = read_pairs(found, projection is not None, notes.append)
    if projection is None:
        if geographic:
            raise InputError(f"{path}: the survey has no latitude and longitude. Give x and y.")
        return pairs
    if geographic:
        return project(path, pairs, projection)
    origin = np.array([projection.longitude, projection.latitude])
    if look_like_degrees(pairs) and np.abs(np.median(pairs, axis=0) - origin).max() < 5:
        raise InputError(f"{path}: x and y look like degrees. Name the columns lon and lat.")
    return pairs
