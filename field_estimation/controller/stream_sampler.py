"""Giving each reading of a streaming sensor the sensor's position at the reading's own stamp."""

import math
from bisect import bisect_right

import numpy as np

from field_estimation.controller.sampler import Sampler
from field_estimation.controller.settings import Settings
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import instant
from field_estimation.network.onboard import PlacedReadings

#: A reading is known by its time, so one that is no later than the last is put this much after it.
_APART = 1e-6
#: A reading may come this many seconds after its stamp, and still find the poses round it.
_LATEST = 5.0


class StreamSampler(Sampler):
    """Never needs the robot to rest. A step's sample is its last finite reading.

    A reading waits for the first pose after its stamp. Where poses are more than two `pose_timeout`
    apart, nobody knows where the readings between them were taken, and they are left out.
    """

    def __init__(self, robot: str, mission: Mission, settings: Settings) -> None:
        """Wait for the first reading."""
        super().__init__(robot, mission, settings)
        self._times: list[float] = []
        self._values: list[float] = []
        self._newest, self._batch_due = 0.0, mission.batch_period
        #: Of the present step: its last finite reading, and how many readings had no pose.
        self._last: tuple[float, ...] | None = None
        self._unplaced = 0

    def rest(self, interval: float) -> float:
        """Return no time."""
        return 0.0

    def add_reading(self, time: float, value: float) -> None:
        """Note a reading of the mission, finite or not."""
        if time > 0 and self.due < math.inf:
            self._newest = instant(max(time, self._newest + _APART))
            self._times.append(self._newest)
            self._values.append(value)

    def add_readings(self, times: Array, values: Array) -> None:
        """Note many readings at once, whose times are known to rise."""
        self._times += times.tolist()
        self._values += values.tolist()

    def batch(self, now: float) -> PlacedReadings | None:
        """Return the readings since the last batch, at each `batch_period` and at each step."""
        if now < min(self._batch_due, self.due) or self.due == math.inf:
            return None
        self._batch_due, gap = now + self._mission.batch_period, 2 * self._settings.pose_timeout
        count = bisect_right(self._times, max(self._path.latest, now - gap))
        times, values = np.array(self._times[:count]), np.array(self._values[:count])
        del self._times[:count], self._values[:count]
        known = np.concatenate([[-math.inf], self._path.rows[:, 0], [math.inf]])
        after = np.searchsorted(known, times)
        placed = (known[after] - known[after - 1] <= gap) | (known[after] == times)
        if len(known) > 2:  # until the first step it stands, so any pose serves
            placed |= times <= self._mission.schedule.due(1)
        self._unplaced += count - int(placed.sum())
        if not placed.any():
            return None
        rows = np.column_stack([times[placed], self._path.at(times[placed]), values[placed]])
        self._path.forget_before(times[-1] - _LATEST)
        for row in rows[np.isfinite(rows[:, 3])][-1:].tolist():
            self._last = tuple(row)
        return PlacedReadings(stamp=now, robot=self._robot, readings=rows)

    def _awaits_reading(self) -> bool:
        return False

    def _sample(self, step: int) -> tuple[float, ...] | None:
        if self._unplaced:
            self.problem = f"Step {step} lost {self._unplaced:,} readings, which had no fresh pose."
        elif self._last is None:
            self.problem = f"Step {step} has no value: no finite reading came."
        return self._last

    def _forget(self, now: float) -> None:
        self._last, self._unplaced = None, 0
        self._path.forget_before(min([now, *self._times[:1]]) - _LATEST)


def make_sampler(robot: str, mission: Mission, settings: Settings) -> Sampler:
    """Return the sampler that the mission's sensor needs."""
    return (StreamSampler if mission.streams else Sampler)(robot, mission, settings)
