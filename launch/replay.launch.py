"""A fleet's bag, played into the monitor and RViz. It ends when the bag does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.launch_actions import describe
from field_estimation.ros.bringup.replay import REPLAY_ARGUMENTS, replay_launch


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the replay."""
    return describe(REPLAY_ARGUMENTS, replay_launch)
