"""The samples that the fleet has taken, as rows (x, y, step)."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.thinning import coarse_to_fine

#: Memory, messages and the cost of a step stop growing at this many samples.
MAX_TAKEN = 600


def merge(step: int, *lists: Array) -> Array:
    """Return the samples up to `step` in any of the lists, newest first.

    If there are too many, only the newest in each square of a grid is kept. The answer does not
    depend on the order of the lists, so robots that exchange theirs agree.
    """
    rows = np.vstack(lists)
    rows = np.unique(rows[np.isfinite(rows).all(axis=1) & (rows[:, 2] <= step)], axis=0)
    rows = rows[np.argsort(-rows[:, 2], kind="stable")]
    if len(rows) <= MAX_TAKEN:
        return rows
    return rows[np.sort(coarse_to_fine(rows[:, :2], ranked=True)[:MAX_TAKEN])]
