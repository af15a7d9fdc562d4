"""Where a robot's sensor was at any recent time, from the robot's poses."""

import math
from bisect import bisect_right

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.geometry import Array


class SensorPath:
    """The sensor's position at each pose. Between two poses it moves in a straight line."""

    def __init__(self, offset: tuple[float, float]) -> None:
        """Start with no pose. The sensor is `offset` metres ahead and left of the centre."""
        self._mount = Pose(*offset, 0.0)
        self._rows: list[tuple[float, float, float]] = []

    @property
    def latest(self) -> float:
        """The time of the last pose."""
        return self._rows[-1][0] if self._rows else -math.inf

    @property
    def rows(self) -> Array:
        """The rows (t, x, y)."""
        return np.reshape(self._rows, (-1, 3))

    def add(self, time: float, pose: Pose) -> None:
        """Note the robot's pose, unless a later one is known."""
        if time > self.latest:
            sensor = pose.place(self._mount)
            self._rows.append((time, sensor.x, sensor.y))

    def at(self, times: Array) -> Array:
        """Return where the sensor was, shape (n, 2). Beyond the known times it stands still."""
        known, xs, ys = self.rows.T
        return np.column_stack([np.interp(times, known, xs), np.interp(times, known, ys)])

    def forget_before(self, time: float) -> None:
        """Let go of the poses that no position from `time` on depends on."""
        del self._rows[: max(bisect_right(self._rows, (time, math.inf)) - 1, 0)]
