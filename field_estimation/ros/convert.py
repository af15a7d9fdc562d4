"""Turning the agents' messages into rclpy's, and back, by the rules in `formats.wire`."""

from functools import cache
from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Time
from std_msgs.msg import Header

from field_estimation.formats.wire import (
    FRAME,
    fill,
    from_ros,
    split_seconds,
    to_seconds,
    type_name,
)
from field_estimation.network.messages import Message

__all__ = ["from_ros", "header", "message_class", "ros_type", "to_ros", "to_seconds", "to_time"]


@cache
def message_class(name: str) -> Any:
    """Return the class of a type such as sensor_msgs/msg/Temperature."""
    module, _, kind = name.rpartition("/")
    return getattr(import_module(module.replace("/", ".")), kind)


def ros_type(kind: type[Message]) -> Any:
    """Return the ROS message class that carries a kind of message."""
    return message_class(type_name(kind))


def to_time(seconds: float) -> Time:
    """Return a ROS time."""
    sec, nanosec = split_seconds(seconds)
    return Time(sec=sec, nanosec=nanosec)


def header(seconds: float) -> Header:
    """Return a header in the working frame."""
    return Header(stamp=to_time(seconds), frame_id=FRAME)


def to_ros(message: Message) -> Any:
    """Return the ROS message for a message."""
    return fill(ros_type(type(message))(), message)
