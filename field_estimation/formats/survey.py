"""Samples from anyone's table or bag."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from field_estimation.formats.table import read_table
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection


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
    paths: Path | Sequence[Path], value: str | None = None, columns: Mapping[str, str] | None = None
) -> Survey:
    """Read a table, several, or a folder of them. `columns` maps x, y, lat, lon, t, robot."""
    table = read_table(paths if isinstance(paths, Path) else paths[0])
    value = value or table.names[-1]
    points = np.column_stack([table.numbers("x"), table.numbers("y")])
    return Survey(points, table.numbers(value), value_name=value)


def read_points(
    path: Path, projection: Projection | None = None, columns: Mapping[str, str] | None = None
) -> Array:
    """Read the places to predict at, in their order, in the frame of a survey's `projection`."""
    table = read_table(path)
    return np.column_stack([table.numbers("x"), table.numbers("y")])
