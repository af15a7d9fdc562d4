"""How a mission's steps become the waypoints of a path.

A robot that reads at rest has one waypoint a step, and its reading is there. One whose sensor
streams has several, so its legs are shorter than the gap between tracks. A leg's readings then
count as one at its middle, with the noise of their mean: the midpoint rule along the line. Were
they to count at the waypoints, a zigzag would seem to reach further than it does.
"""

import math
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.navigation.homing import reserves

#: Waypoints on a line are this share of the gap between lines apart, with so many a step at most.
_SHARE_OF_GAP, _MOST_PER_STEP = 0.65, 12
#: The correlation between one waypoint and the next need not be over the first of these, and must
#: not be under the second. On a drifting field, where there is no fixed gap, it is the third.
_CLOSEST, _FARTHEST, _DRIFTING = 0.95, 0.5, 0.75


@dataclass(frozen=True)
class Pace:
    """The steps in which robots explore, and the waypoints in each.

    Attributes:
        steps: How many steps they drive for.
        per_step: How many waypoints a step has.
        spacing: The longest way from one waypoint to the next, in metres, for the ablest robot.
        share: Where on a leg its readings count as taken, as a share of the way.
        readings: How many readings a leg has.
        gap: How far apart the fleet's waypoints, or else its lines, are once spread evenly.
        abilities: Each robot's spacing, as a share of the ablest one's.
    """

    steps: int
    per_step: int
    spacing: float
    share: float
    readings: float
    gap: float
    abilities: tuple[float, ...] = (1.0,)

    @property
    def waypoints(self) -> int:
        """How many waypoints a robot has in all."""
        return self.steps * self.per_step

    def points(self, paths: Array) -> Array:
        """Return where the readings of each leg count, for paths of shape (..., n + 1, 2)."""
        return (1 - self.share) * paths[..., :-1, :] + self.share * paths[..., 1:, :]

    def by_waypoints(self, by_points: Array) -> Array:
        """Turn a derivative by each of `points` into one by each waypoint."""
        derivative = self.share * by_points
        derivative[..., :-1, :] += (1 - self.share) * by_points[..., 1:, :]
        return derivative


def pace_of(mission: Mission, most_steps: float = math.inf) -> Pace:
    """Return a mission's pace. If only the last map counts, the budget lasts to the end."""
    robots, schedule = mission.robots, mission.schedule
    budgets, strides = np.transpose([(own.budget, own.stride) for own in robots.limits])
    steps, budgets = float(schedule.steps - 1), budgets + (math.inf if mission.model.time else 0)
    round_trip = robots.return_to_start and not mission.model.time
    if round_trip:
        spare_steps, spare_metres = reserves(robots)
        budgets = np.maximum(budgets - spare_metres, budgets / 2)
        # If that costs no path, the plan ends in time for the robot that must be home first.
        in_time = (budgets <= (steps - spare_steps.max()) * strides).all()
        steps -= spare_steps.max() if in_time else spare_steps.mean()
    if mission.streams:  # it cannot save its budget by driving slowly
        steps = min(steps, np.ceil(budgets / strides).max())
    steps = max(int(min(steps, most_steps)), 1)
    # At rest, the way from the last waypoint to home is a whole step.
    strides = np.minimum(strides, budgets / (steps + (round_trip and not mission.streams)))
    stride, abilities = float(strides.max()), tuple((strides / strides.max()).tolist())
    ground = mission.area.shape.area / (len(robots.names) * steps)
    lanes = ground / stride / float(np.mean(abilities))
    if not mission.streams:
        return Pace(steps, 1, stride, 1.0, 1.0, max(lanes, math.sqrt(ground)), abilities)
    readings, space = mission.sensor.rate * schedule.period, mission.model.space
    spacing = _SHARE_OF_GAP * lanes
    if mission.model.time:
        spacing = space.range(_DRIFTING)
    elif "space.length" not in mission.unknown:
        spacing = float(np.clip(spacing, space.range(_CLOSEST), space.range(_FARTHEST)))
    per_step = math.ceil(min(stride / spacing, readings, _MOST_PER_STEP))
    gap = max(lanes, math.sqrt(ground / per_step))
    return Pace(steps, per_step, stride / per_step, 0.5, readings / per_step, gap, abilities)
