"""Following a polyline with a unicycle, within limits of speed and acceleration.

It turns on the spot at each corner, because only the line itself is known to be safe. On a segment
it steers for a point a little further along, which takes out what slip puts in.
"""

import cmath
import math
from itertools import pairwise

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.geometry import Array, convex

#: The error of heading with which it sets off, in radians. It is less where that would take it more
#: than `_DRIFT` of its tolerance off the line in one cycle.
_ALIGNED, _DRIFT = 0.1, 0.25
#: In multiples of that, the errors at which it stops turning, and stops to turn.
_STRAIGHT, _ASTRAY = 0.05, 4.0
#: It plans for this many times the delay that it knows of, and so does not overshoot.
_CAUTION = 2.0


class PathFollower:
    """Works out each command from the last, which is `speed` and `turn_rate`."""

    def __init__(self, settings: Settings) -> None:
        """Start at rest, with nowhere to go."""
        self._settings = settings
        self.speed = self.turn_rate = 0.0
        self._corners: list[list[float]] = []

    def follow(self, route: Array) -> None:
        """Take a new route, of shape (n, 2)."""
        self._corners = route.tolist()

    def route_from(self, pose: Pose) -> Array:
        """Return what is left of the route, from the foot of a pose on its present segment."""
        if self.arrived:
            return pose.position[None]
        corners = np.array(self._corners)
        corners[0] = convex.nearest_on_segments(corners[0], corners[1], pose.position)
        return corners

    def pieces(self, pose: Pose) -> list[tuple[float, float]]:
        """Return the length of each segment that is left, and the angle to turn by at its end."""
        if self.arrived:
            return []
        sides = [complex(x - x0, y - y0) for (x0, y0), (x, y) in pairwise(self._corners)]
        turns = [abs(cmath.phase(after * side.conjugate())) for side, after in pairwise(sides)]
        lengths = [math.dist((pose.x, pose.y), self._corners[1]), *map(abs, sides[1:])]
        return list(zip(lengths, [*turns, 0.0], strict=True))

    @property
    def arrived(self) -> bool:
        """Whether it has come to the end of its route."""
        return len(self._corners) < 2

    def stop(self) -> None:
        """Command zero at once. The route is kept."""
        self.speed = self.turn_rate = 0.0

    def steer(
        self, pose: Pose, delay: float, elapsed: float, time_left: float, pace: float = math.inf
    ) -> None:
        """Work out the next command.

        Args:
            pose: The latest pose.
            delay: Seconds from that pose until the command takes effect.
            elapsed: Seconds since the last command.
            time_left: Seconds until it must be at rest.
            pace: A speed not to exceed, besides its top speed.
        """
        limits, cycle = self._settings, 1 / self._settings.control_rate
        lag = cycle + _CAUTION * delay
        distance, error = self._aim(pose, lag)
        stride = min(limits.max_speed * cycle, distance)
        aligned = _ALIGNED / max(_ALIGNED * stride / (_DRIFT * limits.tolerance), 1.0)
        if abs(error) > aligned * (_ASTRAY if self.speed else 1.0):
            distance = 0.0
        angle = abs(error) if abs(error) > _STRAIGHT * aligned else 0.0
        linear, angular = limits.max_acceleration, limits.max_turn_acceleration
        speed = min(_approach(distance, linear, lag), limits.max_speed, linear * time_left, pace)
        turn = min(_approach(angle, angular, lag), limits.max_turn_rate, angular * time_left)
        self.speed = _ramp(self.speed, speed, linear * elapsed)
        self.turn_rate = _ramp(self.turn_rate, math.copysign(turn, error), angular * elapsed)

    def _aim(self, pose: Pose, lag: float) -> tuple[float, float]:
        """Return what is left of the segment, and the turn that would face the point to aim for."""
        limits = self._settings
        while len(self._corners) > 1:
            (x0, y0), (x1, y1) = self._corners[:2]
            end = Pose(x1, y1, math.atan2(y1 - y0, x1 - x0))
            here = end.localise(pose)
            if min(-here.x, math.hypot(x1 - x0, y1 - y0)) > limits.tolerance / 2:
                reach = max(min(3 * limits.max_speed * lag, -here.x), 3 * limits.tolerance)
                return -here.x, math.remainder(math.atan2(-here.y, reach) - here.heading, math.tau)
            del self._corners[0]
        return 0.0, 0.0


def _approach(distance: float, acceleration: float, lag: float) -> float:
    """Return the speed v from which it stops in the distance: v lag + v^2 / 2a = distance."""
    return 2 * distance / (lag + math.sqrt(lag**2 + 2 * distance / acceleration))


def _ramp(value: float, wanted: float, most: float) -> float:
    return min(max(wanted, value - most), value + most)
