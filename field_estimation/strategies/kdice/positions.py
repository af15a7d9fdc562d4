"""Where a robot last heard that each robot was. Flooded, these positions are the dictionary."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.distributed.flooding import Flood


class Positions(Flood[int, list[float]]):
    """The newest row (robot, step, x, y) of each robot, by its number."""

    def __init__(self, starts: Array) -> None:
        """Start with every robot at its start, as of step 0."""
        super().__init__()
        self.held = {robot: [robot, 0, *start] for robot, start in enumerate(starts.tolist())}

    @property
    def rows(self) -> Array:
        """Every robot's row, in order."""
        return np.array(list(self.held.values()))

    def is_news(self, key: int, value: list[float]) -> bool:
        """Return whether a row is of a robot of the fleet, and of a later step."""
        return key in self.held and value[1] > self.held[key][1]


def entries_of(rows: Array, step: int) -> list[tuple[int, list[float]]]:
    """Return rows with their robots' numbers, less any that are impossible at `step`."""
    possible = np.isfinite(rows).all(axis=1) & (rows[:, 1] <= step)
    return [(int(row[0]), row) for row in rows[possible].tolist()]
