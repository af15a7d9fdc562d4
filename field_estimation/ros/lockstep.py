"""Running by the built-in simulator's clock, which moves only when every node is idle."""

import math
import time
from collections.abc import Callable, Sequence

from rosgraph_msgs.msg import Clock

from field_estimation.network.agent import Agent
from field_estimation.network.messages import Message
from field_estimation.network.onboard import OnboardMessage
from field_estimation.ros import qos
from field_estimation.ros.convert import ros_type, to_ros, to_seconds
from field_estimation.ros.node import FleetNode, Part
from field_estimation.simulation.lockstep import Status
from field_estimation.simulation.simulated_agent import SimulatedAgent

#: The simulator reads statuses on this topic. The monitor reads the much slower `status`.
LOCKSTEP = "lockstep"
#: Seconds of wall time for which a report may be put off.
_LAG = 0.05


class Reporter(Part):
    """Tells the simulator what the node has read, so that it waits for the node."""

    def __init__(
        self,
        node: FleetNode,
        expects_more: Callable[[], bool] = lambda: False,
        in_bursts: bool = False,
    ) -> None:
        """Owe a first report. One can wait while the node `expects_more` in this instant."""
        self._node, self._expects_more, self._due = node, expects_more, 0.0
        self._bursts, self._in_burst = in_bursts, False
        self._writer = node.create_publisher(ros_type(Status), LOCKSTEP, qos.LATEST)

    def changed(self) -> None:
        """Owe the simulator a report."""
        self._due = time.monotonic() + _LAG if self._expects_more() else 0.0
        self._in_burst = self._bursts

    def poll(self) -> float | None:
        """Report, if that is due. Several agents' messages come in bursts, so await a lull."""
        if self._in_burst:
            self._in_burst = False
            return 0.0
        if time.monotonic() >= self._due:
            self._due = math.inf
            self._writer.publish(to_ros(self._node.status()))
        return None


class LockstepRunner(Reporter):
    """Runs agents behind the simulated radio. Those of one node also talk through DDS."""

    def __init__(self, node: FleetNode, agents: Sequence[Agent]) -> None:
        """Connect the topics that the agents hear and say."""
        super().__init__(node, self._awaits_peers)
        self._members = {agent.name: SimulatedAgent(agent, node.mission) for agent in agents}
        for name, member in self._members.items():
            for kind in member.says:
                node.write(kind, name)
            for kind in member.hears:
                node.read(kind, self._on_message, name)
        node.create_subscription(Clock, "clock", self._on_clock, qos.LATEST)
        self._on_clock(Clock())

    @property
    def agents(self) -> list[Agent]:
        """The agents that it runs."""
        return [member.agent for member in self._members.values()]

    @property
    def wake(self) -> float:
        """When an agent next has something to do, unless a message comes first."""
        return min(member.wake for member in self._members.values())

    def _on_clock(self, wire: Clock) -> None:
        node = self._node
        node.now = max(node.now, to_seconds(wire.clock))
        self._bursts = len(self._members) > 1
        for member in self._members.values():
            if member.wake <= node.now:
                node.send(member.advance(node.now, node.send))
                self.changed()

    def _on_message(self, message: Message) -> None:
        node = self._node
        node.now = max(node.now, message.stamp)  # it can outrun the clock of its own instant
        self._bursts = len(self._members) > 1 or not isinstance(message, OnboardMessage)
        for name in [message.robot] if isinstance(message, OnboardMessage) else self._members:
            member = self._members[name]
            if type(message) in member.hears:
                node.send(member.deliver(message, node.now, node.send))

    def _awaits_peers(self) -> bool:
        """On a perfect radio, what an agent awaits from a live peer comes within the instant."""
        radio = self._node.mission.radio
        waiting = any(agent.wait and agent.wait.ready for agent in self.agents)
        return waiting and not (radio.delay or radio.loss)

    def close(self) -> None:
        """Stop every base."""
        for member in self._members.values():
            self._node.send(member.halt())
