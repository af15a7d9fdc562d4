"""Copying a message between Gazebo's type and ROS's, as ros_gz_bridge does.

To carry another type, add a row to `CONVERTERS`.
"""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

GZ_TO_ROS, ROS_TO_GZ = "GZ_TO_ROS", "ROS_TO_GZ"


@dataclass(frozen=True)
class Converter:
    """Gazebo's type, the module that has it, and `fill(source, target)` for one direction."""

    gz_type: str
    module: str
    fill: Callable[[Any, Any], None]


def _vector(source: Any, target: Any) -> None:
    target.x, target.y, target.z = source.x, source.y, source.z


def _quaternion(source: Any, target: Any) -> None:
    _vector(source, target)
    target.w = source.w


def _twist(source: Any, target: Any) -> None:
    _vector(source.linear, target.linear)
    _vector(source.angular, target.angular)


def _frame(gz: Any, key: str) -> str:
    name = next((entry.value[0] for entry in gz.header.data if entry.key == key), "")
    return str(name).replace("::", "/")


def _header(gz: Any, ros: Any) -> None:
    stamp = ros.header.stamp
    stamp.sec, stamp.nanosec = gz.header.stamp.sec, gz.header.stamp.nsec
    ros.header.frame_id = _frame(gz, "frame_id")


def _clock(gz: Any, ros: Any) -> None:
    ros.clock.sec, ros.clock.nanosec = gz.sim.sec, gz.sim.nsec


def _odometry(gz: Any, ros: Any) -> None:
    _header(gz, ros)
    ros.child_frame_id = _frame(gz, "child_frame_id")
    _vector(gz.pose.position, ros.pose.pose.position)
    _quaternion(gz.pose.orientation, ros.pose.pose.orientation)
    _twist(gz.twist, ros.twist.twist)


def _scan(gz: Any, ros: Any) -> None:
    _header(gz, ros)
    ros.header.frame_id = gz.frame.replace("::", "/")
    ros.angle_min, ros.angle_max, ros.angle_increment = gz.angle_min, gz.angle_max, gz.angle_step
    ros.range_min, ros.range_max = gz.range_min, gz.range_max
    first = gz.vertical_count // 2 * gz.count  # of several rows of beams, the middle one
    ros.ranges = array("f", gz.ranges[first : first + gz.count])
    ros.intensities = array("f", gz.intensities[first : first + gz.count])


def _fix(gz: Any, ros: Any) -> None:
    _header(gz, ros)
    ros.header.frame_id = gz.frame_id.replace("::", "/")
    ros.latitude, ros.longitude, ros.altitude = gz.latitude_deg, gz.longitude_deg, gz.altitude
    ros.status.status = ros.status.STATUS_FIX


def _imu(gz: Any, ros: Any) -> None:
    _header(gz, ros)
    _quaternion(gz.orientation, ros.orientation)
    _vector(gz.angular_velocity, ros.angular_velocity)
    _vector(gz.linear_acceleration, ros.linear_acceleration)


#: By ROS type and direction.
CONVERTERS = {
    ("rosgraph_msgs/msg/Clock", GZ_TO_ROS): Converter("Clock", "clock_pb2", _clock),
    ("nav_msgs/msg/Odometry", GZ_TO_ROS): Converter("Odometry", "odometry_pb2", _odometry),
    ("sensor_msgs/msg/LaserScan", GZ_TO_ROS): Converter("LaserScan", "laserscan_pb2", _scan),
    ("sensor_msgs/msg/NavSatFix", GZ_TO_ROS): Converter("NavSat", "navsat_pb2", _fix),
    ("sensor_msgs/msg/Imu", GZ_TO_ROS): Converter("IMU", "imu_pb2", _imu),
    ("geometry_msgs/msg/Twist", ROS_TO_GZ): Converter("Twist", "twist_pb2", _twist),
    ("geometry_msgs/msg/TwistStamped", ROS_TO_GZ): Converter(
        "Twist", "twist_pb2", lambda ros, gz: _twist(ros.twist, gz)
    ),
    ("std_msgs/msg/Empty", ROS_TO_GZ): Converter("Empty", "empty_pb2", lambda ros, gz: None),
}
