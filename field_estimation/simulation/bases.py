"""What stands between a robot and the built-in simulator's vehicle and sensor.

A `unicycle` has the very controller of a real robot, as `ros/hardware/driver.py` does. An `ideal`
robot needs none.
"""

from typing import Any

import numpy as np

from field_estimation.controller.controller import Controller
from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import NEVER
from field_estimation.network.control import Control
from field_estimation.network.messages import Message
from field_estimation.network.onboard import Goal, Leg, Measurement, Odometry, Reading, Velocity


class SimulatedBase:
    """Drives each leg, and measures each step. Its methods return commands and measurements."""

    hears = (Odometry, Reading)
    says = (Velocity, Goal)

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start at rest."""
        self._robot, self._mission = robot, mission
        self._pose: Odometry | None = None
        self._reading: Reading | None = None

    @property
    def wake(self) -> float:
        """When it must next `measure`, even if no message has come."""
        return NEVER

    def drive(self, leg: Leg) -> list[Message]:
        """Set off on a leg."""
        raise NotImplementedError

    def locate(self, pose: Odometry) -> list[Message]:
        """Take the vehicle's pose."""
        raise NotImplementedError

    def sense(self, reading: Reading) -> None:
        """Take the sensor's reading."""
        self._reading = reading

    def measure(self, now: float) -> Measurement | None:
        """Return the measurement that is due. Its pose and reading may come in either order."""
        raise NotImplementedError


class IdealBase(SimulatedBase):
    """Is at the end of each leg when the next sample is due."""

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start with no track."""
        super().__init__(robot, mission)
        self._track: list[tuple[float, float, float]] = []

    def drive(self, leg: Leg) -> list[Message]:
        """Send the vehicle to each corner in turn."""
        corners = leg.route[1:].tolist()
        return [Goal(stamp=leg.stamp, robot=self._robot, x=x, y=y) for x, y in corners]

    def locate(self, pose: Odometry) -> list[Message]:
        """Extend the track."""
        self._pose = pose
        self._track.append((pose.stamp, pose.x, pose.y))
        return []

    def measure(self, now: float) -> Measurement | None:
        """Pair the pose and the reading of a step."""
        pose, reading, schedule = self._pose, self._reading, self._mission.schedule
        if pose is None or reading is None or pose.stamp != reading.stamp:
            return None
        step = round(pose.stamp / schedule.period)
        if pose.stamp != schedule.due(step):
            return None
        track, self._track, self._reading = np.array(self._track), [], None
        place: dict[str, Any] = {"stamp": now, "x": pose.x, "y": pose.y, "value": reading.value}
        return Measurement(robot=self._robot, step=step, track=track, **place)


class UnicycleBase(SimulatedBase):
    """Runs one cycle of the controller for each pose. Mission time serves as its clock too."""

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start the controller."""
        super().__init__(robot, mission)
        self._controller = Controller(robot, mission, Settings.simulated(mission))

    @property
    def wake(self) -> float:
        """When the sampler gives up on a sensor that has failed."""
        sampler = self._controller.sampler
        return sampler.deadline if self._pose and self._pose.stamp >= sampler.due else NEVER

    def drive(self, leg: Leg) -> list[Message]:
        """Give the controller the leg. A parked vehicle sends no poses, so its last one stands."""
        self._controller.drive(leg)
        return self._cycle(leg.stamp)

    def locate(self, pose: Odometry) -> list[Message]:
        """Run a cycle."""
        self._pose = pose
        return self._cycle(pose.stamp)

    def sense(self, reading: Reading) -> None:
        """Pass on a reading. This sensor answers each pose at once, so it has no rate to await."""
        self._reading = reading
        self._controller.sampler.add_reading(reading.stamp, reading.value)

    def measure(self, now: float) -> Measurement | None:
        """Ask the controller, once the pose and the reading of this instant have both come."""
        pose, reading = self._pose, self._reading
        if pose is None or reading is None or pose.stamp != reading.stamp:
            return None
        if pose.stamp < self._controller.sampler.due:  # the clock has outrun them
            return None
        self._controller.advance(now, now, Control.RUNNING)
        return self._controller.measure()

    def _cycle(self, now: float) -> list[Message]:
        assert self._pose
        controller = self._controller
        controller.advance(now, now, Control.RUNNING)
        controller.locate(Pose(self._pose.x, self._pose.y, self._pose.heading), now)
        command = controller.command()
        velocity = {"speed": command.speed, "turn_rate": command.turn_rate}
        return [Velocity(stamp=now, robot=self._robot, **velocity)]


def make_base(robot: str, mission: Mission) -> SimulatedBase:
    """Return the base that `robots.motion` asks for."""
    return (IdealBase if mission.robots.motion == "ideal" else UnicycleBase)(robot, mission)
