"""What the launch files share, so that they stay thin. This imports no part of `launch`."""

from collections.abc import Mapping

from field_estimation.errors import InputError
from field_estimation.ros.fleet import Fleet, Options, prepare_fleet
from field_estimation.strategies.registry import load_mission

#: Each argument of sim.launch.py: its default, and what it means.
SIM_ARGUMENTS = {
    "mission": ("demo", "The mission: a path, or the name of one in config/."),
    "out": ("", "The run folder. By default a new one under runs/."),
    "overwrite": ("false", "Whether to replace a result that is already in the run folder."),
    "speed": ("0", "Seconds of mission time in a second. 0 is as fast as the agents can go."),
    "domain": ("", "The ROS domain. By default a free one, which is printed."),
    "network": ("false", "Whether other computers may see the fleet."),
}


def simulated_fleet(arguments: Mapping[str, str]) -> Fleet:
    """Return the fleet for the arguments of sim.launch.py, which come as text."""
    options = Options(
        speed=_number(arguments, "speed", float),
        domain=int(_number(arguments, "domain", int)) if arguments["domain"] else None,
        network=_flag(arguments, "network"),
    )
    mission = load_mission(arguments["mission"])
    return prepare_fleet(mission, arguments["out"], _flag(arguments, "overwrite"), options)


def _flag(arguments: Mapping[str, str], name: str) -> bool:
    text = arguments[name].lower()
    if text not in ("true", "false", "1", "0"):
        raise InputError(f"{name}:={arguments[name]} must be true or false.")
    return text in ("true", "1")


def _number(arguments: Mapping[str, str], name: str, kind: type[float] | type[int]) -> float:
    try:
        return kind(arguments[name])
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"{name}:={arguments[name]} must be {wanted}.") from None
