"""A fleet in the built-in simulator. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.launch_actions import describe
from field_estimation.ros.bringup.launching import SIM_ARGUMENTS, simulated_fleet


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the fleet that they describe."""
    return describe(SIM_ARGUMENTS, simulated_fleet)
