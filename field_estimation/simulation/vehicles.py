"""The robots' simulated bases, and the clock that they run by."""

import math
from dataclasses import dataclass, field

import numpy as np

from field_estimation.geometry import polyline
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import instant
from field_estimation.network.onboard import Goal, Odometry, OnboardMessage, Velocity


@dataclass
class Vehicle:
    """A pose, and the last command: a velocity, or goals (x, y, time of arrival)."""

    x: float
    y: float
    heading: float
    speed: float = 0.0
    turn_rate: float = 0.0
    goals: list[tuple[float, float, float]] = field(default_factory=list)

    def go_on_to(self, x: float, y: float, now: float, arrival: float) -> None:
        """Add a goal, and time them all so that it gets there at an even speed."""
        line = np.array([(self.x, self.y), *(goal[:2] for goal in self.goals), (x, y)])
        shares = polyline.marks(line)[1:-1] / max(polyline.length(line), 1e-300)
        self.goals, last = [], now
        for corner, share in zip(line[1:-1].tolist(), shares.tolist(), strict=True):
            if last < (time := instant(now + share * (arrival - now))) < arrival:
                self.goals.append((corner[0], corner[1], last := time))
        self.goals.append((x, y, arrival))

    def move(self, start: float, end: float) -> None:
        """Integrate exactly from one time to another, which is not after its next goal's."""
        if self.goals:
            x, y, arrival = self.goals[0]
            if (x, y) != (self.x, self.y):
                self.heading = math.atan2(y - self.y, x - self.x)
            left = max(arrival - end, 0.0) / (arrival - start)
            self.x, self.y = x + left * (self.x - x), y + left * (self.y - y)
            self.goals = self.goals if left else self.goals[1:]
            return
        half = self.turn_rate * (end - start) / 2
        chord = self.speed * (end - start) * (math.sin(half) / half if half else 1.0)
        self.x += chord * math.cos(self.heading + half)
        self.y += chord * math.sin(self.heading + half)
        self.heading = math.remainder(self.heading + 2 * half, math.tau)


class Vehicles:
    """Every base of a mission. One that is told nothing goes on as before."""

    def __init__(self, mission: Mission) -> None:
        """Put each vehicle at its start, facing a random way."""
        self._mission, self._schedule, self._limits = mission, mission.schedule, mission.robots
        self._ticks, self.now = mission.control_ticks, 0.0
        self.by_name = {
            name: Vehicle(x, y, random_stream(mission.seed, "heading", name).uniform(-3.14, 3.14))
            for name, (x, y) in zip(self._limits.names, self._limits.starts.tolist(), strict=True)
        }

    def command(self, message: OnboardMessage) -> None:
        """Obey a command from now on, within the limits of the base. Goals are taken in turn."""
        vehicle, limits = self.by_name[message.robot], self._limits
        if isinstance(message, Goal):
            step = self._schedule.step_from(self._schedule.after(self.now)) - 1
            vehicle.go_on_to(message.x, message.y, self.now, self._mission.leg_end(step))
        elif isinstance(message, Velocity):
            vehicle.speed = _limit(message.speed, limits.of(message.robot).max_speed)
            vehicle.turn_rate = _limit(message.turn_rate, limits.max_turn_rate)

    def _driving(self) -> list[str]:
        """Return the unicycles that need a pose at each tick. With a stream or a lidar, all do."""
        watching = self._mission.streams or self._mission.unmapped_obstacles
        if watching and self._limits.motion != "ideal":
            return list(self.by_name)
        return [name for name, base in self.by_name.items() if base.speed or base.turn_rate]

    @property
    def wake(self) -> float:
        """When odometry is next due: at each step, corner, and control tick while one drives."""
        tick = self._schedule.after(self.now, self._ticks if self._driving() else 1)
        return min([tick, *(base.goals[0][2] for base in self.by_name.values() if base.goals)])

    def advance(self, now: float) -> list[Odometry]:
        """Move on to `now`, which is not after `wake`, and return the odometry that is due."""
        if now == self._schedule.after(self.now):
            due = list(self.by_name)
        else:
            due = self._driving() if now == self._schedule.after(self.now, self._ticks) else []
            bases = self.by_name.items()
            due += [name for name, base in bases if base.goals and base.goals[0][2] == now]
        for vehicle in self.by_name.values():
            vehicle.move(self.now, now)
        self.now = now
        return [self._odometry(name) for name in due]

    def _odometry(self, name: str) -> Odometry:
        base = self.by_name[name]
        return Odometry(stamp=self.now, robot=name, x=base.x, y=base.y, heading=base.heading)


def _limit(value: float, most: float) -> float:
    return max(-most, min(most, value)) if math.isfinite(value) else 0.0
