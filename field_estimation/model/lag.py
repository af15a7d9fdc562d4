"""A sensor's lag: a dead time d, and then a first-order response with the time constant tau.

    reading(t) = E[f(x(t - d - s))],   s exponential with the mean tau

Where the field f is close to linear over the ground covered in a few tau, that is f at the place
E[x(t - d - s)]. So the one average serves twice: over values it simulates the sensor, and over
positions it says where each reading belongs. It holds through turns and stops, and unlike a
deconvolution it adds no noise.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from field_estimation.geometry import Array

#: The average is taken over this many equally likely lags.
_NODES = 32
#: A wait of this many usual ones is a gap in the log.
_BREAK = 5


@cache
def _exponential_nodes() -> Array:
    """Return the mean of a unit exponential within each of its quantiles, so a ramp is exact."""
    edges = -np.log1p(-np.arange(_NODES) / _NODES)
    return -_NODES * np.diff((1 + edges) * np.exp(-edges), append=0.0)


@dataclass(frozen=True)
class Lag:
    """A `delay` and a `time_constant`, in seconds. The delay is negative if positions are late."""

    delay: float = 0.0
    time_constant: float = 0.0

    @property
    def mean(self) -> float:
        """How old the field is that a reading shows, on average. Zero if there is no lag."""
        return self.delay + self.time_constant

    @property
    def memory(self) -> float:
        """How far back `apply` looks."""
        return self.delay + self.time_constant * float(_exponential_nodes()[-1])

    def blur(self, times: Array, places: Array, at: Array) -> Array:
        """Return the variance, in m^2, of the places over which a reading at each time averages."""
        if not self.time_constant:
            return np.zeros(len(at))
        centres, lags = self.apply(times, places, at), self.time_constant * _exponential_nodes()
        each = Lag(self.delay).apply(times, places, (at - lags[:, None]).ravel())
        return np.sum((each.reshape(_NODES, *centres.shape) - centres) ** 2, axis=(0, 2)) / _NODES

    def apply(self, times: Array, series: Array, at: Array) -> Array:
        """Return the lagged value of each column of `series`, shape (len(at), columns).

        The series is linear between its rising `times`, and level before the first.
        """
        lags = self.delay + self.time_constant * _exponential_nodes()
        lags = lags if self.time_constant else lags[:1]
        columns = [sum(np.interp(at - lag, times, each) for lag in lags) for each in series.T]
        return np.column_stack(columns) / len(lags)

    def unplaced(self, times: Array, places: Array, at: Array) -> Array:
        """Return which readings, stamped `at`, show ground where no position was logged.

        That is in a gap, or beyond an end of the log at which the sensor was moving.
        """
        # A log that is hardly longer than the lag is all that there is to go on.
        if not self.mean or len(times) < 3 or np.ptp(times) <= 2 * abs(self.memory):
            return np.zeros(len(at), dtype=bool)
        reach = self.mean + self.time_constant
        if self.mean < 0:
            times, places, at, reach = -times[::-1], places[::-1], -at, -self.delay
        waits, moves = np.diff(times), np.hypot(*np.diff(places, axis=0).T)
        long = waits > max(_BREAK * np.median(waits), abs(self.mean) / 2)
        unseen, under_way = long & (moves > np.median(moves)), moves[0] > np.median(moves) / 2
        resumed = np.concatenate([[times[0] if under_way else -np.inf], times[1:][unseen]])
        return at - resumed[resumed.searchsorted(at, "right") - 1] < reach
