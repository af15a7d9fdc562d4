"""A rehearsal of deployment: the processes of a real fleet, with a profile, on Gazebo's robots.

The profile decides what each robot is equipped with. Its limits and tolerances hold as they are,
and only what describes the hardware's topics and mountings is replaced.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from field_estimation.errors import InputError
from field_estimation.formats.yaml_text import parse_yaml
from field_estimation.mission.mission import Mission
from field_estimation.registry import station_names
from field_estimation.ros.bringup import deployment
from field_estimation.ros.bringup.fleet import Fleet, Process, Role
from field_estimation.ros.gazebo.sensors import Equipment
from field_estimation.ros.gazebo.world import Outfit

#: How a topic's name ends if it is a localiser's. Gazebo's true pose stands in for that.
_LOCALISED = ("tf", "pose")
_WORDS = {
    "wheel_odom": "wheel odometry",
    "fix": "satellite fixes",
    "imu": "an IMU",
    "scan": "a lidar",
}
#: What Gazebo's robots have, whatever the real ones do.
_SIMULATED = {
    "command_topic": "{name}/cmd_vel",
    "command_type": "auto",
    "reading_topic": "{name}/reading",
    "reading_field": "value",
    "heading_offset": 0.0,
    "scan_ahead": 0.0,
    "scan_left": 0.0,
    "scan_heading": 0.0,
}


def outfit_of(profile: Path, mission: Mission) -> Outfit:
    """Return the equipment that a profile expects of each robot."""
    try:
        document = parse_yaml(profile.read_text("utf-8", errors="replace"), str(profile))
    except OSError as error:
        raise InputError(f"Cannot read {profile}: {error.strerror}.") from None
    try:
        return {
            name: _equipment(_parameters(document, name), mission) for name in mission.robots.names
        }
    except InputError as error:
        raise InputError(f"{profile}: {error}") from None


def _parameters(document: Any, robot: str) -> dict[str, Any]:
    """Return a robot's parameters: those for all nodes, and over them those under its name."""
    sections = {
        str(key).rpartition("/")[2]: section["ros__parameters"]
        for key, section in (document.items() if isinstance(document, dict) else ())
        if isinstance(section, dict) and isinstance(section.get("ros__parameters"), dict)
    }
    if not (found := [sections[key] for key in ("**", "*", robot) if key in sections]):
        raise InputError(f"it has nothing for {robot}. Begin it with /**: and ros__parameters:.")
    return {key: value for section in found for key, value in section.items()}


def _equipment(parameters: dict[str, Any], mission: Mission) -> Equipment:
    source, heading = str(parameters.get("pose_topic", "odom")), parameters.get("start_heading", 0)
    if parameters.get("command_type") == "nav2":
        raise InputError("a rehearsal has no Nav2. Rehearse a copy without command_type.")
    if not (isinstance(heading, int | float) and math.isfinite(heading)):
        raise InputError(f"start_heading must be a number of radians, not {heading!r}.")
    topics = ["scan"] if parameters.get("scan_topic") else []
    if source.endswith("fix") or "heading_topic" in parameters:
        if not mission.projection:
            raise InputError(
                "it steers by satellite fixes, which have no place in a mission in metres. Give "
                "the area in latitude and longitude, or use another profile."
            )
        wheels = "odom" in str(parameters.get("heading_topic"))
        topics += ["fix", "wheel_odom" if wheels else "imu"]
    else:
        origin = parameters.get("pose_origin", "auto")
        localised = source.endswith(_LOCALISED) if origin == "auto" else origin == "map"
        topics += [] if localised else ["wheel_odom"]
    return Equipment(tuple(topics), heading)


def _wiring(equipment: Equipment) -> dict[str, Any]:
    """Return the parameters that join a robot to its topics in Gazebo."""
    topics = {name: f"{{name}}/{name}" for name in equipment.topics}
    if "fix" in topics:
        heading = topics.get("imu") or topics["wheel_odom"]
        pose = {"pose_topic": topics["fix"], "heading_topic": heading}
    elif "wheel_odom" in topics:
        pose = {"pose_topic": topics["wheel_odom"]}
    else:
        pose = {"pose_topic": "{name}/odom", "pose_origin": "map"}
    return _SIMULATED | pose | ({"scan_topic": topics["scan"]} if "scan" in topics else {})


def rehearsed(fleet: Fleet, mission: Mission, profile: Path, outfit: Outfit) -> Fleet:
    """Return a live fleet with the nodes that its computers would launch."""
    values = {key: default or "" for key, (default, _) in deployment.ROBOT_ARGUMENTS.items()}
    values |= {"mission": fleet.mission_file, "profile": str(profile)}
    agents: list[Process] = []
    for name, equipment in outfit.items():
        (robot,) = deployment.robot_launch(values | {"name": name}).processes
        agents.append(replace(robot, parameters=robot.parameters | _wiring(equipment)))
    for name in station_names(mission):
        agents += deployment.station_launch(values | {"name": name}).processes
    (monitor,) = deployment.monitor_launch(values | {"out": str(fleet.folder)}).processes
    own = {"title": mission.name, "mission": fleet.mission_file}  # as the folder is claimed
    processes = [
        replace(monitor, parameters=monitor.parameters | own),
        *(each for each in fleet.processes if each.executable == "field_server"),
        # Each would lead the launch on its own computer. Here all share one.
        *(replace(each, role=Role.OPTIONAL) for each in agents),
    ]
    return replace(fleet, processes=processes)


def describe(outfit: Outfit) -> str:
    """Return a sentence for each kind of equipment, which says who has it."""
    owners: dict[tuple[str, ...], list[str]] = {}
    for name, equipment in outfit.items():
        owners.setdefault(equipment.topics, []).append(name)
    sentences = []
    for topics, names in owners.items():
        words = [words for name, words in _WORDS.items() if name in topics]
        words = ["the true pose"] * {"fix", "wheel_odom"}.isdisjoint(topics) + words
        sentences.append(f"Gazebo gives {', '.join(names)} {' and '.join(words)}.")
    return " ".join(sentences)
