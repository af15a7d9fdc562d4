"""The processes of a fleet in Gazebo, which `run --engine gazebo` and gazebo.launch.py start."""

import os
import shutil
import sys
import uuid
from dataclasses import replace
from pathlib import Path

import yaml

from field_estimation.errors import InputError
from field_estimation.export.folder import writing_to
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission
from field_estimation.ros.bringup.deployment import find_profile
from field_estimation.ros.bringup.fleet import (
    Fleet,
    Options,
    Process,
    Role,
    prepare_live_fleet,
    require_ros,
    with_parameters,
)
from field_estimation.ros.bringup.launching import (
    Values,
    flag,
    live_options,
    namespace,
    number,
    simulation_arguments,
)
from field_estimation.ros.gazebo.bindings import find_bindings, has_ros_gz_bridge
from field_estimation.ros.gazebo.model import body_radius
from field_estimation.ros.gazebo.rehearsal import describe, outfit_of, rehearsed
from field_estimation.ros.gazebo.sensors import wall_tolerance
from field_estimation.ros.gazebo.staging import moving_obstacles
from field_estimation.ros.gazebo.stepping import CONTROL_TYPE, stepped
from field_estimation.ros.gazebo.window import LAYOUT, layout_text, paint_field
from field_estimation.ros.gazebo.world import Outfit, bridges, usual_outfit, world_text

GAZEBO_ARGUMENTS = simulation_arguments("gazebo") | {
    "gui": ("true", "Whether to open Gazebo's window. false runs headless."),
    "speed": ("0", "Seconds of mission time in a second. 0 is as fast as the fleet can follow."),
    "profile": ("", "A robot's profile, as for robot.launch.py. It makes the run a rehearsal."),
}
_WORLD, _BRIDGE = "world.sdf", "bridge.yaml"
#: The nodes for which the world waits.
_AWAITED = ("robot", "station", "field_server", "monitor", "gazebo_stage")


def gazebo_launch(values: Values) -> Fleet:
    """Return what gazebo.launch.py starts."""
    options = replace(live_options(values), speed=number(values, "speed"))
    mission, overwrite = load_mission(values["mission"]), flag(values, "overwrite")
    out, gui = values["out"], flag(values, "gui")
    if not values["profile"]:
        return prepare_gazebo(mission, out, overwrite, options, gui)
    profile = find_profile(values["profile"])
    outfit, start = outfit_of(profile, mission), namespace(values, "start")
    fleet = rehearsed(_prepare(mission, out, overwrite, options, gui), mission, profile, outfit)
    fleet = _in_world(fleet, mission, outfit, options.speed, gui)
    cue = f"To start the fleet: ros2 service call {start} std_srvs/srv/Trigger"
    return replace(fleet, advice=f"{fleet.advice} {describe(outfit)} {cue}")


def prepare_gazebo(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options, gui: bool
) -> Fleet:
    """Return a mission's fleet, in the world that is made from the mission."""
    fleet = _prepare(mission, out, overwrite, options, gui)
    if mission.unmapped_obstacles:
        lidar = {"scan_topic": "{name}/scan", "wall_tolerance": wall_tolerance(mission)}
        seeing = with_parameters(fleet.processes, ("robot",), **lidar)
        fleet = replace(fleet, processes=seeing)
    return _in_world(fleet, mission, usual_outfit(mission), options.speed, gui)


def _prepare(
    mission: Mission, out: str | Path | None, overwrite: bool, options: Options, gui: bool
) -> Fleet:
    """Refuse what cannot run, before there is a run folder to leave behind."""
    body_radius(mission.robots)
    require_gazebo(gui)
    return prepare_live_fleet(mission, out, overwrite, options)


def _in_world(fleet: Fleet, mission: Mission, outfit: Outfit, speed: float, gui: bool) -> Fleet:
    with writing_to(fleet.folder, InputError):
        paint_field(mission, fleet.folder)
        (fleet.folder / LAYOUT).write_text(layout_text(mission), encoding="utf-8")
    if gui or moving_obstacles(mission):
        settings = {"mission": fleet.mission_file, "trails": gui}
        fleet = fleet.plus(Process("gazebo_stage", "stage", settings))
    return with_gazebo(fleet, world_text(mission, outfit), bridges(mission, outfit), speed, gui)


def with_gazebo(
    fleet: Fleet, world: str, topics: list[dict[str, str]], speed: float = 0.0, gui: bool = False
) -> Fleet:
    """Return any live fleet with Gazebo's server, a bridge, and the stepper that paces the world.

    Args:
        fleet: Its run folder gets the world and the bridge's configuration.
        world: The text of the world file. Paths in it are relative to the run folder.
        topics: The bridge's configuration.
        speed: The most seconds of the world's time in a second. 0 sets no limit.
        gui: Whether to open the window.
    """
    folder = fleet.folder.resolve()
    world, service, steps = stepped(world, speed)
    with writing_to(folder, InputError):
        (folder / _WORLD).write_text(world, encoding="utf-8")
        (folder / _BRIDGE).write_text(yaml.safe_dump(topics, sort_keys=False))
    # ros_gz_sim's launch file would put the path through a shell, and signals would stop there.
    # Gazebo splits a world's path at colons, so it gets only the name.
    serve = ("sim", "-s", "--headless-rendering", _WORLD)
    server = Process("gz", "gazebo", package=None, arguments=serve, cwd=folder)
    show = ("sim", "-g", "--gui-config", LAYOUT)
    window = replace(server, name="gazebo_gui", role=Role.OPTIONAL, arguments=show)
    config = {"config_file": str(folder / _BRIDGE)}
    bridge = Process("gazebo_bridge", "bridge", config)
    if has_ros_gz_bridge():
        bridge = replace(bridge, package="ros_gz_bridge", executable="parameter_bridge")
        bridge = replace(bridge, arguments=(f"{service}@{CONTROL_TYPE}",))
    awaited = ",".join(each.name for each in fleet.processes if each.executable in _AWAITED)
    pace = {"nodes": awaited, "speed": float(speed), "service": service, "steps": steps}
    stepper = Process("gazebo_stepper", "stepper", pace)
    nodes = with_parameters(fleet.processes, _AWAITED, use_sim_time=True, paced=True)
    nodes = with_parameters(nodes, ("monitor",), engine="gazebo")
    # Gazebo has a transport of its own, which knows nothing of ROS domains.
    partition = f"field_estimation_{uuid.uuid4().hex[:8]}_{fleet.domain.number}"
    transport = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": partition}
    settings = " ".join(f"{name}={value}" for name, value in transport.items())
    fleet = replace(fleet, processes=nodes, advice=f"Gazebo's tools need {settings}.")
    return fleet.plus(server, bridge, stepper, *[window] * gui, GZ_RELAY="", **transport)


def require_gazebo(gui: bool = False) -> None:
    """Raise InputError unless there is Gazebo, a bridge to it, and if need be a display."""
    if not shutil.which("gz"):
        raise InputError(
            "Gazebo is not installed: there is no gz command. Install ros-$ROS_DISTRO-ros-gz and "
            "source ROS again, or run `make gazebo`, which gets it. The built-in simulator "
            "(--engine local, or sim.launch.py) needs none."
        )
    require_ros("gazebo")
    _require_bridge()
    if gui and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(
            "There is no display for Gazebo's window: DISPLAY is not set. Leave out --gui, or "
            "launch with gui:=false."
        )


def _require_bridge() -> None:
    if has_ros_gz_bridge() or find_bindings():
        return
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    raise InputError(
        "There is no bridge between Gazebo and ROS. Install ros-$ROS_DISTRO-ros-gz-bridge and "
        f"source ROS again. Or install Gazebo's bindings for Python {python}: from conda-forge, "
        f"python={python} gz-transport14-python gz-msgs11-python, with that environment's bin "
        "last on PATH."
    )
