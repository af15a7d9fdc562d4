"""ROS time, at little cost however fast /clock is published."""

import time

from rosgraph_msgs.msg import Clock

from field_estimation.ros import qos
from field_estimation.ros.convert import to_seconds
from field_estimation.ros.live.pacing import TICK_TOPIC
from field_estimation.ros.mailbox import Mailbox, MailboxNode

#: Seconds of wall time between looks at /clock.
GLANCE = 0.02
#: A clock that goes back by more seconds than this has been reset.
JUMP = 0.5


class RosClock:
    """The computer's clock, or with `use_sim_time` the latest message on /clock.

    rclpy would handle each such message in Python, and Gazebo sends a thousand a second. So this
    takes over from rclpy, and the node's own `get_clock` must not be used.
    """

    def __init__(self, node: MailboxNode, paced: bool = False) -> None:
        """Follow the node's parameter. A simulator that is `paced` wakes it with each tick."""
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._latest: float | None = None
        self._ticks: Mailbox | None = None
        if self.simulated:
            for reader in [each for each in node.subscriptions if each.msg_type is Clock]:
                node.destroy_subscription(reader)
            if paced:
                node.create_subscription(Clock, TICK_TOPIC, self._note, qos.LATEST)
            else:
                self._ticks = Mailbox(node, Clock, "/clock", qos.NEWEST)

    def _note(self, tick: Clock) -> None:
        self._latest = to_seconds(tick.clock)

    def read(self) -> float | None:
        """Return the time in seconds, or None if there has been no /clock yet."""
        if not self.simulated:
            return time.time()
        for tick in self._ticks.take() if self._ticks else ():
            self._note(tick)
        return self._latest
