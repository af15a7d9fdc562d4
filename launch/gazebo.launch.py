"""A fleet in Gazebo, in a world made from the mission. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.launch_actions import describe
from field_estimation.ros.gazebo.launching import GAZEBO_ARGUMENTS, gazebo_launch


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start Gazebo, the bridge and the fleet."""
    return describe(GAZEBO_ARGUMENTS, gazebo_launch)
