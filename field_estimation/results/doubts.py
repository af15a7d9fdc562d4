"""Warnings that a map is wrong, or less sure than it says, in ways its variance cannot show."""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.fitting.plausibility import MOST_OVERSHOOT, overshoot
from field_estimation.results.snapshot import Snapshot

#: Ground is far beyond this share of the samples' extent, and this many times their spacing.
_EXTENT, _SPACINGS = 0.25, 3.0
#: So much of the area must be far to be worth a warning.
_SHARE = 0.1
_MOST = 5000
#: Fewer readings than this show neither a field's range nor its sign.
_LEAST = 10
#: So much of a map must be below zero, by so much of the largest reading, to be worth a warning.
_NEGATIVE, _DEPTH = 0.01, 1e-3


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


def range_warnings(readings: Array, final: Snapshot, transform: str) -> list[str]:
    """Return warnings if a map is far outside its readings' range, or has a sign that none has."""
    readings, mean, warnings = readings[np.isfinite(readings)], final.map.mean, []
    if len(readings) < _LEAST or not np.ptp(readings):
        return []
    low, high = readings.min(), readings.max()
    if overshoot(mean, readings) > MOST_OVERSHOOT:
        cure = (
            "Look for wild readings or wrong positions, or set model.space.kernel=exponential and "
            "model.trend=constant, which keep near the readings."
            if transform == "none"
            else f"Under model.transform: {transform} the mean rises where the map is unsure, so "
            "go by lower and upper in map.csv, or sample that ground."
        )
        warnings.append(
            f"The map runs from {mean.min():.3g} to {mean.max():.3g}, far beyond the readings, "
            f"which run from {low:.3g} to {high:.3g}. No reading bears that out. {cure}"
        )
    if low >= 0 and np.mean(mean < -_DEPTH * high) >= _NEGATIVE:
        warnings.append(
            f"No reading is negative, but the map is below zero at {np.mean(mean < 0):.0%} of its "
            f"pixels, down to {mean.min():.3g}. If the quantity cannot be negative, set "
            "model.transform to sqrt or log."
        )
    if high <= 0 and np.mean(mean > -_DEPTH * low) >= _NEGATIVE:
        warnings.append(
            f"No reading is positive, but the map is above zero at {np.mean(mean > 0):.0%} of its "
            f"pixels, up to {mean.max():.3g}. If the quantity cannot be positive, map its "
            "negative, with model.transform set to sqrt or log."
        )
    return warnings
