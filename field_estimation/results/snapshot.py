"""A map at one time."""

from dataclasses import dataclass, replace

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.model.kriging.posterior import Prediction


@dataclass(frozen=True)
class Snapshot:
    """The map at one step and time, and the truth if known, at `grid.points`."""

    step: int
    time: float
    grid: Grid
    map: Prediction
    truth: Array | None
    variance_scale: float

    @property
    def rmse(self) -> float | None:
        """The root mean square error of the mean."""
        if self.truth is None:
            return None
        return float(np.sqrt(np.mean((self.map.mean - self.truth) ** 2)))

    @property
    def predicted_error(self) -> float:
        """The RMSE that the map expects of itself: the root of its mean variance."""
        return float(np.sqrt(self.map.variance.mean()))

    @property
    def coverage(self) -> float | None:
        """The share of pixels whose 95% interval holds the truth."""
        if self.truth is None:
            return None
        low, high = self.map.interval()
        return float(np.mean((low <= self.truth) & (self.truth <= high)))

    def coarsened(self, most_pixels: int, most_across: int) -> "Snapshot":
        """Return every k-th pixel each way, or this snapshot if it is small enough."""
        grid = self.grid
        ratio = max(np.sqrt(len(grid.points) / most_pixels), max(grid.inside.shape) / most_across)
        for stride in range(int(np.ceil(ratio)), 1, -1):
            rows, columns = (
                np.minimum(np.arange(0, count, stride) + stride // 2, count - 1)
                for count in grid.inside.shape
            )
            chosen = np.ix_(rows, columns)
            inside = grid.inside[chosen]
            if not inside.any():  # a thin area can slip between coarse pixels
                continue
            kept = (np.cumsum(grid.inside).reshape(grid.inside.shape) - 1)[chosen][inside]
            return replace(
                self,
                grid=Grid(grid.x[columns], grid.y[rows], inside, stride * grid.resolution),
                map=self.map.some(kept),
                truth=None if self.truth is None else self.truth[kept],
            )
        return self
