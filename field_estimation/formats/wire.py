"""How the agents' messages are laid out in ROS messages. rclpy's classes and a bag's both obey it.

Odometry and commands are the standard types that robot bases use. Every other kind has a twin in
msg/ with the same name and fields, so one rule serves them all.
"""

import array
import math
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, TypeVar, get_args, get_origin

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.messages import (
    MOST_BATCHES,
    NANOSECONDS,
    FleetMessage,
    Message,
    Progress,
    Readings,
    Sample,
    Tile,
    Voronoi,
)
from field_estimation.network.onboard import Goal, Odometry, OnboardMessage, ReadingBatch, Velocity

M = TypeVar("M", bound=Message)
#: The fleet's working frame.
FRAME = "map"
#: The latched topic that holds the mission, and its type.
MISSION_TOPIC, MISSION_TYPE = "mission", "std_msgs/msg/String"
#: What no bag holds: the simulated sensor's readings, which all come again on `readings`.
UNRECORDED = ReadingBatch
#: How many messages of a protocol a writer keeps: several steps' worth.
_PROTOCOL_DEPTH = 256
_STANDARD: dict[type, str] = {
    Odometry: "nav_msgs/msg/Odometry",
    Velocity: "geometry_msgs/msg/Twist",
    Goal: "geometry_msgs/msg/PoseStamped",
}
_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_CODECS: dict[type, dict[str, _Codec]] = {}


def type_name(kind: type[Message]) -> str:
    """Return the name of the ROS type that carries a kind of message."""
    return _STANDARD.get(kind) or f"field_estimation/msg/{kind.__name__}"


def topic_name(kind: type[Message], robot: str) -> str:
    """Return a kind's topic: a robot's own if it is on board, and otherwise the fleet's."""
    return f"{robot}/{kind.topic}" if issubclass(kind, OnboardMessage) else kind.topic


def history_depth(kind: type[Message], steps: int) -> int:
    """Return how many messages an agent keeps: for the run folder's, the whole mission's."""
    if kind is Voronoi:
        return 3 * steps
    if kind is Progress:  # a robot may report for a station too
        return 2 * steps
    if kind is Readings:
        return steps + MOST_BATCHES
    if kind is Tile:
        return min(steps, _PROTOCOL_DEPTH)
    if kind is Sample or (issubclass(kind, FleetMessage) and kind.telemetry):
        return steps
    return _PROTOCOL_DEPTH


def split_seconds(seconds: float) -> tuple[int, int]:
    """Return the `sec` and `nanosec` of a ROS time."""
    return divmod(round(seconds * NANOSECONDS), NANOSECONDS)


def to_nanoseconds(time: Any) -> int:
    """Return a ROS time as one number."""
    return time.sec * NANOSECONDS + time.nanosec


def to_seconds(time: Any) -> float:
    """Return the same instant that `split_seconds` was given."""
    return to_nanoseconds(time) / NANOSECONDS


def to_heading(q: Any) -> float:
    """Return the yaw of a geometry_msgs/Quaternion, of any length."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)


def has_fix(wire: Any) -> bool:
    """Return whether a NavSatFix holds a place. Its status may be -2, which is to say unset.

    Some receivers give NaN or (0, 0) until they have a fix, whatever their status.
    """
    on_earth = abs(wire.latitude) <= 90 and abs(wire.longitude) <= 360
    usable = wire.status.status >= 0 or wire.status.status == -2
    return bool(usable and on_earth and (wire.latitude or wire.longitude))


def fill(out: Any, message: Message) -> Any:
    """Write a message into a new ROS message of its type, and return that."""
    match message:
        case Velocity():
            out.linear.x, out.angular.z = float(message.speed), float(message.turn_rate)
            return out
        case Odometry():
            out.child_frame_id = f"{message.robot}/base_link"
            pose, half = out.pose.pose, message.heading / 2
            pose.position.x, pose.position.y = message.x, message.y
            pose.orientation.z, pose.orientation.w = math.sin(half), math.cos(half)
        case Goal():
            out.pose.position.x, out.pose.position.y = message.x, message.y
            out.pose.orientation.w = 1.0
        case _:
            for name, (encode, _) in _codecs(type(message)).items():
                setattr(out, name, encode(getattr(message, name)))
    out.header.stamp.sec, out.header.stamp.nanosec = split_seconds(message.stamp)
    out.header.frame_id = FRAME
    return out


def from_ros(kind: type[M], wire: Any, now: float = 0.0, robot: str = "") -> M:
    """Return the message that came as `wire`, at the time `now`, on a topic of `robot`.

    Raises:
        ValueError: An array's length does not fit its shape.
    """
    content: dict[str, Any]
    if kind is Velocity:
        content = {"speed": wire.linear.x, "turn_rate": wire.angular.z}
    elif kind is Goal:
        content = {"x": wire.pose.position.x, "y": wire.pose.position.y}
    elif kind is Odometry:
        place, turn = wire.pose.pose.position, wire.pose.pose.orientation
        content = {"x": place.x, "y": place.y, "heading": to_heading(turn)}
    else:
        content = {name: decode(getattr(wire, name)) for name, (_, decode) in _codecs(kind).items()}
    if issubclass(kind, OnboardMessage):
        content["robot"] = robot
    return kind(stamp=now if kind is Velocity else to_seconds(wire.header.stamp), **content)


def _codecs(kind: type[Message]) -> dict[str, _Codec]:
    if kind not in _CODECS:
        implied = ("stamp", "robot")  # by the header and by the topic
        _CODECS[kind] = {f.name: _codec(f.type) for f in fields(kind) if f.name not in implied}
    return _CODECS[kind]


def _codec(annotation: Any) -> _Codec:
    if get_origin(annotation) is Annotated:
        width = get_args(annotation)[1]
        return _pack, lambda values: np.array(values, dtype=float).reshape(-1, width)
    if annotation == Array:
        return _pack, lambda values: np.array(values, dtype=float)
    if get_origin(annotation) is tuple:
        element = get_args(annotation)[0]
        return list, lambda values: tuple(map(element, values))
    return annotation, annotation


def _pack(values: Array) -> "array.array[float]":
    return array.array("d", np.asarray(values, dtype=float).tobytes())
