"""Topics whose type is found from the graph."""

import math
from collections.abc import Callable
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.expand_topic_name import expand_topic_name
from rclpy.qos import QoSProfile, ReliabilityPolicy

from field_estimation.errors import InputError
from field_estimation.ros.convert import message_class, to_seconds
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import FleetNode


def name_setting(node: FleetNode, parameter: str, default: str, description: str) -> str:
    """Return a parameter in which {name} stands for the robot's name."""
    return node.setting(parameter, default, description).replace("{name}", node.get_name())


def topic_setting(node: FleetNode, parameter: str, default: str, description: str) -> str:
    """Return the full name of the topic that a parameter gives, after remapping.

    One that is empty by default is optional, and may stay empty.
    """
    topic = name_setting(node, parameter, default, description)
    if not (topic or default):
        return ""
    try:
        expand_topic_name(topic, node.get_name(), node.get_namespace())
    except (InvalidTopicNameException, ValueError):
        raise InputError(f"The parameter {parameter} is not a topic's name: '{topic}'.") from None
    return node.resolve_topic_name(topic)


def angle_setting(node: FleetNode, parameter: str, description: str) -> float:
    """Return a parameter in radians, which is 0 by default."""
    angle = node.setting(parameter, 0.0, description)
    if not abs(angle) <= math.tau:
        raise InputError(f"The parameter {parameter} is in radians, so {angle} is wrong.")
    return angle


def stamp_of(wire: Any) -> float:
    """Return a message's stamp in seconds, or 0 if it has none."""
    stamp = getattr(getattr(wire, "header", None), "stamp", None)
    return to_seconds(stamp) if stamp else 0.0


class AutoSubscription:
    """A subscription that waits for a publisher, to learn its type.

    It is best effort and volatile, which every publisher's quality of service satisfies.
    """

    def __init__(self, node: FleetNode, parameter: str, default: str, description: str) -> None:
        """Read the parameter that names the topic."""
        self._node, self._parameter = node, parameter
        self._mailbox: Mailbox | None = None
        self.topic = topic_setting(node, parameter, default, description)

    def connect(self, depth_for: Callable[[str], int]) -> str:
        """Subscribe if that is still to do, and return what is wrong, or "".

        Given the type's name, `depth_for` returns how many messages to keep, or raises InputError.
        """
        if not (found := self._node.get_publishers_info_by_topic(self.topic)):
            return f"Nothing publishes {self.topic}. Start its driver, or set {self._parameter}."
        if not self._mailbox:
            kind = found[0].topic_type
            try:
                wire_type, depth = message_class(kind), depth_for(kind)
            except (ImportError, AttributeError) as error:
                return f"{self.topic} is a {kind}, which cannot be read ({error}). Install that."
            except InputError as error:
                return f"{self.topic} is a {kind}: {error}"
            profile = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._mailbox = Mailbox(self._node, wire_type, self.topic, profile)
        return ""

    def take(self) -> list[Any]:
        """Return the messages that have come since the last call."""
        return self._mailbox.take() if self._mailbox else []
