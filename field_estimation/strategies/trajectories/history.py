"""The samples that the fleet has taken, as rows (x, y, step)."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area

#: Memory, messages and the cost of a step stop growing at this many samples.
MAX_TAKEN = 600


def merge(area: Area, step: int, *lists: Array) -> Array:
    """Return the samples up to `step` in any of the lists, newest first.

    If there are too many, only the newest in each square of a grid is kept. The answer does not
    depend on the order of the lists, so robots that exchange theirs agree.
    """
    rows = np.vstack(lists)
    rows = np.unique(rows[np.isfinite(rows).all(axis=1) & (rows[:, 2] <= step)], axis=0)
    rows = rows[np.argsort(-rows[:, 2], kind="stable")]
    side = np.sqrt(area.shape.area / MAX_TAKEN) / 2
    while len(rows) > MAX_TAKEN:
        squares = np.floor((rows[:, :2] - area.low) / side)
        rows = rows[np.sort(np.unique(squares, axis=0, return_index=True)[1])]
        side *= 1.2
    return rows
