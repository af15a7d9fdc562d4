"""Making each step's measurement from the readings that came while the robot stood still."""

import math
from collections import deque
from typing import Any

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import instant
from field_estimation.network.onboard import Measurement


class Sampler:
    """Keeps the recent poses and readings. Times are in seconds of mission time.

    Attributes:
        step: The next step to be measured.
        problem: What was wrong with the last step, or "".
    """

    def __init__(self, robot: str, mission: Mission, settings: Settings) -> None:
        """Wait for the first step."""
        self._robot, self._mission, self._settings = robot, mission, settings
        self.step, self.problem = 1, ""
        self._settled, self._joined = -math.inf, False
        self._readings: deque[tuple[float, float]] = deque()
        self._poses: list[tuple[float, float, float]] = []

    @property
    def due(self) -> float:
        """When the next measurement is due."""
        schedule = self._mission.schedule
        return schedule.due(self.step) if self.step <= schedule.steps else math.inf

    @property
    def deadline(self) -> float:
        """Until when it waits for that measurement's pose and reading."""
        return instant(self.due + self._mission.window / 4)

    def rest(self, interval: float) -> float:
        """Return the seconds at rest that a sample needs, if readings are `interval` apart."""
        wait = min(1.25 * interval, self._mission.schedule.period / 2)
        return self._settings.settle + max(self._settings.average, wait)

    def moving(self, time: float) -> None:
        """Note that the robot is moving, so that no reading counts until it has settled."""
        self._settled = time + self._settings.settle
        self._readings.clear()

    def add_pose(self, time: float, pose: Pose) -> None:
        """Note where the robot was."""
        if not self._poses or time > self._poses[-1][0]:
            self._poses.append((time, pose.x, pose.y))

    def add_reading(self, time: float, value: float) -> None:
        """Note a reading. Of those before the time of averaging, only the last is kept."""
        if time > self._settled and math.isfinite(value):
            self._readings.append((time, value))
            begin = self.due - self._settings.average
            while len(self._readings) > 1 and self._readings[0][0] < begin:
                self._readings.popleft()

    def measure(self, now: float, pose: Pose | None) -> Measurement | None:
        """Return the measurement that is due, if any, given the present pose if it is fresh."""
        if now > 0 and not self._joined:  # a node that starts in mid-mission has missed nothing
            self._joined = True
            self.step = max(self.step, self._mission.schedule.step_from(now))
        late, patience = now - self.due, self._mission.window / 2
        if late < 0 or ((pose is None or not self._readings) and now < self.deadline):
            return None
        step, readings = self.step, np.array(self._readings).reshape(-1, 2)
        self.step = max(step + 1, self._mission.schedule.step_from(now))
        self._readings.clear()
        if pose is None or late >= patience:
            reason = "there was no fresh pose" if pose is None else f"it ran {late:.2f} s late"
            self.problem = f"Step {step} has no sample, because {reason}."
            self._poses = self._thinned().tolist()
            return None
        self.problem = ""
        if not len(readings):
            self.problem = f"Step {step} has no value: no finite reading came while it was at rest."
            readings = np.array([[now, math.nan]])
        self.add_pose(now, pose)
        times, xs, ys = np.transpose(self._poses)
        x, y = (float(np.interp(readings[:, 0], times, along).mean()) for along in (xs, ys))
        stamp, value = readings.mean(axis=0).tolist()
        track, self._poses = self._thinned(), []
        place: dict[str, Any] = {"stamp": instant(stamp), "x": x, "y": y, "value": value}
        return Measurement(robot=self._robot, step=step, track=track, **place)

    def _thinned(self) -> np.ndarray:
        """Return the last pose in each of the mission's `control_ticks`."""
        mission, poses = self._mission, np.reshape(self._poses, (-1, 3))
        parts = np.ceil(poses[:, 0] * mission.control_ticks / mission.schedule.period - 1e-3)
        return poses[np.diff(parts, append=math.inf) > 0]
