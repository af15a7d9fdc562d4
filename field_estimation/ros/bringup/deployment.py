"""What each computer of a real fleet launches. It stays in the user's own domain and network."""

import os
from dataclasses import replace
from pathlib import Path

from field_estimation.errors import InputError, suggest
from field_estimation.export.folder import claim_folder
from field_estimation.mission.document import find_mission
from field_estimation.registry import load_mission, station_names
from field_estimation.ros.bringup.fleet import (
    Launch,
    Process,
    Role,
    node_variables,
    with_parameters,
)
from field_estimation.ros.bringup.launching import (
    Values,
    common_arguments,
    config_folder,
    flag,
    namespace,
)

MONITOR_ARGUMENTS = common_arguments("lab") | {
    "use_sim_time": ("false", "Whether to take the time from /clock, as in your own simulator."),
}
_AGENT_ARGUMENTS = MONITOR_ARGUMENTS | {
    "out": ("", "A run folder. If one is given, the fleet's monitor runs on this computer too."),
}
STATION_ARGUMENTS = _AGENT_ARGUMENTS | {"name": ("station_1", "Which of the mission's stations.")}
#: The name has no default, so that two robots cannot take the same one by oversight.
ROBOT_ARGUMENTS = _AGENT_ARGUMENTS | {
    "name": (None, "Which of the mission's robots: robot_1, robot_2 and so on."),
    "profile": ("", "The robot's parameters: a path, or the name of a file in config/robots/."),
}


def robot_launch(values: Values) -> Launch:
    """Return what robot.launch.py starts."""
    names = load_mission(values["mission"]).robots.names
    profile = find_profile(values["profile"]) if values["profile"] else None
    return _launch(replace(_agent("robot", names, values), profile=profile), values)


def station_launch(values: Values) -> Launch:
    """Return what station.launch.py starts."""
    names = station_names(load_mission(values["mission"]))
    if not names:
        raise InputError("This mission runs without stations, so there is none to launch.")
    return _launch(_agent("station", names, values), values)


def monitor_launch(values: Values) -> Launch:
    """Return what monitor.launch.py starts."""
    load_mission(values["mission"])
    return _launch(None, values)


def find_profile(profile: str) -> Path:
    """Return the file that a path, or a packaged profile's name, stands for."""
    packaged = {path.stem: path for path in sorted((config_folder() / "robots").glob("*.yaml"))}
    path = Path(os.path.expanduser(profile))  # noqa: PTH111, as pathlib's raises on an unknown user
    if path.is_file():
        return path.absolute()
    if found := packaged.get(profile.removesuffix(".yaml")):
        return found
    raise InputError(
        f"profile:={profile}: no such file, and no packaged profile of that name. "
        + suggest(profile, packaged)
    )


def _mission(values: Values) -> dict[str, str]:
    return {"mission": str(find_mission(values["mission"]).absolute())}


def _agent(kind: str, names: tuple[str, ...], values: Values) -> Process:
    name = values["name"]
    if name not in names:
        raise InputError(f"name:={name} is not a {kind} of the mission. {suggest(name, names)}")
    return Process(kind, name, _mission(values), Role.LEADS)


def _monitor(values: Values, role: Role) -> tuple[Process, Path | None]:
    """Return the monitor, and its run folder if a recorder needs that to be made first."""
    folder, overwrite = None, flag(values, "overwrite")
    settings = _mission(values) | {"out": values["out"], "overwrite": overwrite}
    if flag(values, "record"):
        mission = load_mission(values["mission"])
        folder = claim_folder(mission, values["out"], overwrite)
        settings |= {
            "mission": str(folder / "mission.yaml"),
            "out": str(folder),
            "title": mission.name,
        }
    return Process("monitor", "monitor", settings, role), folder


def _launch(agent: Process | None, values: Values) -> Launch:
    processes, folder = [agent] if agent else [], None
    if values["out"] or not agent:
        monitor, folder = _monitor(values, Role.OPTIONAL if agent else Role.LEADS)
        processes.append(monitor)
    elif flag(values, "record"):
        raise InputError("record:=true needs a run folder, with its monitor. Add out:=FOLDER.")
    if flag(values, "use_sim_time"):  # a profile may set it too, which the default leaves alone
        processes = with_parameters(processes, ("robot", "station", "monitor"), use_sim_time=True)
    leader = processes[0]
    start = namespace(values, "start" if leader.executable == "monitor" else f"{leader.name}/start")
    greeting = (
        f"{leader.name} joins ROS_DOMAIN_ID={os.environ.get('ROS_DOMAIN_ID') or 0}. To start the "
        f"fleet: ros2 service call {start} std_srvs/srv/Trigger"
    )
    return Launch(
        processes=processes,
        variables=node_variables(),
        mission_file=_mission(values)["mission"],
        folder=folder,
        advice=greeting,
    )
