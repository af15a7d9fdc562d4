"""What the launch files share, so that they stay thin. This imports no part of `launch`.

A launch file is a table of arguments, and a function from their values, which come as text, to a
`Launch`. `launch_actions.describe` makes a launch description of the two.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import yaml

from field_estimation.errors import InputError, RunError
from field_estimation.formats.scratch import scratch_folder
from field_estimation.mission.document import packaged_missions
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission
from field_estimation.ros.bringup.fleet import (
    Fleet,
    Launch,
    Options,
    Process,
    Role,
    awaiting,
    prepare_fleet,
    prepare_live_fleet,
)
from field_estimation.ros.bringup.recording import ROSBAG_RECORDER, claim_bag, record_arguments

#: Each argument's default, or None if it must be given, and what it means.
Arguments = dict[str, tuple[str | None, str]]
Values = Mapping[str, str]
_NAMESPACE = re.compile(r"([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)
#: The pixels of the window's view that the area may fill, across and down.
_VIEW = (850, 680)


def common_arguments(mission: str) -> Arguments:
    """Return the arguments of every launch file, given its default mission."""
    return {
        "mission": (mission, "The mission: a path, or the name of one in config/."),
        "out": ("", "The run folder. By default a new one under runs/."),
        "overwrite": ("false", "Whether to replace a result that is already in the run folder."),
        "namespace": ("", "The namespace of the fleet's nodes, topics and services."),
        "rviz": ("false", "Whether to show the fleet in RViz."),
        "record": ("false", "Whether to record the fleet's topics, to bag/ in the run folder."),
    }


def simulation_arguments(mission: str) -> Arguments:
    """Return the arguments of every launch file that simulates, given its default mission."""
    return common_arguments(mission) | {
        "domain": ("", "The ROS domain. By default a free one, which is printed."),
        "network": ("false", "Whether other computers may see the fleet."),
    }


SIM_ARGUMENTS = simulation_arguments("demo") | {
    "speed": ("0", "Seconds of mission time in a second. 0 is as fast as the agents can go."),
    "processes": ("", "How many the agents share. By default one each, or above 20, one a core."),
}


def simulated_fleet(values: Values) -> Fleet:
    """Return the fleet of sim.launch.py."""
    speed, domain = number(values, "speed"), _count(values, "domain")
    options = Options(speed, domain, flag(values, "network"), _count(values, "processes"))
    mission = load_mission(values["mission"])
    return prepare_fleet(mission, values["out"], flag(values, "overwrite"), options)


def live_fleet(mission: Mission, values: Values) -> Fleet:
    """Return `prepare_live_fleet` for the values of `simulation_arguments`."""
    overwrite = flag(values, "overwrite")
    return prepare_live_fleet(mission, values["out"], overwrite, live_options(values))


def live_options(values: Values) -> Options:
    """Return the options that the values of `simulation_arguments` give."""
    return Options(domain=_count(values, "domain"), network=flag(values, "network"))


def namespace(values: Values, inner: str = "") -> str:
    """Return the fleet's namespace, or one inside it, from the root."""
    name = values["namespace"].strip("/")
    if not _NAMESPACE.fullmatch(name):
        raise InputError(
            f"namespace:={values['namespace']} is not a ROS name. Use letters, digits and _, "
            "with no digit first, and / between parts."
        )
    return "/" + "/".join(filter(None, (name, inner)))


def viewers(values: Values, mission: str) -> list[Process]:
    """Return RViz, if it is asked for. Its topics are relative, so they follow its namespace."""
    if not flag(values, "rviz"):
        return []
    view = scratch_folder() / "fleet.rviz"
    view.write_text(fitted_view(config_folder() / view.name, load_mission(mission)), "utf-8")
    return [Process("rviz2", "rviz", {}, Role.OPTIONAL, "rviz2", ("-d", str(view)))]


def fitted_view(template: Path, mission: Mission) -> str:
    """Return `template` with its camera over the area, as RViz cannot frame that by itself."""
    config, area = yaml.safe_load(template.read_text(encoding="utf-8")), mission.area
    x, y = (area.low + area.size / 2).tolist()
    scale = float((_VIEW / area.size).min())
    config["Visualization Manager"]["Views"]["Current"] |= {"X": x, "Y": y, "Scale": scale}
    return yaml.safe_dump(config, sort_keys=False)


def recorded(launch: Launch, values: Values) -> Launch:
    """Return the launch with `ros2 bag record`. A real fleet goes on if that fails."""
    assert launch.folder
    bag = claim_bag(launch.folder, flag(values, "overwrite"))
    lockstep = any(each.executable == "simulator" for each in launch.processes)
    arguments = record_arguments(
        load_mission(launch.mission_file), bag, namespace(values), lockstep
    )
    role = Role.NEEDED if isinstance(launch, Fleet) else Role.OPTIONAL
    recorder = Process("ros2", "recorder", {}, role, None, tuple(arguments))
    return replace(launch, processes=[recorder, *awaiting(launch.processes, ROSBAG_RECORDER)])


def config_folder() -> Path:
    """Return where config/ is installed."""
    return packaged_missions()["demo"].parent


def flag(values: Values, name: str) -> bool:
    """Return an argument that is true or false."""
    text = values[name].lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f"{name}:={values[name]} must be true or false.")
    return text in ("true", "1")


def number(values: Values, name: str) -> float:
    """Return an argument that is a number."""
    try:
        return float(values[name])
    except ValueError:
        raise InputError(f"{name}:={values[name]} must be a number.") from None


def _count(values: Values, name: str) -> int | None:
    try:
        return int(values[name]) if values[name] else None
    except ValueError:
        raise InputError(f"{name}:={values[name]} must be a whole number.") from None


def ends_launch(process: Process, status: int) -> bool:
    """Return whether the end of a process, with that exit status, is the end of the mission.

    Raises:
        RunError: The mission cannot be finished without it.
    """
    if process.role is Role.NEEDED or (process.role is Role.LEADS and status):
        raise RunError(f"{process.name} ended before the mission was over, with status {status}.")
    return process.role is Role.LEADS
