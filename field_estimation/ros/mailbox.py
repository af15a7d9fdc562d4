"""Subscriptions that wake nobody.

Waking Python costs more than reading a message. So what a node needs only at its next cycle stays
with DDS until then, and a depth of 1 makes a fast topic cost no more than a slow one.
"""

import time
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from field_estimation.network.messages import NANOSECONDS


class MailboxNode(Node):
    """A node that keeps the subscriptions of its `mailboxes` from its executor."""

    mailboxes: tuple[Any, ...] = ()

    @property
    def subscriptions(self) -> Iterator[Any]:
        """Those that the executor is to serve."""
        return (each for each in super().subscriptions if each not in self.mailboxes)


class Mailbox:
    """The messages of a topic, kept until they are asked for."""

    def __init__(self, node: MailboxNode, wire_type: Any, topic: str, profile: QoSProfile) -> None:
        """Subscribe."""
        self._reader = node.create_subscription(wire_type, topic, lambda _: None, profile)
        node.mailboxes += (self._reader,)

    def take(self) -> list[Any]:
        """Return the messages that have come, oldest first."""
        return [wire for wire, _ in self.take_dated()]

    def take_dated(self) -> list[tuple[Any, float]]:
        """Return each with its arrival by the computer's clock, or now if DDS did not note that."""
        found = []
        with self._reader.handle:
            while taken := self._reader.handle.take_message(self._reader.msg_type, False):
                wire, about = taken
                found.append((wire, about["received_timestamp"] / NANOSECONDS or time.time()))
        return found
