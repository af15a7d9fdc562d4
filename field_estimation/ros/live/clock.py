"""ROS time, at little cost however fast /clock is published."""

import time

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock

from field_estimation.ros import qos
from field_estimation.ros.convert import to_seconds

#: Seconds of wall time between looks at /clock.
GLANCE = 0.02
#: A clock that goes back by more seconds than this has been reset.
JUMP = 0.5


class RosClock:
    """The computer's clock, or with `use_sim_time` the latest message on /clock.

    rclpy would handle each such message in Python, and Gazebo sends a thousand a second. So this
    takes over from rclpy, and the node's own `get_clock` must not be used.
    """

    def __init__(self, node: Node) -> None:
        """Follow the node's parameter."""
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._latest: float | None = None
        if self.simulated:
            node.set_parameters([Parameter("use_sim_time", value=False)])
            # No executor spins this node, so a message costs nothing in Python until it is taken.
            self._reader = rclpy.create_node(
                f"_{node.get_name()}_clock",
                namespace=node.get_namespace(),
                use_global_arguments=False,
                start_parameter_services=False,
                enable_rosout=False,
            )
            topic = node.resolve_topic_name("/clock")
            self._ticks = self._reader.create_subscription(Clock, topic, lambda _: None, qos.NEWEST)

    def read(self) -> float | None:
        """Return the time in seconds, or None if there has been no /clock yet."""
        if not self.simulated:
            return time.time()
        with self._ticks.handle:
            if taken := self._ticks.handle.take_message(Clock, False):
                self._latest = to_seconds(taken[0].clock)
        return self._latest
