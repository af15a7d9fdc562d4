"""The subcommand `run`."""

import argparse

from field_estimation.cli.common import add_mission, add_out, mission_of, progress
from field_estimation.results.outcome import describe
from field_estimation.runner import ENGINES, run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    add_mission(parser)
    add_out(parser)
    parser.add_argument(
        "--engine",
        choices=ENGINES,
        default="local",
        help="local runs in this process (the default); ros runs a fleet of ROS 2 nodes; "
        "gazebo runs those with robots in Gazebo",
    )
    parser.add_argument(
        "--record", action="store_true", help="also write a rosbag2, to bag/ in the run folder"
    )
    ros = parser.add_argument_group("on the ros and gazebo engines")
    ros.add_argument(
        "--speed",
        type=float,
        default=0.0,
        help="seconds of mission time in a second (default: as fast as the agents can go)",
    )
    ros.add_argument("--gui", action="store_true", help="open Gazebo's window")
    ros.add_argument("--domain", type=int, help="the ROS domain (default: a free one)")
    ros.add_argument("--network", action="store_true", help="let other computers see the fleet")
    ros.add_argument(
        "--processes",
        type=int,
        help="how many processes the agents share (default: one each, or above 20, one a core)",
    )


def execute(arguments: argparse.Namespace) -> None:
    """Run the mission, and print its outcome."""
    mission = mission_of(arguments)
    with progress("step", mission.schedule.steps) as on_step:
        finished = run(
            mission,
            arguments.out,
            engine=arguments.engine,
            overwrite=arguments.overwrite,
            record=arguments.record,
            on_step=on_step,
            speed=arguments.speed,
            domain=arguments.domain,
            network=arguments.network,
            processes=arguments.processes,
            gui=arguments.gui,
        )
    print(describe(finished.summary, finished.folder))
