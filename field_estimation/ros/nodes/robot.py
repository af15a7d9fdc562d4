"""The node `robot`."""

from field_estimation.ros.nodes.agent import AgentNode
from field_estimation.ros.process import run_node


def main() -> int:
    """Run the robot that has the node's name."""
    return run_node(lambda: AgentNode("robot_1"))
