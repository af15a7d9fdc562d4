"""The node round one robot or station."""

from typing import Any

from rosgraph_msgs.msg import Clock

from field_estimation.network.messages import Message
from field_estimation.ros import qos
from field_estimation.ros.convert import to_seconds
from field_estimation.ros.node import LockstepNode
from field_estimation.strategies.registry import make_agent
from field_estimation.world.host import Host


class AgentNode(LockstepNode):
    """Runs the agent that has the node's name."""

    def __init__(self, name: str) -> None:
        """Connect the topics that the agent hears and says."""
        super().__init__(name)
        self.name = self.get_name()
        self.host = Host(make_agent(self.name, self.mission), self.mission)
        for kind in self.host.agent.says:
            self.write(kind, self.name)
        for kind in self.host.hears:
            self.read(kind, self._on_message, self.name)
        self.create_subscription(Clock, "clock", self._on_clock, qos.LATEST)
        self.send(self.host.advance(self.now))

    def _on_clock(self, wire: Clock) -> None:
        self.now = max(self.now, to_seconds(wire.clock))
        if self.host.wake <= self.now:
            self.send(self.host.advance(self.now))
            self.changed()

    def _on_message(self, message: Message) -> None:
        # A message can outrun the clock of its own instant.
        self.now = max(self.now, message.stamp)
        self.send(self.host.deliver(message, self.now))

    def wants(self, wire: Any) -> bool:
        """Pass over what is addressed to other agents."""
        recipients = getattr(wire, "recipients", ())
        return not recipients or self.name in recipients

    def expects_more(self) -> bool:
        """On a perfect radio, what an agent awaits comes within the instant."""
        wait, radio = self.host.agent.wait, self.mission.radio
        return bool(wait and wait.ready) and not (radio.delay or radio.loss)

    def outlook(self) -> tuple[str, float]:
        """Return the agent's."""
        wait = self.host.agent.wait
        return wait.what if wait else "", self.host.wake
