"""The sensors of a robot in Gazebo."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from field_estimation.controller.obstacle_detector import lookout
from field_estimation.mission.mission import Mission
from field_estimation.ros.gazebo.model import LIDAR_Z, topic
from field_estimation.ros.gazebo.sdf import (
    FOR_LIDAR,
    ORIGIN,
    Numbers,
    element,
    pose,
    system,
    tagged,
)

#: The ROS type of each topic that a robot may have, beside its true pose and its commands.
TOPIC_TYPES = {
    "wheel_odom": "nav_msgs/msg/Odometry",
    "scan": "sensor_msgs/msg/LaserScan",
    "fix": "sensor_msgs/msg/NavSatFix",
    "imu": "sensor_msgs/msg/Imu",
}
#: Those of a TurtleBot 3's lidar. Each scan is four pictures, which a computer with no GPU draws.
_BEAMS, _SCAN_RATE = 360, 5
#: The share of its range by which those pictures' pixels can misplace an echo. 0.8% was seen.
_BLUR = 0.01
_FIX_RATE, _IMU_RATE = 2, 25
#: The standard deviation of a fix's northing: 0.2 m, in the degrees that Gazebo takes it in.
_FIX_NOISE = 0.2 / 111_200


@dataclass(frozen=True)
class Equipment:
    """Which of `TOPIC_TYPES` a robot has, and where it faces at its start."""

    topics: tuple[str, ...] = ()
    heading: float = 0.0


def wall_tolerance(mission: Mission) -> float:
    """Return how far from a wall the lidar's echoes of it may lie, with a true pose, in metres."""
    return max(0.05, _BLUR * lookout(mission))


def sensors(robot: str, equipment: Equipment, mission: Mission, radius: float) -> Iterator[Element]:
    """Yield the sensors on a robot's body."""
    if "scan" in equipment.topics:
        beams = _beams(nearest=radius / 5, farthest=1.5 * lookout(mission))
        yield _sensor("gpu_lidar", robot, "scan", _SCAN_RATE, beams, pose(z=LIDAR_Z * radius))
    if "fix" in equipment.topics:
        noise = tagged(element("noise", mean=0, stddev=_FIX_NOISE), type="gaussian")
        receiver = element("navsat", element("position_sensing", element("horizontal", noise)))
        yield _sensor("navsat", robot, "fix", _FIX_RATE, receiver)
    if "imu" in equipment.topics:
        compass = element("imu", element("orientation_reference_frame", localization="ENU"))
        yield _sensor("imu", robot, "imu", _IMU_RATE, compass)


def sensor_systems(topics: set[str], mission: Mission) -> Iterator[Element]:
    """Yield what a world needs to have sensors with those topics."""
    if "scan" in topics:
        yield system("sensors", "Sensors", render_engine="ogre2")
    if "imu" in topics:
        yield system("imu", "Imu")
    if "fix" in topics:
        assert mission.projection
        (latitude,), (longitude,) = mission.projection.to_geographic(mission.origin)
        yield system("navsat", "NavSat")
        yield element(
            "spherical_coordinates",
            surface_model="EARTH_WGS84",
            world_frame_orientation="ENU",
            latitude_deg=f"{latitude:.10f}",
            longitude_deg=f"{longitude:.10f}",
        )


def _beams(nearest: float, farthest: float) -> Element:
    """Return a level lidar that looks all round."""
    last = math.pi * (1 - 2 / _BEAMS)
    arc = element("horizontal", samples=_BEAMS, resolution=1, min_angle=-math.pi, max_angle=last)
    reach = element("range", min=nearest, max=farthest, resolution=0.001)
    return element("lidar", element("scan", arc), reach, visibility_mask=FOR_LIDAR)


def _sensor(
    kind: str, robot: str, name: str, rate: float, details: Element, place: Numbers = ORIGIN
) -> Element:
    sensor = element(
        "sensor", details, name=name, topic=topic(robot, name), update_rate=rate, pose=place
    )
    return tagged(sensor, type=kind)
