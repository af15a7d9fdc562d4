"""Making each step's measurement from a robot's poses and its sensor's readings."""

import math
from collections import deque

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.controller.sensor_path import SensorPath
from field_estimation.controller.settings import Settings
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import instant
from field_estimation.network.onboard import Measurement, PlacedReadings


class Sampler:
    """Averages the readings that come while the robot stands still. Times are mission time.

    Attributes:
        step: The next step to be measured.
        problem: What was wrong with the last step, or "".
    """

    def __init__(self, robot: str, mission: Mission, settings: Settings) -> None:
        """Wait for the first step."""
        self._robot, self._mission, self._settings = robot, mission, settings
        self.step, self.problem = 1, ""
        self._settled, self._joined, self._answered = -math.inf, False, 0
        self._readings: deque[tuple[float, float]] = deque()
        self._track: list[tuple[float, float, float]] = []
        self._path = SensorPath(mission.sensor.offset)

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
        if time > self._path.latest:
            self._track.append((time, pose.x, pose.y))
            self._path.add(time, pose)

    def add_reading(self, time: float, value: float) -> None:
        """Note a reading. Of those before the time of averaging, only the last is kept."""
        if time > self._settled and math.isfinite(value):
            self._readings.append((time, value))
            begin = self.due - self._settings.average
            while len(self._readings) > 1 and self._readings[0][0] < begin:
                self._readings.popleft()

    def expect_no_more(self) -> None:
        """Note that the sensor has said all that it will in this step, finite or not."""
        self._answered = self.step

    def batch(self, now: float) -> PlacedReadings | None:
        """Return the readings that are due to be sent. At rest there are none but the sample."""
        return None

    def measure(self, now: float, pose: Pose | None) -> Measurement | None:
        """Return the measurement that is due, if any, given the present pose if it is fresh."""
        mission, schedule = self._mission, self._mission.schedule
        if now > 0 and not self._joined:  # a node that starts in mid-mission has missed nothing
            self._joined = True
            self.step = max(self.step, schedule.step_from(now))
        late = now - self.due
        if late < 0 or ((pose is None or self._awaits_reading()) and now < self.deadline):
            return None
        step, self.step = self.step, max(self.step + 1, schedule.step_from(now))
        if pose is None or late >= mission.window / 2:
            reason = "there was no fresh pose" if pose is None else f"it ran {late:.2f} s late"
            self.problem = f"Step {step} has no sample, because {reason}."
            self._track = self._thinned().tolist()
            self._forget(now)
            return None
        self.problem = ""
        self.add_pose(now, pose)
        stamp, x, y, value = self._sample(step) or (now, pose.x, pose.y, math.nan)
        track, self._track = self._thinned(), []
        self._forget(now)
        return Measurement(
            stamp=instant(stamp),
            robot=self._robot,
            step=step,
            x=x,
            y=y,
            value=value,
            route=pose.position[None],
            track=track,
        )

    def _awaits_reading(self) -> bool:
        return not self._readings and self._answered != self.step

    def _sample(self, step: int) -> tuple[float, ...] | None:
        """Return the step's (t, x, y, value), at the place that a lagging sensor has sensed."""
        if not self._readings:
            self.problem = f"Step {step} has no value: no finite reading came while it was at rest."
            return None
        (times, values), path = np.transpose(self._readings), self._path.rows
        x, y = self._mission.sensor.lag.apply(path[:, 0], path[:, 1:], times).mean(axis=0).tolist()
        return float(times.mean()), x, y, float(values.mean())

    def _forget(self, now: float) -> None:
        self._readings.clear()
        self._path.forget_before(now - self._mission.sensor.lag.memory)

    def _thinned(self) -> Array:
        """Return the last pose in each of the mission's `control_ticks`."""
        mission, poses = self._mission, np.reshape(self._track, (-1, 3))
        parts = np.ceil(poses[:, 0] * mission.control_ticks / mission.schedule.period - 1e-3)
        return poses[np.diff(parts, append=math.inf) > 0]
