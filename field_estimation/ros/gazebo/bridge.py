"""A bridge between Gazebo's topics and ROS's, for where ros_gz_bridge is not installed."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from rclpy.node import Node

from field_estimation.errors import InputError
from field_estimation.ros.convert import message_class
from field_estimation.ros.gazebo.converters import CONVERTERS, GZ_TO_ROS, Converter
from field_estimation.ros.process import Spinnable

#: That of ros_gz_bridge.
_DEPTH = 10
#: Seconds of wall time between messages on /clock.
_CLOCK_PERIOD = 0.02
#: Seconds of wall time between looks at whether to end.
_IDLE = 0.1


class Bridge(Node, Spinnable):
    """Carries the topics that `config_file` lists, in the form of ros_gz_bridge."""

    def __init__(self, transport: Any, modules: dict[str, Any]) -> None:
        """Connect each topic, given what `Bindings.load` returns."""
        super().__init__("bridge")
        self._transport, self._modules, self._gz = transport, modules, transport.Node()
        self._time, self._repeats, self._sent = None, 0, -math.inf
        path = self.declare_parameter("config_file", "").value
        try:
            for row in yaml.safe_load(Path(path).read_text(encoding="utf-8")):
                self._connect(row)
        except (OSError, ValueError, KeyError, TypeError, yaml.YAMLError) as error:
            raise InputError(
                f"config_file '{path}' is no list of topics like a run folder's bridge.yaml: "
                f"{error!r}"
            ) from None

    def _connect(self, row: dict[str, str]) -> None:
        kind, direction = row["ros_type_name"], row["direction"]
        converter = CONVERTERS.get((kind, direction))
        if not converter or row["gz_type_name"] != f"gz.msgs.{converter.gz_type}":
            raise InputError(
                f"This bridge cannot carry {kind} as {row['gz_type_name']}, {direction}. "
                "Install ros-$ROS_DISTRO-ros-gz-bridge, which is then used instead."
            )
        gz_type = getattr(self._modules[converter.module], converter.gz_type)
        if direction == GZ_TO_ROS:
            writer = self.create_publisher(message_class(kind), row["ros_topic_name"], _DEPTH)
            carry = self._clock_to_ros if converter.gz_type == "Clock" else self._to_ros
            self._gz.subscribe(gz_type, row["gz_topic_name"], partial(carry, converter, writer))
        else:
            writer = self._gz.advertise(row["gz_topic_name"], gz_type)
            send = partial(self._to_gz, converter, gz_type, writer)
            self.create_subscription(message_class(kind), row["ros_topic_name"], send, _DEPTH)

    def _to_ros(self, converter: Converter, writer: Any, message: Any) -> None:
        """This runs in Gazebo's one thread, so messages keep their order across topics."""
        converter.fill(message, wire := writer.msg_type())
        writer.publish(wire)

    def _clock_to_ros(self, converter: Converter, writer: Any, message: Any) -> None:
        """Thin the clock, which comes a thousand times a second even from a paused world.

        Its first two repeats go out at once, as they show that the world has stopped.
        """
        self._repeats = self._repeats + 1 if message.sim == self._time else 0
        self._time = message.sim
        if self._repeats in (1, 2) or time.monotonic() > self._sent + _CLOCK_PERIOD:
            self._sent = time.monotonic()
            self._to_ros(converter, writer, message)

    def _to_gz(self, converter: Converter, gz_type: Any, writer: Any, wire: Any) -> None:
        converter.fill(wire, message := gz_type())
        writer.publish(message)

    def attend(self) -> float:
        """Do nothing, as callbacks do all the work."""
        return _IDLE

    def close(self) -> None:
        """Stop Gazebo's thread from publishing on a node that is gone."""
        for topic in self._gz.subscribed_topics():
            self._gz.unsubscribe(topic)
