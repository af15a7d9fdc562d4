"""The robots' simulated bases, and the clock that they run by."""

import math
from dataclasses import dataclass

from field_estimation.mission.mission import CONTROL_TICKS, Mission, random_stream
from field_estimation.network.messages import Goal, Odometry, Velocity, Wired


@dataclass
class Vehicle:
    """A pose, and the last command: a velocity, or a goal with its time of arrival."""

    x: float
    y: float
    heading: float
    speed: float = 0.0
    turn_rate: float = 0.0
    goal: tuple[float, float, float] | None = None

    def move(self, start: float, end: float) -> None:
        """Integrate exactly from one time to another."""
        if self.goal is not None:
            x, y, arrival = self.goal
            left = max(arrival - end, 0.0) / (arrival - start)
            self.x, self.y = x + left * (self.x - x), y + left * (self.y - y)
            self.goal = self.goal if left else None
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
        self._schedule, self._limits = mission.schedule, mission.robots
        self.now = 0.0
        self.by_name = {
            name: Vehicle(x, y, random_stream(mission.seed, "heading", name).uniform(-3.14, 3.14))
            for name, (x, y) in zip(self._limits.names, self._limits.starts.tolist(), strict=True)
        }

    def command(self, message: Wired) -> None:
        """Obey a command from now on, within the limits of the base."""
        vehicle, limits = self.by_name[message.robot], self._limits
        if isinstance(message, Goal):
            vehicle.goal = (message.x, message.y, self._schedule.after(self.now))
        elif isinstance(message, Velocity):
            vehicle.speed = _limit(message.speed, limits.max_speed)
            vehicle.turn_rate = _limit(message.turn_rate, limits.max_turn_rate)

    def _driving(self) -> list[str]:
        return [name for name, base in self.by_name.items() if base.speed or base.turn_rate]

    @property
    def wake(self) -> float:
        """When odometry is next due: at each step, and at each control tick while one drives."""
        return self._schedule.after(self.now, CONTROL_TICKS if self._driving() else 1)

    def advance(self, now: float) -> list[Odometry]:
        """Move on to `now`, which is not after `wake`, and return the odometry that is due."""
        if now == self._schedule.after(self.now):
            due = list(self.by_name)
        else:
            due = self._driving() if now == self.wake else []
        for vehicle in self.by_name.values():
            vehicle.move(self.now, now)
        self.now = now
        return [self._odometry(name) for name in due]

    def _odometry(self, name: str) -> Odometry:
        base = self.by_name[name]
        return Odometry(stamp=self.now, robot=name, x=base.x, y=base.y, heading=base.heading)


def _limit(value: float, most: float) -> float:
    return max(-most, min(most, value)) if math.isfinite(value) else 0.0
