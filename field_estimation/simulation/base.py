"""What stands between a robot and the built-in simulator's vehicle and sensor."""

import numpy as np

from field_estimation.mission.mission import CONTROL_TICKS, Mission
from field_estimation.navigation import drive
from field_estimation.network.messages import Message
from field_estimation.network.onboard import Goal, Leg, Measurement, Odometry, Reading, Velocity


class SimulatedBase:
    """Drives each leg, and makes a measurement of the pose and the reading at each step."""

    hears = (Odometry, Reading)
    says = (Velocity, Goal)

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start at rest."""
        self._robot, self._mission = robot, mission
        self._pose: Odometry | None = None
        self._reading: Reading | None = None
        self._leg: Leg | None = None
        self._corners = np.empty((0, 2))
        self._track: list[tuple[float, float, float]] = []

    def handle(self, message: Message) -> list[Message]:
        """Return commands for the vehicle, and last a measurement, if one is complete."""
        match message:
            case Leg() if self._mission.robots.motion == "ideal":
                corners = message.route[1:].tolist()
                return [Goal(stamp=message.stamp, robot=self._robot, x=x, y=y) for x, y in corners]
            case Leg():
                self._leg, self._corners = message, message.route[1:]
                return self._steer(message.stamp)
            case Odometry():
                self._pose = message
                self._track.append((message.stamp, message.x, message.y))
                return self._steer(message.stamp) + self._measure()
            case Reading():
                self._reading = message
        return self._measure()

    def _steer(self, now: float) -> list[Message]:
        if self._leg is None or self._pose is None:
            return []
        speed = turn_rate = 0.0
        if now < self._leg.until:
            tick = self._mission.schedule.period / CONTROL_TICKS
            limits = self._mission.robots
            self._corners = drive.corners_ahead(self._pose, self._corners, limits)
            speed, turn_rate = drive.steer(self._pose, self._corners[0], limits, tick)
        if speed == turn_rate == 0:
            self._leg = None
        return [Velocity(stamp=now, robot=self._robot, speed=speed, turn_rate=turn_rate)]

    def _measure(self) -> list[Message]:
        pose, reading, schedule = self._pose, self._reading, self._mission.schedule
        if pose is None or reading is None or pose.stamp != reading.stamp:
            return []
        step = round(pose.stamp / schedule.period)
        if pose.stamp != schedule.due(step):
            return []
        track, self._track, self._reading = np.array(self._track), [], None
        place = {"stamp": pose.stamp, "x": pose.x, "y": pose.y, "value": reading.value}
        return [Measurement(robot=self._robot, step=step, track=track, **place)]
