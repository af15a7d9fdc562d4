"""Steering a unicycle along a polyline.

It turns on the spot before it drives, and at each corner, because only the line is known
to be safe.
"""

import math

import numpy as np

from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import CONTROL_TICKS, Mission, Robots
from field_estimation.network.onboard import Odometry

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


def corners_ahead(pose: Odometry, corners: Array, limits: Robots) -> Array:
    """Return the corners of a route without those that it has got to. The last always stays."""
    near = DRIFT / 2 * limits.max_step
    while len(corners) > 1 and math.dist((pose.x, pose.y), corners[0]) <= near:
        corners = corners[1:]
    return corners


def last_heading(track: Array, limits: Robots) -> float | None:
    """Return the direction of the last move in a track of rows (t, x, y), if it has one."""
    moves = np.diff(track[:, 1:], axis=0)
    moves = moves[np.hypot(*moves.T) > ARRIVED * limits.max_step]
    return math.atan2(moves[-1, 1], moves[-1, 0]) if len(moves) else None


def in_time(route: Array, heading: float | None, seconds: float, mission: Mission) -> Array:
    """Return as much of a route with corners as a unicycle can drive in some time.

    Each turn and each straight takes a whole number of control ticks. With no `heading`, the first
    turn is taken to be the longest.
    """
    limits, tick = mission.robots, mission.schedule.period / CONTROL_TICKS
    if limits.motion == "ideal" or len(route) < 3:
        return route
    ticks, driven = math.floor(seconds / tick + 1e-6), 0.0
    for dx, dy in np.diff(route, axis=0).tolist():
        if (length := math.hypot(dx, dy)) > DRIFT / 2 * limits.max_step:
            before, heading = heading, math.atan2(dy, dx)
            turn = math.pi if before is None else abs(math.remainder(heading - before, math.tau))
            ticks -= math.ceil((turn - ALIGNED) / (limits.max_turn_rate * tick))
            if length > (reach := max(ticks, 0) * tick * limits.max_speed):
                # With no time to set off, it still needs a line to turn towards.
                return polyline.cut(route, driven + reach or length)
            ticks -= math.ceil(length / (limits.max_speed * tick))
        driven += length
    return route
