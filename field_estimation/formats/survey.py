"""What every reader of samples returns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection
from field_estimation.model.screening.outliers import Outlier, find_outliers

Ours = Literal["", "samples", "readings"]
_PER_SAMPLE = ("points", "values", "times", "headings", "flags", "sources", "lines")


class Rejection(NamedTuple):
    """A row that is in no map.

    Attributes:
        source: The name of its file, or its topic in a bag.
        line: Its line in the file, or its number among the topic's messages, from 1.
        reason: A short phrase, the same for all rows of its kind.
        value: Its reading, as the source has it.
        t: With `x` and `y`, when and where it was in the survey's frame. NaN if not known.
    """

    source: str
    line: int
    reason: str
    value: str = ""
    t: float = np.nan
    x: float = np.nan
    y: float = np.nan


@dataclass(frozen=True)
class Survey:
    """Finite `values` at `points`, shape (n, 2), with a time in seconds and a robot for each.

    With a `projection` the points are its local metres; without one, the source's own x and y.
    Where the source has dates, `times` count from the first sample, and `epoch` is that moment in
    seconds since 1970 UTC. `headings` are in radians from x towards y, and NaN where unknown.
    `ours` says what the rows are, if this package wrote them. Their points are then the sensor's,
    and "readings" may have values of NaN.

    `rejected` are the rows that are not among them. `flags` has a phrase for each sample that the
    source itself casts doubt on, such as "confidence is 0", and "" for the others. `sources` and
    `lines` say where each sample came from, as in `Rejection`.
    """

    points: Array
    values: Array
    times: Array | None = None
    robots: Sequence[str] | None = None
    projection: Projection | None = None
    value_name: str = "value"
    warnings: Sequence[str] = ()
    epoch: float | None = None
    headings: Array | None = None
    ours: Ours = ""
    rejected: Sequence[Rejection] = ()
    flags: Array | None = None
    sources: Array | None = None
    lines: Array | None = None

    @property
    def skipped(self) -> Counter[str]:
        """How many rows were rejected, by reason."""
        return Counter(each.reason for each in self.rejected)

    def faults(self) -> Array:
        """Return why each sample is suspect, or "": its flag, or else its kind of outlier."""
        reasons = np.full(len(self.values), "", object) if self.flags is None else self.flags.copy()
        unflagged = reasons == ""
        rest = self.take(unflagged)
        times = np.zeros(len(rest.values)) if rest.times is None else rest.times
        # With no times, the order of the rows is most often that of the driving.
        tracks = [*rest.rows_by_robot().values()] or [np.arange(len(times))] * (rest.times is None)
        found = find_outliers(np.column_stack([rest.points, times]), rest.values, tracks)
        names = [kind.name.lower() if kind else "" for kind in Outlier]
        reasons[unflagged] = np.array(names, object)[found]
        return reasons

    def take(self, rows: Array) -> "Survey":
        """Return the survey with only some of its samples, chosen by index or by mask."""
        columns = {name: getattr(self, name) for name in _PER_SAMPLE}
        taken = {name: column[rows] for name, column in columns.items() if column is not None}
        if self.robots is not None:
            taken["robots"] = tuple(np.array(self.robots, dtype=object)[rows])
        return replace(self, **taken)

    def paths(self) -> dict[str, Array]:
        """Return each robot's points in order of time."""
        return {robot: self.points[own] for robot, own in self.rows_by_robot().items()}

    def rows_by_robot(self) -> dict[str, Array]:
        """Return the indices of each robot's samples, in order of time.

        Samples that name no robot are one path only if they have times, and few share one. Else
        they come from fixed sensors, or are in no known order.
        """
        count = len(self.points)
        order = np.arange(count) if self.times is None else np.argsort(self.times, kind="stable")
        if self.robots is None:
            driven = self.times is not None and len(np.unique(self.times)) > count / 2
            return {"robot": order} if driven else {}
        rows: dict[str, list[int]] = {}
        for row in order.tolist():
            rows.setdefault(self.robots[row], []).append(row)
        return {robot: np.array(own) for robot, own in rows.items()}
