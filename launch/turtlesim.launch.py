"""A fleet in turtlesim, one turtle a robot. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.launch_actions import describe
from field_estimation.ros.bringup.turtles import TURTLESIM_ARGUMENTS, turtlesim_launch


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start turtlesim and the fleet."""
    return describe(TURTLESIM_ARGUMENTS, turtlesim_launch)
