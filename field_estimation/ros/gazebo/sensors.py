"""The sensors of a robot in Gazebo."""

import math
from xml.etree.ElementTree import Element

from field_estimation.controller.obstacle_detector import lookout
from field_estimation.mission.mission import Mission
from field_estimation.ros.gazebo.model import LIDAR_Z, topic
from field_estimation.ros.gazebo.sdf import FOR_LIDAR, ORIGIN, Numbers, element, pose, tagged

#: Those of a TurtleBot 3's lidar. Each scan is four pictures, which a computer with no GPU draws.
_BEAMS, _SCAN_RATE = 360, 5


def lidar(robot: str, mission: Mission, radius: float) -> Element:
    """Return a level lidar over the robot's centre, which looks all round."""
    arc = element(
        "horizontal",
        samples=_BEAMS,
        resolution=1,
        min_angle=-math.pi,
        max_angle=math.pi * (1 - 2 / _BEAMS),
    )
    reach = element("range", min=radius / 5, max=1.5 * lookout(mission), resolution=0.001)
    beams = element("lidar", element("scan", arc), reach, visibility_mask=FOR_LIDAR)
    return _sensor("gpu_lidar", robot, "scan", _SCAN_RATE, beams, pose(z=LIDAR_Z * radius))


def _sensor(
    kind: str, robot: str, name: str, rate: float, details: Element, place: Numbers = ORIGIN
) -> Element:
    sensor = element(
        "sensor", details, name=name, topic=topic(robot, name), update_rate=rate, pose=place
    )
    return tagged(sensor, type=kind)
