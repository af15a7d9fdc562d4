"""What the stations' tiles say so far to a mission's objective.

A tile has only a mean and a variance, so the field is taken as normal here. The run folder's
answer does not assume that.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.contour import zero_crossings
from field_estimation.model.objective import Objective
from field_estimation.network.messages import Tile
from field_estimation.results.answers.wording import surface
from field_estimation.wording import number

#: The standard normal score of a probability of 95%.
_SURE = 1.645
#: At most this many pixels in doubt are marked.
_MOST_MARKS = 3000
#: Tiles that would need a larger image than this are not on one grid.
_MOST_PIXELS = 4_000_000


def _no_points() -> Array:
    return np.empty((0, 2))


@dataclass(frozen=True)
class LiveAnswer:
    """The answer in `words`, the ends of each segment of an `outline`, and other points."""

    words: str = ""
    outline: Array = field(default_factory=_no_points)
    doubt: Array = field(default_factory=_no_points)
    peak: Array = field(default_factory=_no_points)

    @classmethod
    def of(cls, objective: Objective, tiles: Collection[Tile]) -> "LiveAnswer":
        """Answer from each station's latest tile, leaving out any that has fallen silent."""
        newest = max((tile.step for tile in tiles), default=0)
        tiles = [tile for tile in tiles if tile.step >= newest - 1 and len(tile.points)]
        if objective.kind == "map" or not tiles:
            return cls()
        rows = np.vstack([np.column_stack([t.points, t.mean, t.variance]) for t in tiles])
        points, mean, deviation = rows[:, :2], rows[:, 2], np.sqrt(np.maximum(rows[:, 3], 0))
        if sign := objective.sign:
            best = int(np.argmax(sign * mean))
            could = sign * (mean[best] - mean) <= _SURE * np.hypot(deviation, deviation[best])
            words = f"{objective.kind} {number(mean[best])} +/- {number(deviation[best])}"
            return cls(words, doubt=_thinned(points[could]), peak=points[[best]])
        excess = mean - objective.value
        undecided = np.abs(excess) <= _SURE * deviation
        spacing = _spacing(max(tiles, key=lambda tile: len(tile.points)).points)
        above, open_ = (surface(spacing**2 * which.sum()) for which in (excess > 0, undecided))
        # RViz's font has nothing but ASCII.
        words = f"above {objective.value:g}: {above}, undecided: {open_}".replace("²", "^2")
        return cls(words, _outline(points, excess, spacing), _thinned(points[undecided]))


def _thinned(points: Array) -> Array:
    return points[:: -(-len(points) // _MOST_MARKS) or 1]


def _spacing(points: Array) -> float:
    """Return the width of a tile's pixels, or 0 if it has only one."""
    gaps = np.concatenate([np.diff(np.unique(axis)) for axis in points.T])
    return float(gaps.min()) if len(gaps) else 0.0


def _outline(points: Array, excess: Array, spacing: float) -> Array:
    low = points.min(axis=0)
    if not spacing or np.prod(np.ptp(points, axis=0) / spacing + 1) > _MOST_PIXELS:
        return _no_points()
    columns, rows = np.round((points - low) / spacing).astype(int).T
    image = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    image[rows, columns] = excess
    x, y = (low[axis] + spacing * np.arange(image.shape[1 - axis]) for axis in (0, 1))
    return zero_crossings(x, y, image).reshape(-1, 2)
