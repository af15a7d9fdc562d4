"""Commands as Twist or TwistStamped."""

import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, LivelinessPolicy, QoSProfile

from field_estimation.controller.controller import Command
from field_estimation.ros.convert import to_time
from field_estimation.ros.hardware.watchdog import Watchdog
from field_estimation.ros.node import FleetNode

TYPES = {"twist": Twist, "twist_stamped": TwistStamped}
#: Reliable suits every subscriber, and a depth of 1 never sends an old command again.
_PROFILE = QoSProfile(depth=1)
#: A best-effort base acknowledges nothing, so the last zero is repeated, this many seconds apart.
_LAST_ZEROS, _GAP = 5, 0.02
#: Nanoseconds. Each middleware has a different number for an endless time, but all exceed this.
_ENDLESS = 10**18


class VelocityOutput:
    """Publishes velocities, in the type that the base subscribes to unless one is given.

    With a `timeout`, a watchdog sends zero when no command has gone out for that many seconds.
    """

    def __init__(self, node: FleetNode, topic: str, kind: str, timeout: float = 0.0) -> None:
        """Wait for a subscriber."""
        self._node, self._topic, self._timeout, self._matched = node, topic, timeout, False
        self._watchdog: Watchdog | None = None
        self._types = [TYPES[kind]] if kind in TYPES else [TwistStamped, Twist]
        self._writer: Any = None

    @property
    def listening(self) -> bool:
        """Whether a subscriber can receive the commands, and those of a watchdog that is wanted."""
        return self._matched and (self._watchdog is None or self._watchdog.is_armed)

    def check(self) -> str:
        """Look for the base, and return what is wrong, or ""."""
        node, topic = self._node, self._topic
        readers = node.get_subscriptions_info_by_topic(topic)
        wanted = {reader.topic_type for reader in readers}
        usable = [kind for kind in self._types if f"geometry_msgs/msg/{kind.__name__}" in wanted]
        if usable and not (self._writer and self._writer.msg_type in usable):
            if self._writer:
                node.destroy_publisher(self._writer)
            self._writer = node.create_publisher(usable[0], topic, _PROFILE)
            self._start_watchdog()
        elif self._watchdog and self._watchdog.has_ended:
            self._start_watchdog()
        self._matched = bool(usable) and self._writer.get_subscription_count() > 0
        if not readers:
            return f"Nothing listens to {topic}. Start the base's driver, or set command_topic."
        if not usable or len(wanted) > 1:
            kinds = " and ".join(sorted(wanted))
            if not usable or len(self._types) > 1:
                return f"{topic} is read as {kinds}. Set command_type to what the base takes."
        for reader in readers:
            if demands := _demands(reader.qos_profile):
                return (
                    f"QoS mismatch on {topic}, with {reader.node_name}: it demands {demands}. "
                    "Give it the default quality of service."
                )
        if not self._matched:
            return f"The subscriber to {topic} has not connected yet."
        return "" if self.listening else f"The watchdog of {topic} has not connected yet."

    def _start_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.close()
        if self._timeout:
            kind = self._writer.msg_type.__name__
            self._watchdog = Watchdog(self._node, self._topic, kind, self._timeout)

    def send(self, command: Command, clock: float) -> None:
        """Publish a command, stamped with the ROS time."""
        if self._writer is None:
            return
        wire = twist = self._writer.msg_type()
        if isinstance(wire, TwistStamped):
            wire.header.stamp, twist = to_time(clock), wire.twist
        twist.linear.x, twist.angular.z = command.speed, command.turn_rate
        self._writer.publish(wire)
        if self._watchdog:
            self._watchdog.feed(clock)

    def close(self, clock: float) -> None:
        """Send zero, and wait up to a second for the base to acknowledge it."""
        if self._writer:
            for _ in range(_LAST_ZEROS):
                self.send(Command(), clock)
                time.sleep(_GAP)
            self._writer.wait_for_all_acked(Duration(seconds=1))
        if self._watchdog:
            self._watchdog.close()


def _demands(profile: QoSProfile) -> str:
    """Return what a subscriber asks for that `_PROFILE` does not offer.

    rclpy's own check takes the endless durations that the graph reports for limits.
    """
    asked = {
        "transient-local durability": profile.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        "manual liveliness": profile.liveliness == LivelinessPolicy.MANUAL_BY_TOPIC,
        "a deadline": 0 < profile.deadline.nanoseconds < _ENDLESS,
        "a liveliness lease": 0 < profile.liveliness_lease_duration.nanoseconds < _ENDLESS,
    }
    return " and ".join(name for name, wanted in asked.items() if wanted)
