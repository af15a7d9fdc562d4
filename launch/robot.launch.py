"""One real robot, on its own computer. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.deployment import ROBOT_ARGUMENTS, robot_launch
from field_estimation.ros.bringup.launch_actions import describe


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the robot."""
    return describe(ROBOT_ARGUMENTS, robot_launch)
