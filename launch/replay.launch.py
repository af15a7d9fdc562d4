"""A fleet's bag, played into the monitor and RViz. It ends when the bag does."""

from launch import LaunchDescription

from field_estimation.ros.launch_actions import describe
from field_estimation.ros.replay import REPLAY_ARGUMENTS, replay_launch


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the replay."""
    return describe(REPLAY_ARGUMENTS, replay_launch)
