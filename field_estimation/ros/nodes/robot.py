"""The node `robot`."""

from field_estimation.errors import InputError
from field_estimation.ros.agent_node import AgentNode
from field_estimation.ros.process import run_node


class RobotNode(AgentNode):
    """Runs the robot that has the node's name. Live, it also drives the robot's hardware."""

    def __init__(self) -> None:
        """Make the agent, and its driver."""
        super().__init__("robot_1")
        if not self.lockstep:
            from field_estimation.ros.hardware.driver import Driver

            if self.get_name() not in self.mission.robots.names:
                raise InputError(f"{self.get_name()} is not a robot. Run it with `station`.")
            # Parts close in reverse, so the base is stopped before anything else is waited for.
            self.parts.append(Driver(self))


def main() -> int:
    """Run the node."""
    return run_node(RobotNode)
