"""Which samples lie on ground that was visited twice.

Along a track, place and time go together, so whatever the readings do could be put down to either.
Only a return tells them apart. All is in the fit's own units.
"""

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array
from field_estimation.model.fitting.validation import ground_distances

#: Samples within this share of the survey's duration count as one pass.
PASS = 0.05
#: On a track, one of a sample's nearest few was usually read within this share of the duration.
_NEAREST, _SOON = 4, 0.015


def is_track(rows: Array, targets: Array) -> bool:
    """Return whether samples (x, y, t) that are neighbours were mostly read one after another."""
    near = KDTree(rows[:, :2]).query(rows[targets, :2], _NEAREST + 1)[1]
    waits = np.abs(rows[near, 2] - rows[targets, 2, None])
    waits[near == targets[:, None]] = np.inf
    return bool(np.median(waits.min(axis=1)) < _SOON)


def revisited(rows: Array, targets: Array) -> Array:
    """Return which `targets` have another visit close by: nearer than the next lane would be.

    That is a return after a while away, or a long stay.
    """
    distances = ground_distances(rows[:, :2], np.random.default_rng(0))
    reach = 1.6 * np.median(distances) if len(distances) else 0.0
    found = []
    for x, y, t in rows[targets]:
        gaps = np.hypot(rows[:, 0] - x, rows[:, 1] - y)
        returned = np.any(np.diff(np.sort(rows[gaps <= reach, 2])) > PASS)
        found.append(returned or np.any(np.abs(rows[gaps <= reach / 4, 2] - t) > PASS))
    return np.array(found)
