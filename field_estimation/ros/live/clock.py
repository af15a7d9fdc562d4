"""ROS time, at little cost however fast /clock is published."""

import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from field_estimation.ros.convert import to_seconds

#: Seconds of wall time between looks at /clock.
GLANCE = 0.02


class RosClock:
    """The computer's clock, or with `use_sim_time` the latest message on /clock.

    rclpy would handle each such message in Python, and Gazebo sends a thousand a second. So this
    takes over from rclpy, and the node's own `get_clock` must not be used.
    """

    def __init__(self, node: Node) -> None:
        """Follow the node's parameter."""
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._latest: float | None = None
        self._glance_due = 0.0
        if self.simulated:
            node.set_parameters([Parameter("use_sim_time", value=False)])
            reader = rclpy.create_node(
                f"_{node.get_name()}_clock",
                namespace=node.get_namespace(),
                use_global_arguments=False,
                start_parameter_services=False,
                enable_rosout=False,
            )
            newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
            topic = node.resolve_topic_name("/clock")
            reader.create_subscription(Clock, topic, self._on_clock, newest)
            self._executor = SingleThreadedExecutor()
            self._executor.add_node(reader)

    def _on_clock(self, wire: Clock) -> None:
        self._latest = to_seconds(wire.clock)

    def read(self) -> float | None:
        """Return the time in seconds, or None if there has been no /clock yet."""
        if not self.simulated:
            return time.time()
        if time.monotonic() >= self._glance_due:
            self._glance_due = time.monotonic() + GLANCE / 2
            self._executor.spin_once(timeout_sec=0)
        return self._latest
