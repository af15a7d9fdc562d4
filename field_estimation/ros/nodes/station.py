"""The node `station`."""

from field_estimation.ros.agent_node import AgentNode
from field_estimation.ros.process import run_node


def main() -> int:
    """Run the station that has the node's name."""
    return run_node(lambda: AgentNode("station_1"))
