"""Steering a unicycle along the straight line to its goal.

It turns on the spot before it drives, because the straight line is what its safe region covers.
"""

import math

from field_estimation.geometry import Array
from field_estimation.mission.mission import Robots
from field_estimation.network.messages import Odometry

#: It drives only while it faces the goal to within this angle, in radians.
ALIGNED = 0.01
#: As shares of max_step: how near counts as there, and how far `ALIGNED` lets it leave the line.
ARRIVED = 1e-6
DRIFT = 1e-3


def steer(pose: Odometry, goal: Array, limits: Robots, tick: float) -> tuple[float, float]:
    """Return the speed and turn rate for the next `tick` seconds. Neither overshoots."""
    dx, dy = float(goal[0]) - pose.x, float(goal[1]) - pose.y
    distance = math.hypot(dx, dy)
    if distance <= ARRIVED * limits.max_step:
        return 0.0, 0.0
    error = math.remainder(math.atan2(dy, dx) - pose.heading, math.tau)
    turn_rate = math.copysign(min(abs(error) / tick, limits.max_turn_rate), error)
    return min(distance / tick, limits.max_speed) if abs(error) <= ALIGNED else 0.0, turn_rate
