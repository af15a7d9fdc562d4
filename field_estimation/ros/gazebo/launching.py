"""What gazebo.launch.py starts."""

import shutil
from dataclasses import replace

import yaml

from field_estimation.errors import InputError
from field_estimation.registry import load_mission
from field_estimation.ros.bringup.fleet import Fleet, Process, Role
from field_estimation.ros.bringup.launching import Values, flag, live_fleet, simulation_arguments
from field_estimation.ros.gazebo.world import bridges, world_text

GAZEBO_ARGUMENTS = simulation_arguments("gazebo") | {
    "gui": ("true", "Whether to open Gazebo's window. false runs headless."),
}


def gazebo_launch(values: Values) -> Fleet:
    """Put the world and the bridge's configuration in the run folder, and list the processes."""
    mission, gui = load_mission(values["mission"]), flag(values, "gui")
    text = world_text(mission)
    if not shutil.which("gz"):
        raise InputError(
            "Gazebo is not installed: there is no gz command. Install ros-$ROS_DISTRO-ros-gz and "
            "source ROS again, or use sim.launch.py, which needs no simulator."
        )
    fleet = live_fleet(mission, values)
    world, bridge = (fleet.folder.resolve() / name for name in ("world.sdf", "bridge.yaml"))
    world.write_text(text, encoding="utf-8")
    bridge.write_text(yaml.safe_dump(bridges(mission), sort_keys=False), encoding="utf-8")
    # ros_gz_sim's launch file would put the path through a shell, and signals would stop there.
    server = Process("gz", "gazebo", package=None, arguments=("sim", "-s", "-r", str(world)))
    window = Process("gz", "gazebo_gui", role=Role.OPTIONAL, package=None, arguments=("sim", "-g"))
    # Gazebo has a transport of its own, which knows nothing of ROS domains.
    transport = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"field_estimation_{fleet.domain.number}"}
    config = {"config_file": str(bridge)}
    link = Process("parameter_bridge", "bridge", config, package="ros_gz_bridge")
    fleet = fleet.plus(server, link, *[window] * gui, GZ_RELAY="", **transport)
    settings = " ".join(f"{name}={value}" for name, value in transport.items())
    return replace(fleet, advice=f"Gazebo's tools need {settings}.")
