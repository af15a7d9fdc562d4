"""What stands between a robot and the built-in simulator's vehicle and sensor.

A `unicycle` has the very controller of a real robot, as `ros/hardware/driver.py` does. An `ideal`
robot needs only its sampler, and stops dead for an obstacle that its lidar would show it.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from field_estimation.controller.collision_monitor import short_of
from field_estimation.controller.controller import Controller
from field_estimation.controller.frames import Pose, start_zero
from field_estimation.controller.obstacle_detector import ObstacleDetector
from field_estimation.controller.obstacle_map import standoff
from field_estimation.controller.sampler import Sampler
from field_estimation.controller.settings import Settings
from field_estimation.controller.stream_sampler import StreamSampler, make_sampler
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import NEVER, Kinds
from field_estimation.network.control import Control
from field_estimation.network.messages import Message
from field_estimation.network.onboard import (
    Goal,
    Leg,
    Measurement,
    Odometry,
    Reading,
    ReadingBatch,
    Velocity,
)
from field_estimation.simulation.lidar import Lidar


class SimulatedBase:
    """Drives each leg, and measures each step."""

    says: Kinds = (Velocity, Goal)

    def __init__(self, robot: str, mission: Mission, sampler: Sampler) -> None:
        """Start at rest."""
        self._robot, self._mission, self._sampler = robot, mission, sampler
        self.hears: Kinds = (Odometry, ReadingBatch if mission.streams else Reading)
        self._pose = start_zero(mission, robot, 0.0)
        self._lidar = Lidar(mission) if mission.unmapped_obstacles else None
        #: The stamps of the last pose and of the sensor's last word, and when it last reported.
        self._located = self._sensed = self._reported = -math.inf

    @property
    def wake(self) -> float:
        """When the sampler gives up on a sensor that has failed."""
        waiting = self._reported >= self._sampler.due
        return self._sampler.deadline if waiting else NEVER

    def drive(self, leg: Leg) -> list[Message]:
        """Take a leg, and return the commands for the vehicle."""
        raise NotImplementedError

    def locate(self, pose: Odometry) -> list[Message]:
        """Take the vehicle's pose, and return the commands for it."""
        self._pose, self._located = Pose(pose.x, pose.y, pose.heading), pose.stamp
        return []

    def sense(self, said: Reading | ReadingBatch) -> None:
        """Take what the sensor says. It answers each pose at once, so it has no rate to await."""
        self._sensed = said.stamp
        if isinstance(said, ReadingBatch):
            assert isinstance(self._sampler, StreamSampler)
            self._sampler.add_readings(said.times, said.values)
        elif said.stamp >= self._sampler.due:
            self._sampler.add_reading(said.stamp, said.value)
            self._sampler.expect_no_more()

    def report(self, now: float) -> list[Message]:
        """Return what is due to the robot, once a pose and the sensor's answer have both come."""
        complete = self._located == self._sensed > self._reported
        if not complete and now < self.wake:
            return []
        self._reported = self._located
        return [each for each in (self._sampler.batch(now), self._measure(now)) if each]

    def _measure(self, now: float) -> Measurement | None:
        raise NotImplementedError


class IdealBase(SimulatedBase):
    """Drives each leg at an even speed, and is at its end on time."""

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start with no track."""
        super().__init__(
            robot, mission, make_sampler(robot, mission, Settings.simulated(mission, robot))
        )
        self._track: list[tuple[float, float, float]] = []
        self._corners: list[list[float]] = []
        exact = Settings.simulated(mission, robot).wall_tolerance
        self._detector = ObstacleDetector(mission, 0.0, exact) if self._lidar else None

    def drive(self, leg: Leg) -> list[Message]:
        """Send the vehicle to each corner in turn."""
        route = leg.route
        if self._lidar and self._detector:
            self._detector.map.merge(leg.stamp, leg.sightings)
            there = self._lidar.obstacles(route[0], leg.stamp, leg.until)
            shapes = [self._mission.unmapped_obstacles[index].shape for index in there]
            route = short_of(route, shapely.union_all(shapes), standoff(self._mission))
        corners = route[1:].tolist()
        self._corners += corners
        return [Goal(stamp=leg.stamp, robot=self._robot, x=x, y=y) for x, y in corners]

    def locate(self, pose: Odometry) -> list[Message]:
        """Extend the track. The vehicle gives a pose at each corner."""
        super().locate(pose)
        self._track.append((pose.stamp, pose.x, pose.y))
        self._sampler.add_pose(pose.stamp, self._pose)
        if self._lidar and self._detector:
            scan = self._lidar.scan(self._pose, pose.stamp)
            self._detector.look(pose.stamp, self._pose, scan, np.empty((0, 2, 2)))
        near = 1e-6 * self._mission.robots.max_step
        while self._corners and math.dist(self._corners[0], (pose.x, pose.y)) < near:
            del self._corners[0]
        return []

    def _measure(self, now: float) -> Measurement | None:
        if (taken := self._sampler.measure(now, self._pose)) is None:
            return None
        self._corners *= self._mission.streams
        track, self._track = np.array(self._track), []
        route = np.array([*taken.route, *self._corners])
        seen = self._detector.map.sightings if self._detector else taken.sightings
        return replace(taken, route=route, track=track, sightings=seen)


class UnicycleBase(SimulatedBase):
    """Runs one cycle of the controller for each pose. Mission time serves as its clock too."""

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start the controller."""
        self._controller = Controller(robot, mission, Settings.simulated(mission, robot))
        super().__init__(robot, mission, self._controller.sampler)
        self._controller.needs_scans = bool(self._lidar)

    def drive(self, leg: Leg) -> list[Message]:
        """Give the controller the leg. A parked vehicle sends no poses, so its last one stands."""
        self._controller.drive(leg)
        return [] if self._mission.streams else self._cycle(leg.stamp)

    def locate(self, pose: Odometry) -> list[Message]:
        """Run a cycle."""
        super().locate(pose)
        return self._cycle(pose.stamp)

    def _measure(self, now: float) -> Measurement | None:
        self._controller.advance(now, now, Control.RUNNING)
        return self._controller.measure()

    def _cycle(self, now: float) -> list[Message]:
        self._controller.advance(now, now, Control.RUNNING)
        self._controller.locate(self._pose, now)
        if self._lidar:
            self._controller.see(self._lidar.scan(self._pose, now), now)
        command = self._controller.command()
        velocity = {"speed": command.speed, "turn_rate": command.turn_rate}
        return [Velocity(stamp=now, robot=self._robot, **velocity)]


def make_base(robot: str, mission: Mission) -> SimulatedBase:
    """Return the base that `robots.motion` asks for."""
    return (IdealBase if mission.robots.motion == "ideal" else UnicycleBase)(robot, mission)
