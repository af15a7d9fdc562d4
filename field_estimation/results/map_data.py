"""What every run folder holds, whether it comes from a mission or from a survey."""

from collections import Counter
from dataclasses import dataclass
from itertools import compress

import numpy as np

from field_estimation.formats.tables.survey import Survey
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.geography import Projection


@dataclass(frozen=True)
class Samples:
    """The columns of samples.csv. A time is NaN, and a robot's name empty, where not known."""

    steps: Array
    robots: list[str]
    times: Array
    points: Array
    values: Array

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
    """

    area: Area
    origin: Array
    projection: Projection | None
    samples: Samples
    tracks: dict[str, Array]
    paths: dict[str, Array]

    @property
    def survey(self) -> Survey:
        """The samples that have a reading, in the user's frame."""
        samples, read = self.samples, np.isfinite(self.samples.values)
        return Survey(
            points=samples.points[read] + self.origin,
            values=samples.values[read],
            times=samples.times[read] if np.isfinite(samples.times).all() else None,
            robots=list(compress(samples.robots, read)) if any(samples.robots) else None,
            projection=self.projection,
            skipped=+Counter({"no reading": int(np.sum(~read))}),
        )
