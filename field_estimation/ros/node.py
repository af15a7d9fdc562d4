"""What all of the fleet's nodes share: the mission, counted topics, problems and a status."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.duration import Duration

from field_estimation.errors import InputError
from field_estimation.formats.wire import topic_name
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.registry import load_mission
from field_estimation.ros import progress, qos
from field_estimation.ros.convert import from_ros, ros_type, to_ros
from field_estimation.ros.mailbox import MailboxNode
from field_estimation.ros.middleware import profile_problem, see_whole_graph
from field_estimation.simulation.lockstep import Status

#: Seconds of wall time between statuses, and at most between polls.
STATUS_PERIOD, IDLE = 1.0, 0.05
#: Seconds of wall time after which a node counts as silent.
SILENT = 5 * STATUS_PERIOD
#: Seconds of wall time for which a node that ends waits for its last status to be received.
_FAREWELL = 0.5
#: Seconds of wall time that drivers, simulators and discovery get to come up.
_SETTLING = 15.0


class Part:
    """One job of a node. The node calls each of these on each of its `parts`."""

    def changed(self) -> None:
        """Act on the node having read a message."""

    def poll(self) -> float | None:
        """Do what is due. Return the seconds until it needs another call, if it cannot idle."""
        return None

    def heartbeat(self) -> None:
        """Do what is due every `STATUS_PERIOD`."""

    def close(self) -> None:
        """Do what must be done before the process ends, while messages can still be sent."""


class FleetNode(MailboxNode, Part):
    """A node that reads and writes the agents' kinds of message. It is its own last part.

    Attributes:
        lockstep: Whether the built-in simulator owns the clock.
        now: The latest mission time that it knows of, in seconds.
        done: Whether its process should end.
        agents: The robots and stations that it runs.
        dropped: How many messages it has refused, by reason.
        strangers: When each node with a different mission was last heard, by `time.monotonic`.
    """

    def __init__(self, name: str) -> None:
        """Load the mission that the parameter `mission` names."""
        see_whole_graph()
        super().__init__(name)
        path = self.setting("mission", "", "The mission: a path, or a packaged mission's name.")
        if not path:
            raise InputError("Name the mission: add --ros-args -p mission:=PATH.")
        self.mission = load_mission(path)
        self.lockstep = self.setting("lockstep", False, "Whether the simulator owns the clock.")
        self.now, self.done = 0.0, False
        self.agents: tuple[str, ...] = ()
        self.parts: list[Part] = []
        self.dropped: Counter[str] = Counter()
        self.strangers: dict[str, float] = {}
        self._problems: dict[str, str] = {}
        self._logged: set[str] = set()
        self._born = time.monotonic()
        self._writers: dict[str, Any] = {}
        self._published: dict[str, int] = {}
        self._received: dict[str, int] = {}
        self._status = self.create_publisher(ros_type(Status), Status.topic, qos.LATEST)
        self._status_due, self._left = 0.0, False
        self.complain("middleware", profile_problem())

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

    def titled(self) -> Mission:
        """Declare the parameter `title`, and return the mission under that name."""
        title = self.setting("title", self.mission.name, "The mission's name in the report.")
        return replace(self.mission, name=title)

    def warn(self, warning: str) -> None:
        """Log a warning, and pass it on to the terminal of a `run`."""
        self.get_logger().warning(warning)
        progress.tell(warning=warning)

    def defer_settling(self) -> None:
        """Count the time that drivers get to come up from now, as they cannot have begun yet."""
        self._born = time.monotonic()

    def complain(self, subject: str, problem: str, may_settle: bool = False) -> None:
        """Put a problem in the status, and log it if it is new. An empty one clears the subject.

        One that `may_settle` is usual at the start, and is logged only if it is still made later.
        """
        if not problem:
            self._problems.pop(subject, None)
            self._logged.discard(subject)
            return
        early = may_settle and time.monotonic() < self._born + _SETTLING
        if subject not in self._logged and not early:
            self._logged.add(subject)
            self.warn(problem)
        self._problems[subject] = problem

    def unread_by(self, reader: str, topics: Iterable[str]) -> list[str]:
        """Return those of some topics to which the node of that name has not subscribed."""
        found = {
            t: self.get_subscriptions_info_by_topic(self.resolve_topic_name(t)) for t in topics
        }
        return [topic for topic, ends in found.items() if all(e.node_name != reader for e in ends)]

    def write(self, kind: type[Message], robot: str = "") -> None:
        """Advertise the topic of a kind of message, unless that is done."""
        topic = topic_name(kind, robot)
        if topic not in self._writers:
            profile = qos.for_writer(kind, self.mission.schedule.steps, len(self.agents) or 1)
            self._writers[topic] = self.create_publisher(ros_type(kind), topic, profile)
            self._published[topic] = 0

    def read(self, kind: type[Message], handle: Callable[[Any], None], robot: str = "") -> None:
        """Pass each message of a kind to `handle`, unless its topic is read already."""
        topic = topic_name(kind, robot)

        def receive(wire: Any) -> None:
            self._received[topic] += 1
            if self.wants(wire):
                try:
                    message = from_ros(kind, wire, self.now, robot)
                except ValueError:
                    self.dropped["wrong in length"] += 1
                else:
                    handle(message)
            for part in self.parts:
                part.changed()

        if topic not in self._received:
            self._received[topic] = 0
            self.create_subscription(ros_type(kind), topic, receive, qos.READ_ALL)

    def read_statuses(self, topic: str, handle: Callable[[Status], None]) -> Any:
        """Pass on each status from a node with the same mission, and return the subscription.

        These are not counted.
        """

        def receive(wire: Any) -> None:
            if status := self.admit(wire):
                handle(status)

        return self.create_subscription(ros_type(Status), topic, receive, qos.READ_ALL)

    def admit(self, wire: Any) -> Status | None:
        """Return a status from a node with the same mission, and complain of any other."""
        if wire.checksum == self.mission.checksum:
            return from_ros(Status, wire)
        self.strangers[wire.node] = time.monotonic()
        self.complain(
            f"mission of {wire.node}",
            f"{wire.node} has loaded a different mission or prior ({wire.checksum:08x}, not "
            f"{self.mission.checksum:08x}), and is ignored. Give every node the same file.",
        )
        return None

    def send(self, messages: Iterable[Message]) -> None:
        """Publish messages of kinds that `write` has advertised."""
        for message in messages:
            topic = topic_name(type(message), getattr(message, "robot", ""))
            self._writers[topic].publish(to_ros(message))
            self._published[topic] += 1

    def wants(self, wire: Any) -> bool:
        """Return whether a ROS message is worth converting."""
        return True

    def waiting_for(self) -> tuple[str, float]:
        """Return what the node waits for, or "" if it has finished, and when it next acts."""
        return "", math.inf

    def refusals(self) -> Counter[str]:
        """Return how many messages the node and its agents have dropped, by reason."""
        return self.dropped

    def status(self) -> Status:
        """Return the node's status."""
        (waiting_for, wake), dropped = self.waiting_for(), self.refusals()
        return Status(
            stamp=self.now,
            node=self.get_name(),
            agents=self.agents,
            checksum=self.mission.checksum,
            wall_time=time.time(),
            waiting_for="" if self._left else waiting_for,
            wake=wake,
            problems=tuple(self._problems.values()),
            dropped_reasons=tuple(dropped),
            dropped=tuple(dropped.values()),
            published_topics=tuple(self._published),
            published=tuple(self._published.values()),
            subscribed_topics=tuple(self._received),
            received=tuple(self._received.values()),
        )

    def announce(self) -> None:
        """Publish the node's status."""
        self._status.publish(to_ros(self.status()))

    def leave(self) -> None:
        """Tell the others that it waits for nothing more, so that none stays on for its sake."""
        self._left = True
        self.announce()
        self._status.wait_for_all_acked(Duration(seconds=_FAREWELL))

    def attend(self) -> float:
        """Poll every part, and return the seconds for which the node may then idle."""
        parts = (*self.parts, self)
        pauses = [pause for part in parts if (pause := part.poll()) is not None]
        if time.monotonic() >= self._status_due:
            self._status_due = time.monotonic() + STATUS_PERIOD
            self._forget_strangers()
            for part in parts:
                part.heartbeat()
            self.announce()
        return max(min([IDLE, *pauses]), 1e-3)

    def _forget_strangers(self) -> None:
        for name, heard in list(self.strangers.items()):
            if time.monotonic() > heard + SILENT:
                del self.strangers[name]
                self.complain(f"mission of {name}", "")
