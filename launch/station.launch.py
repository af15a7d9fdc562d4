"""One station of a real fleet. It ends when the mission does."""

from launch import LaunchDescription

from field_estimation.ros.bringup.deployment import STATION_ARGUMENTS, station_launch
from field_estimation.ros.bringup.launch_actions import describe


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the station."""
    return describe(STATION_ARGUMENTS, station_launch)
