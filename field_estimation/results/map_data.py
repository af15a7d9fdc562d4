"""What every run folder holds, whether it comes from a mission or from a survey."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from field_estimation.formats.survey import Rejection, Survey
from field_estimation.formats.tables.survey_rows import Ours
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.geography import Projection

_MOST_MARKS = 2000


@dataclass(frozen=True)
class Samples:
    """The columns of samples.csv. A time is NaN, and a robot's name empty, where not known."""

    steps: Array
    robots: list[str]
    times: Array
    points: Array
    values: Array

    @classmethod
    def of(cls, readings: dict[str, Array]) -> "Samples":
        """Join robots' rows (t, x, y, value), with steps of 0."""
        rows = np.vstack([np.empty((0, 4)), *readings.values()])
        robots = [name for name, own in readings.items() for _ in range(len(own))]
        return cls(np.zeros(len(rows), int), robots, rows[:, 0], rows[:, 1:3], rows[:, 3])

    @property
    def rows(self) -> Array:
        """The rows (x, y, t)."""
        return np.column_stack([self.points, self.times])


@dataclass(frozen=True)
class MapData:
    """Where a map lies, and what it is made from, in the working frame.

    Attributes:
        origin: Added to a position to give the user's x and y.
        projection: Between those and latitude and longitude, where the map is geographic.
        tracks: Each robot's rows (t, x, y), as tracks.csv has them.
        paths: The same, joined to the samples and in order of time, as they are drawn.
        readings: If the sensor streams, each robot's rows (t, x, y, value) in order of time.
        rejected: The rows that were left out of the map, in the user's frame.
        prior: The rows (x, y, t, value, count) of earlier readings, which are in the map too.
    """

    area: Area
    origin: Array
    projection: Projection | None
    samples: Samples
    tracks: dict[str, Array]
    paths: dict[str, Array]
    readings: dict[str, Array] | None = None
    rejected: Sequence[Rejection] = ()
    prior: Array = field(default_factory=lambda: np.empty((0, 5)))

    @property
    def earlier(self) -> Array:
        """The prior's rows, or an even share of them if they are many."""
        return self.prior[:: len(self.prior) // _MOST_MARKS + 1]

    @property
    def crossed_out(self) -> list[Rejection]:
        """The rejected rows that have a place, or an even share of them if they are many."""
        placed = [each for each in self.rejected if np.isfinite(each.x)]
        return placed[:: len(placed) // _MOST_MARKS + 1]

    @property
    def reading_count(self) -> int:
        """How many of the readings are finite."""
        return sum(int(np.isfinite(own[:, 3]).sum()) for own in (self.readings or {}).values())

    def reading_counts(self, used: int) -> dict[str, int]:
        """Return what summary.json says of the readings: nothing, unless the sensor streams."""
        if self.readings is None:
            return {}
        return {"readings": sum(map(len, self.readings.values())), "readings_used": used}

    def some_readings(self, most: int) -> Samples:
        """Return about `most` of the finite readings, evenly in time, with steps of 0."""
        stride = -(-self.reading_count // most) or 1
        readings = (self.readings or {}).items()
        return Samples.of({name: own[np.isfinite(own[:, 3])][::stride] for name, own in readings})

    @property
    def survey(self) -> Survey:
        """The samples that have a reading, in the user's frame."""
        return self._survey(self.samples, "samples")

    @property
    def source(self) -> Survey:
        """What the map is made from, in the user's frame: the readings, or else the samples."""
        return self._survey(Samples.of(self.readings), "readings") if self.readings else self.survey

    def _survey(self, samples: Samples, ours: Ours) -> Survey:
        read = np.isfinite(samples.values) | (ours == "readings")
        name, lines = f"{ours}.csv", np.arange(len(read)) + 2
        return Survey(
            points=samples.points[read] + self.origin,
            values=samples.values[read],
            times=samples.times[read] if np.isfinite(samples.times).all() else None,
            robots=list(compress(samples.robots, read)) if any(samples.robots) else None,
            projection=self.projection,
            rejected=[Rejection(name, line, "no reading") for line in lines[~read].tolist()],
            ours=ours,
            sources=np.full(read.sum(), name, object),
            lines=lines[read],
        )
