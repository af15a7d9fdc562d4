"""The subcommand `check`."""

import argparse
import math

from field_estimation.cli.common import add_mission, mission_of
from field_estimation.mission.mission import Mission
from field_estimation.strategies.registry import least_range, station_names
from field_estimation.world.fields import true_field

_NO_STATIONS = "none, as radio.range is too short for them; so there is no live map"

add_arguments = add_mission


def execute(arguments: argparse.Namespace) -> None:
    """Load the mission and its field, and describe them."""
    mission = mission_of(arguments)
    if "field" in mission.document:
        true_field(mission)
    print(f"{arguments.mission} is a valid mission.")
    for label, text in _facts(mission).items():
        print(f"  {label:<9} {text}")
    for warning in _warnings(mission):
        print(f"Warning: {warning}")


def _facts(mission: Mission) -> dict[str, str]:
    robots, schedule, model, radio = mission.robots, mission.schedule, mission.model, mission.radio
    width, height = mission.area.size
    drift = f"{model.time.name} over {model.time.length:g} s" if model.time else "static"
    given = "unlimited" if radio.range == math.inf else f"{radio.range:g} m"
    return {
        "area": f"{mission.area.shape.area:.6g} m^2 within {width:.6g} x {height:.6g} m",
        "robots": f"{len(robots.names)}, {robots.motion}, at most {robots.max_step:g} m a step",
        "stations": str(len(station_names(mission)) or _NO_STATIONS),
        "schedule": f"{schedule.steps} steps in {schedule.due(schedule.steps):g} s, "
        f"for up to {schedule.steps * len(robots.names)} samples",
        "model": f"{model.space.name} over {model.space.length:g} m, {drift}, {model.trend} trend",
        "strategy": mission.strategy,
        "radio": f"needs a range of at least {least_range(mission) * 1.005:.3g} m; it is {given}",
        "field": mission.document.get("field", {}).get("kind", "none, so it cannot be simulated"),
        "map": f"{len(mission.grid.points)} pixels of {mission.grid.resolution:g} m",
    }


def _warnings(mission: Mission) -> list[str]:
    robots, warnings = mission.robots, []
    needed = robots.max_step / robots.max_speed + math.pi / robots.max_turn_rate
    if robots.motion == "unicycle" and needed > mission.schedule.period - mission.window:
        warnings.append(
            f"A robot needs {needed:.3g} s to turn round and drive robots.max_step, so some "
            "samples will fall short of their waypoints. Raise schedule.period."
        )
    return warnings
