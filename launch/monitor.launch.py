"""The monitor of a real fleet, which writes the run folder. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.deployment import MONITOR_ARGUMENTS, monitor_launch
from field_estimation.ros.bringup.launch_actions import describe


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the monitor."""
    return describe(MONITOR_ARGUMENTS, monitor_launch)
