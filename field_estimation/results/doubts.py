"""Warnings that a map is less sure than it says, in ways that its own variance cannot show."""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.results.snapshot import Snapshot

#: Ground is far beyond this share of the samples' extent, and this many times their spacing.
_EXTENT, _SPACINGS = 0.25, 3.0
#: So much of the area must be far to be worth a warning.
_SHARE = 0.1
_MOST = 5000


def unchecked_warnings(rows: Array, final: Snapshot) -> list[str]:
    """Return a warning if a model fitted to rows (x, y, t, value) is applied far from them all."""
    places = np.unique(rows[np.isfinite(rows[:, 3]), :2], axis=0)
    if len(places) < 2:
        return []
    tree, points = scipy.spatial.KDTree(places), final.grid.points
    spacing = np.median(tree.query(places, [2])[0])
    reach = max(_EXTENT * np.ptp(places, axis=0).max(), _SPACINGS * spacing)
    share = np.mean(tree.query(points[:: len(points) // _MOST + 1])[0] > reach)
    if share < _SHARE:
        return []
    warning = (
        f"{share:.0%} of the area is more than {reach:.2g} m from any sample. The map is unsure "
        "there, and unchecked: its model and its cross-validation rest on the sampled ground "
        "alone, so the error there may be far larger. Sample that ground, or shrink the area."
    )
    return [warning]
