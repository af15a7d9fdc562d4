"""The node `robot`."""

from field_estimation.network.messages import Velocity
from field_estimation.ros.nodes.agent import AgentNode
from field_estimation.ros.process import run_node


class RobotNode(AgentNode):
    """A robot, which stops its base before it ends."""

    def close(self) -> None:
        """Send zero velocity."""
        self.send([Velocity(stamp=self.now, robot=self.name, speed=0.0, turn_rate=0.0)])


def main() -> int:
    """Run the robot that has the node's name."""
    return run_node(lambda: RobotNode("robot_1"))
