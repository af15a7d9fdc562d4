"""What all of the fleet's nodes share: the mission, counted topics, and a status."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from field_estimation.errors import InputError
from field_estimation.network.messages import Message, Wired
from field_estimation.ros import qos
from field_estimation.ros.convert import from_ros, ros_type, to_ros
from field_estimation.strategies.registry import load_mission
from field_estimation.world.lockstep import Status

#: The simulator reads statuses on this topic. The monitor reads the much slower `status`.
LOCKSTEP = "lockstep"
#: Seconds of wall time between statuses for the monitor.
STATUS_PERIOD = 1.0


def topic_name(kind: type[Message], robot: str) -> str:
    """Return a kind's topic: a robot's own if it is wired, and otherwise the fleet's."""
    return f"{robot}/{kind.topic}" if issubclass(kind, Wired) else kind.topic


class FleetNode(Node):
    """A node that reads and writes the agents' kinds of message.

    Attributes:
        now: The latest mission time that it knows of, in seconds.
        done: Whether its process should end.
    """

    def __init__(self, name: str) -> None:
        """Load the mission that the parameter `mission` names."""
        super().__init__(name)
        path = self.setting("mission", "", "The mission: a path, or a packaged mission's name.")
        if not path:
            raise InputError("Name the mission: add --ros-args -p mission:=PATH.")
        self.mission = load_mission(path)
        self.now, self.done = 0.0, False
        self._writers: dict[str, Any] = {}
        self._published: dict[str, int] = {}
        self._received: dict[str, int] = {}
        self._status = self.create_publisher(ros_type(Status), Status.topic, qos.LATEST)
        self._status_due = 0.0

    def setting(self, name: str, default: Any, description: str) -> Any:
        """Declare a parameter that is read once, and return it as the type of its default."""
        about = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        value = self.declare_parameter(name, default, about).value
        try:
            if isinstance(default, bool) and not isinstance(value, bool):
                raise ValueError
            return type(default)(value)
        except (TypeError, ValueError):
            raise InputError(f"The parameter {name} cannot be {value!r}. {description}") from None

    def write(self, kind: type[Message], robot: str = "") -> None:
        """Advertise the topic of a kind of message."""
        topic = topic_name(kind, robot)
        profile = qos.for_writer(kind, self.mission.schedule.steps)
        self._writers[topic] = self.create_publisher(ros_type(kind), topic, profile)
        self._published[topic] = 0

    def read(self, kind: type[Message], handle: Callable[[Any], None], robot: str = "") -> None:
        """Pass each message of a kind to `handle`."""
        topic = topic_name(kind, robot)

        def receive(wire: Any) -> None:
            self._received[topic] += 1
            if self.wants(wire):
                try:
                    message = from_ros(kind, wire, self.now, robot)
                except ValueError as error:
                    self.get_logger().warning(f"Dropped a message on {topic}: {error}")
                else:
                    handle(message)
            self.changed()

        self._received[topic] = 0
        self.create_subscription(ros_type(kind), topic, receive, qos.READ_ALL)

    def read_statuses(self, topic: str, handle: Callable[[Status], None]) -> None:
        """Pass each status on a topic to `handle`. These are not counted."""
        self.create_subscription(
            ros_type(Status), topic, lambda wire: handle(from_ros(Status, wire)), qos.READ_ALL
        )

    def send(self, messages: Iterable[Message]) -> None:
        """Publish messages of kinds that `write` has advertised."""
        for message in messages:
            topic = topic_name(type(message), getattr(message, "robot", ""))
            self._writers[topic].publish(to_ros(message))
            self._published[topic] += 1

    def wants(self, wire: Any) -> bool:
        """Return whether a ROS message is worth converting."""
        return True

    def changed(self) -> None:
        """Act on having read a message."""

    def outlook(self) -> tuple[str, float]:
        """Return what the node waits for, or "" if it has finished, and when it next acts."""
        return "", math.inf

    def status(self) -> Status:
        """Return the node's status."""
        waiting_for, wake = self.outlook()
        return Status(
            stamp=self.now,
            node=self.get_name(),
            waiting_for=waiting_for,
            wake=wake,
            published_topics=tuple(self._published),
            published=tuple(self._published.values()),
            subscribed_topics=tuple(self._received),
            received=tuple(self._received.values()),
        )

    def poll(self) -> None:
        """Do what goes by the wall clock. This is called after every message, and when idle."""
        if time.monotonic() >= self._status_due:
            self._status_due = time.monotonic() + STATUS_PERIOD
            self.heartbeat()

    def heartbeat(self) -> None:
        """Do what is due every `STATUS_PERIOD`."""
        self._status.publish(to_ros(self.status()))

    def close(self) -> None:
        """Do what must be done before the process ends, while messages can still be sent."""


class LockstepNode(FleetNode):
    """A node that the simulator waits for before it moves the clock."""

    #: Seconds of wall time for which a report may be put off.
    LAG = 0.05

    def __init__(self, name: str) -> None:
        """Owe the simulator a first report."""
        super().__init__(name)
        self._lockstep = self.create_publisher(ros_type(Status), LOCKSTEP, qos.LATEST)
        self._report_due = 0.0

    def expects_more(self) -> bool:
        """Return whether another message is likely in this instant, so that a report can wait."""
        return False

    def changed(self) -> None:
        """Owe the simulator a report."""
        self._report_due = time.monotonic() + self.LAG if self.expects_more() else 0.0

    def poll(self) -> None:
        """Report, if that is due."""
        super().poll()
        if time.monotonic() >= self._report_due:
            self._report_due = math.inf
            self._lockstep.publish(to_ros(self.status()))
