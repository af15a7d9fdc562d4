"""The live map as a robot has it: the part of the stations' tiles that lies in its cell."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.network.messages import Tile


@dataclass(frozen=True)
class LiveMap:
    """The field's `mean` and `variance` at `points`, shape (n, 2). There may be none."""

    points: Array
    mean: Array
    variance: Array

    @classmethod
    def within(cls, cell: Array, tiles: Collection[Tile]) -> "LiveMap":
        """Join the pixels of some tiles that lie in the polygon of a cell's corners."""
        each = (np.column_stack([tile.points, tile.mean, tile.variance]) for tile in tiles)
        rows = np.vstack([np.empty((0, 4)), *each])
        shape = shapely.Polygon(cell if len(cell) > 2 else None)
        rows = rows[shapely.intersects_xy(shape, rows[:, 0], rows[:, 1])]
        return cls(rows[:, :2], rows[:, 2], rows[:, 3])
