"""Bringing poses from a robot's own frame into the working frame."""

import math
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission


@dataclass(frozen=True)
class Pose:
    """A place in metres, and a heading in radians counter-clockwise from the x axis."""

    x: float
    y: float
    heading: float

    @property
    def position(self) -> Array:
        """The place."""
        return np.array([self.x, self.y])

    def ahead(self, distance: float) -> Array:
        """Return the point that lies `distance` straight ahead."""
        return self.place(Pose(distance, 0.0, 0.0)).position

    def place(self, local: "Pose") -> "Pose":
        """Return where a pose is that was given in the frame whose zero is this one."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            math.remainder(self.heading + local.heading, math.tau),
        )

    def localise(self, pose: "Pose") -> "Pose":
        """Undo `place`."""
        offset = Pose(pose.x - self.x, pose.y - self.y, pose.heading)
        return Pose(0.0, 0.0, -self.heading).place(offset)


def start_zero(mission: Mission, robot: str, heading: float) -> Pose:
    """Return the zero of odometry that began at the robot's start.

    It depends on no pose, so a node that is restarted in mid-mission finds the same one.
    """
    x, y = mission.robots.starts[mission.robots.names.index(robot)].tolist()
    return Pose(x, y, heading)


def map_zero(mission: Mission, seen: Pose) -> Pose:
    """Return the zero of a shared frame, in which the robot is `seen`.

    A mission in large coordinates, such as UTM, has two: the file's and the working frame. They
    lie far apart, so the one that puts the robot nearer to the area is meant.
    """
    x, y = mission.origin.tolist()
    zeros = Pose(0.0, 0.0, 0.0), Pose(-x, -y, 0.0)
    return min(zeros, key=lambda zero: float(mission.area.distance(zero.place(seen).position)))
