"""Averaging a stream of readings into bins along the track."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.lag import Lag


def bin_readings(readings: Array, labels: Array, lag: Lag) -> Array:
    """Return a row (x, y, t, value, count) for each label, from one sensor's rows (t, x, y, value).

    The readings are in order of time. One with a negative label only shows where the sensor was
    before. A bin lies where its readings belong, given the `lag`. `count` is how many independent
    readings it is worth.
    """
    used = (labels >= 0) & np.isfinite(readings[:, 3])
    if not used.any():
        return np.empty((0, 5))
    times, values = readings[used, 0], readings[used, 3]
    places = lag.apply(readings[:, 0], readings[:, 1:3], times)
    _, owners, counts = np.unique(labels[used], return_inverse=True, return_counts=True)
    sums = [np.bincount(owners, each) for each in (*places.T, times - lag.mean, values)]
    return np.column_stack([*(sums / counts), counts])
