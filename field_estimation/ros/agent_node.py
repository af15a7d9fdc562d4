"""The node round a robot or station, or in the built-in simulator round several."""

from collections import Counter
from typing import Any

from field_estimation.errors import InputError
from field_estimation.network.control import Control
from field_estimation.registry import make_agent
from field_estimation.ros.node import FleetNode, Part
from field_estimation.simulation.lockstep import Status


class _MissionCheck(Part):
    """Reads statuses until the simulator's shows the same mission, as a large fleet has many."""

    def __init__(self, node: FleetNode) -> None:
        self._node, self._agreed = node, False
        self._reader = node.read_statuses(Status.topic, self._on_status)

    def _on_status(self, status: Status) -> None:
        self._agreed |= status.node == "simulator"

    def heartbeat(self) -> None:
        if self._agreed and self._reader:
            self._node.destroy_subscription(self._reader)
            self._reader = None


class AgentNode(FleetNode):
    """Runs the agent that has the node's name, or those in the parameter `agents`."""

    def __init__(self, name: str) -> None:
        """Make the agents, and run them by the simulator's clock or by a real one."""
        super().__init__(name)
        listed = self.setting("agents", "", "In lockstep, the agents to run, with commas between.")
        self.agents = tuple(listed.replace(",", " ").split()) or (self.get_name(),)
        agents = [make_agent(each, self.mission) for each in self.agents]
        # Each way of running is imported only where it is used, as many nodes start at once.
        if self.lockstep:
            from field_estimation.ros.lockstep import LockstepRunner

            self.runner: Any = LockstepRunner(self, agents)
            self.parts += [self.runner, _MissionCheck(self)]
            return
        from field_estimation.ros.live.runner import LiveRunner
        from field_estimation.ros.live.timekeeper import Timekeeper

        if len(agents) > 1:
            raise InputError("Only in the built-in simulator can a node run several agents.")
        self.timekeeper = Timekeeper(self)
        self.runner = LiveRunner(self, agents[0], self.timekeeper)
        self.parts += [self.timekeeper, self.runner]

    def wants(self, wire: Any) -> bool:
        """Pass over what is addressed to other agents."""
        recipients = getattr(wire, "recipients", ())
        return not recipients or any(name in recipients for name in self.agents)

    def waiting_for(self) -> tuple[str, float]:
        """Return the agents'."""
        if self.lockstep:
            waits = (wait.what for agent in self.runner.agents if (wait := agent.wait))
            return next(waits, ""), self.runner.wake
        wait, over = self.runner.wait, self.timekeeper.state == Control.ABORTED
        return "" if over or not wait else self.timekeeper.holdup or wait.what, self.runner.wake

    def refusals(self) -> Counter[str]:
        """Add what the agents have dropped."""
        return sum((agent.dropped.copy() for agent in self.runner.agents), self.dropped)

    def heartbeat(self) -> None:
        """Say what keeps an agent from its work."""
        for agent in self.runner.agents:
            self.complain(f"work of {agent.name}", agent.trouble)
