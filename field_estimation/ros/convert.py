"""Turning the agents' messages into ROS messages, and back.

Odometry and commands are the standard types that robot bases use. Every other kind has a twin in
msg/ with the same name and fields, so one rule serves them all.
"""

import array
import math
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, TypeVar, get_args, get_origin

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry as OdometryMsg
from std_msgs.msg import Header

import field_estimation.msg
from field_estimation.geometry import Array
from field_estimation.network.messages import (
    NANOSECONDS,
    Goal,
    Message,
    Odometry,
    Velocity,
    Wired,
)

M = TypeVar("M", bound=Message)
#: The fleet's working frame.
FRAME = "map"
_STANDARD = {Odometry: OdometryMsg, Velocity: Twist, Goal: PoseStamped}
_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]
_CODECS: dict[type, dict[str, _Codec]] = {}


def ros_type(kind: type[Message]) -> Any:
    """Return the ROS message class that carries a kind of message."""
    return _STANDARD.get(kind) or getattr(field_estimation.msg, kind.__name__)


def to_time(seconds: float) -> Time:
    """Return a ROS time."""
    sec, nanosec = divmod(round(seconds * NANOSECONDS), NANOSECONDS)
    return Time(sec=sec, nanosec=nanosec)


def to_seconds(time: Time) -> float:
    """Return the same instant that `to_time` was given."""
    return (time.sec * NANOSECONDS + time.nanosec) / NANOSECONDS


def header(seconds: float) -> Header:
    """Return a header in the working frame."""
    return Header(stamp=to_time(seconds), frame_id=FRAME)


def to_ros(message: Message) -> Any:
    """Return the ROS message for a message."""
    out = ros_type(type(message))()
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
        case _:
            for name, (encode, _) in _codecs(type(message)).items():
                setattr(out, name, encode(getattr(message, name)))
    out.header = header(message.stamp)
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
        place, q = wire.pose.pose.position, wire.pose.pose.orientation
        heading = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
        content = {"x": place.x, "y": place.y, "heading": heading}
    else:
        content = {name: decode(getattr(wire, name)) for name, (_, decode) in _codecs(kind).items()}
    if issubclass(kind, Wired):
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
        return list, tuple
    return annotation, annotation


def _pack(values: Array) -> "array.array[float]":
    return array.array("d", np.asarray(values, dtype=float).tobytes())
