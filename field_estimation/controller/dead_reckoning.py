"""A pose in every control cycle, from a few satellite fixes a second and a faster heading.

Places are complex numbers, x + iy. The base reckons a path d(t) in the frame of its heading: from
its odometry, or with a compass from the speed that it was told to drive. Between fixes

    p(t) = p(fix) + a (d(t) - d(fix))

where the factor a turns and scales that frame into the working frame. This is linear in p and a, so
a Kalman filter on the two needs no good first guess, and reversing or turning cannot mislead it. A
compass fixes a, as a current would drag a boat's course away from its heading.
"""

import cmath
import math
from collections import deque

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.controller.topic_monitor import TopicMonitor

#: The variance of a at the start (about 20 degrees each way), and what a metre of driving adds.
_FIRST_DOUBT, _DRIFT = 0.25, 1e-3
#: The error of a reckoned stretch, as a share of its length.
_ODOMETRY_SLIP, _COMMAND_SLIP = 0.05, 0.5
#: Seconds for which a fix's error persists, so that averaging for longer gains nothing.
_WANDER = 5.0


class DeadReckoning:
    """Joins fixes to headings. Times are in seconds of ROS time.

    Attributes:
        fixes: How that topic is doing.
    """

    def __init__(self, settings: Settings, start_heading: float, heading_offset: float) -> None:
        """Wait for both. `start_heading` is for odometry, and `heading_offset` for a compass."""
        self._settings, self._start_heading = settings, start_heading
        self.fixes = TopicMonitor(settings.fix_timeout)
        self._path: deque[tuple[float, complex]] = deque()
        self._yaw, self._slip = 0.0, _COMMAND_SLIP
        self._odometry: complex | None = None
        self._fixed, self._reckoned = -math.inf, 0j
        self._state = np.array([0, cmath.rect(1, heading_offset)])
        self._P = np.zeros((2, 2), complex)

    def compass(self, yaw: float, speed: float, time: float) -> None:
        """Take a yaw from east, and the speed at which the base was told to drive until now."""
        elapsed = min(self._since(time), self._settings.pose_timeout)
        if math.isfinite(yaw):
            self._extend(cmath.rect(speed * elapsed, yaw), yaw, time)

    def odometry(self, pose: Pose, time: float) -> None:
        """Take a pose from any zero. The first is taken to face `start_heading`."""
        if not math.isfinite(pose.x + pose.y + pose.heading):
            return
        place, limits = complex(pose.x, pose.y), self._settings
        ample = 2 * self._since(time) + limits.pose_timeout
        spun = abs(math.remainder(pose.heading - self._yaw, math.tau)) / limits.max_turn_rate
        driven = abs(place - (self._odometry or 0)) / limits.max_speed
        if self._odometry is None or max(driven, spun) > ample:
            # Its zero is new. Turn the path and a, so that the robot's pose stays as it was.
            if self._odometry is None:
                self._yaw = self._start_heading - cmath.phase(self._state[1])
            turn = cmath.rect(1, pose.heading - self._yaw)
            self._path = deque((when, turn * where) for when, where in self._path)
            self._reckoned, self._state[1] = turn * self._reckoned, self._state[1] / turn
            self._P = np.diag([self._P[0, 0], _FIRST_DOUBT])
            self._odometry, self._slip = place, _ODOMETRY_SLIP
        self._extend(place - self._odometry, pose.heading, time)
        self._odometry = place

    def _since(self, time: float) -> float:
        """Return the seconds since the last heading. A clock that went back voids the fix."""
        if self._path and time < self._path[-1][0]:
            self._path, self._fixed = deque([(time, self._path[-1][1])]), -math.inf
        return time - self._path[-1][0] if self._path else 0.0

    def _extend(self, step: complex, yaw: float, time: float) -> None:
        self._path.append((time, step + (self._path[-1][1] if self._path else 0)))
        self._yaw = yaw
        while self._path[0][0] < time - self._settings.fix_timeout:
            self._path.popleft()

    def fix(self, place: complex, variance: float, stamp: float, clock: float) -> None:
        """Take a fix in the working frame, whose squared error is `variance` on average."""
        time = clock - self.fixes.note(stamp, clock)
        if not self._path or time <= self._fixed:
            return
        times, path = zip(*self._path, strict=True)
        reckoned = complex(np.interp(time, times, path))
        step, elapsed = reckoned - self._reckoned, time - self._fixed
        self._fixed, self._reckoned = time, reckoned
        if elapsed > self._settings.fix_timeout:  # it may have drifted, or been carried
            self._state[0], self._P = place, np.diag([variance, self._P[1, 1]])
            return
        F = np.array([[1, step], [0, 1]])
        astray = abs(self._slip * step) ** 2 + variance * elapsed / _WANDER
        drift = 0.0 if self._odometry is None else _DRIFT * abs(step)
        state, P = F @ self._state, F @ self._P @ F.conj().T + np.diag([astray, drift])
        gain = P[:, 0] / (P[0, 0].real + variance)
        self._state, self._P = state + gain * (place - state[0]), P - np.outer(gain, P[0])

    def pose(self, clock: float) -> Pose | None:
        """Return the pose at the latest heading, unless the last fix is older than allowed."""
        if clock - self._fixed > self._settings.fix_timeout:
            return None
        p, a = self._state.tolist()
        place = p + a * (self._path[-1][1] - self._reckoned)
        return Pose(place.real, place.imag, math.remainder(self._yaw + cmath.phase(a), math.tau))
