"""The node round a robot or station, or in the built-in simulator round several."""

from collections import Counter
from typing import Any

from field_estimation.errors import InputError
from field_estimation.network.control import Control
from field_estimation.ros.node import FleetNode
from field_estimation.strategies.registry import make_agent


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
            self.parts.append(self.runner)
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

    def outlook(self) -> tuple[str, float]:
        """Return the agents'."""
        waits = [wait.what for agent in self.runner.agents if (wait := agent.wait)]
        if not self.lockstep and self.timekeeper.state == Control.ABORTED:
            waits = []
        if waits and not self.lockstep and self.timekeeper.holdup:
            waits = [self.timekeeper.holdup]
        return waits[0] if waits else "", self.runner.wake

    def refusals(self) -> Counter[str]:
        """Add what the agents have dropped."""
        return sum((agent.dropped.copy() for agent in self.runner.agents), self.dropped)
