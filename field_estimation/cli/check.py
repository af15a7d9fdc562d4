"""The subcommand `check`."""

import argparse
import math
from collections.abc import Iterable
from dataclasses import replace

from field_estimation.cli.common import add_mission, add_out, mission_of, progress
from field_estimation.errors import InputError, RunError
from field_estimation.export.folder import empty_folder, writing_to
from field_estimation.mission.mission import Mission
from field_estimation.model.objective import Objective
from field_estimation.registry import find_strategy, least_range, reads_map, station_names
from field_estimation.results.answers.wording import question, surface
from field_estimation.simulation.fields.true_field import field_warnings, true_field
from field_estimation.studies.rehearsal import Forecast, rehearse
from field_estimation.wording import duration, number

_NO_STATIONS = "none, as radio.range is too short for them; so there is no live map"
_PICTURE, _ROWS = "check.png", 10

#: A robot that drives this share of its budget is held back by it.
_SPENT = 0.85


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    add_mission(parser)
    add_out(parser)
    parser.add_argument(
        "--quick", action="store_true", help="only check the mission: no prediction, no picture"
    )


def execute(arguments: argparse.Namespace) -> None:
    """Load the mission and its field, describe them, and predict the map's uncertainty."""
    if arguments.quick and arguments.out:
        raise InputError("--quick writes nothing, so --out has no use. Remove one of the two.")
    mission = mission_of(arguments)
    if "field" in mission.document:
        true_field(mission)
    print(f"{arguments.mission} is a valid mission.")
    for label, text in _facts(mission).items():
        print(f"  {label:<9} {text}")
    for note in mission.notes:
        print(f"Note: {note}")
    of_field = field_warnings(mission) if "field" in mission.document else []
    for warning in [*_warnings(mission), *of_field]:
        print(f"Warning: {warning}")
    if not arguments.quick:
        _predict(mission, arguments)


def _predict(mission: Mission, arguments: argparse.Namespace) -> None:
    from field_estimation.report.figures import save_figure  # matplotlib is slow to import
    from field_estimation.studies.rehearsal_figure import draw_forecast

    folder = empty_folder(f"{mission.name}-check", arguments.out, arguments.overwrite, [_PICTURE])
    with progress("rehearsing step", mission.schedule.steps) as on_step:
        # A stand-in field has other peaks and levels, so steering by them would show nothing.
        forecast = rehearse(replace(mission, objective=Objective()), on_step)
    if not forecast.record.samples:
        raise RunError("No robot took a sample in the rehearsal. Check the mission's faults.")
    print("\n".join(_prediction(forecast) + _unforeseen(mission)))
    with writing_to(folder):
        save_figure(draw_forecast(forecast), folder / _PICTURE)
    print(f"The picture is {folder / _PICTURE}")


def _prediction(forecast: Forecast) -> list[str]:
    show = "{:.1%}".format if forecast.relative else number
    due, last, driven = forecast.mission.schedule.due, forecast.record.last_step, forecast.distances
    lines = ["Predicted standard deviation of the map:", f"  {'step':>5} {'mean':>9} {'worst':>9}"]
    for deviations in forecast.by_step(_ROWS):
        lines.append(
            f"  {deviations.step:>5} {show(deviations.mean):>9} {show(deviations.worst):>9}"
        )
    if step := forecast.target_step:
        lines.append(f"The target is met at step {step}, after {duration(due(step))}.")
    elif forecast.target:
        lines.append(
            f"The target is not met: the worst ends at {show(forecast.after(last).worst)}. "
            f"{_cure(forecast)}, or raise schedule.target_deviation."
        )
    farthest = max(driven, key=driven.__getitem__)
    lines.append(
        f"In {duration(due(last))} the robots drive {number(sum(driven.values()))} m in all, and "
        f"{farthest} the most: {number(driven[farthest])} m."
    )
    return lines + forecast.caveats


def _cure(forecast: Forecast) -> str:
    """Name the limit that the fleet comes up against."""
    robots = forecast.mission.robots
    spent = (
        driven > _SPENT * robots.of(name).budget for name, driven in forecast.distances.items()
    )
    return (
        "The limit is robots.budget. Raise it, add robots" if all(spent) else "Add robots or steps"
    )


def _each(numbers: Iterable[float]) -> str:
    """Return a limit that all robots share, or the range of their own."""
    low, *_, high = sorted([*numbers] * 2)
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def _unforeseen(mission: Mission) -> list[str]:
    """Return what depends on the readings, and so is not in the forecast."""
    objective, lines = mission.objective, []
    if reads_map(mission):
        lines.append(
            "Paths that follow the readings cannot be foreseen. These follow a stand-in field."
        )
    elif objective.kind != "map" and objective.kind in find_strategy(mission.strategy).objectives:
        lines.append(
            "Paths that follow the readings cannot be foreseen, so this is the forecast for a "
            "plain map. The real one will be surer where the answer lies, and less sure elsewhere."
        )
    elif mission.strategy == "adaptive" and not mission.model.stationary:
        lines.append(
            "Paths that follow the readings cannot be foreseen. If some ground proves rougher "
            "than the rest, the robots will spend more of their path there."
        )
    if objective.tolerance:
        lines.append("Whether and when objective.tolerance is met depends on the readings.")
    return lines


def _objective(objective: Objective) -> str:
    text = f"{objective.kind}: {question(objective)}"
    if not objective.tolerance:
        return text
    if objective.sign:
        return f"{text}, until the value's deviation is at most {objective.tolerance:g}"
    return f"{text}, until at most {surface(objective.tolerance)} is undecided"


def _facts(mission: Mission) -> dict[str, str]:
    robots, schedule, radio = mission.robots, mission.schedule, mission.radio
    width, height = mission.area.size
    steps, _, budgets, _ = zip(*robots.limits, strict=True)
    budget = "unlimited" if robots.budget == math.inf else f"{_each(budgets)} m for each robot"
    target = schedule.target_deviation
    given = "unlimited" if radio.range == math.inf else f"{radio.range:g} m"
    return {
        "area": f"{mission.area.shape.area:.6g} m^2 within {width:.6g} x {height:.6g} m",
        "robots": f"{len(robots.names)}, {robots.motion}, at most {_each(steps)} m a step"
        + ", from random starts" * ("start" not in mission.document["robots"]),
        "sensor": _sensor(mission),
        "budget": budget + ", ending at the start" * robots.return_to_start,
        "stations": "none: the robots do their work"
        if mission.stations.carried
        else str(len(station_names(mission)) or _NO_STATIONS),
        "schedule": f"{schedule.steps} steps in {schedule.due(schedule.steps):g} s, "
        f"for up to {schedule.steps * len(robots.names)} samples",
        "target": f"a standard deviation of at most {target:g} everywhere" if target else "none",
        "objective": _objective(mission.objective),
        "model": _model(mission),
        "strategy": mission.strategy,
        "radio": f"needs a range of at least {least_range(mission) * 1.005:.3g} m; it is {given}",
        "field": mission.document.get("field", {}).get("kind", "none, so it cannot be simulated"),
        "map": f"{len(mission.grid.points)} pixels of {mission.grid.resolution:g} m",
    }


def _sensor(mission: Mission) -> str:
    sensor, schedule = mission.sensor, mission.schedule
    if not mission.streams:
        return "one reading at rest in each step"
    count = sensor.rate * schedule.due(schedule.steps) * len(mission.robots.names)
    apart = mission.robots.max_step / schedule.period / sensor.rate
    return f"{sensor.rate:g} a second, for about {count:,.0f} readings, {number(apart)} m apart"


def _model(mission: Mission) -> str:
    model, space = mission.model, mission.model.space
    text = f"{space.name} over {number(space.length)} m"
    if space.ratio < 1:
        text += f" along {space.angle:g} degrees and {number(space.ratio * space.length)} m across"
    text += f", {model.time.name} over {number(model.time.length)} s" if model.time else ", static"
    text += f", {model.trend} trend"
    if mission.unknown:
        return f"to be learned: {', '.join(sorted(mission.unknown))}. The first guess is {text}"
    return text


def _warnings(mission: Mission) -> list[str]:
    robots, warnings = mission.robots, []
    period, unicycle = mission.schedule.period, robots.motion == "unicycle"
    needed, speed = robots.driving_time, max(own.stride for own in robots.limits) / period
    slowest = min(robots.limits, key=lambda own: own.stride / own.max_step)
    if mission.streams and slowest.stride < 0.99 * slowest.max_step:
        warnings.append(
            f"At robots.max_speed a robot drives {number(slowest.stride)} m in a period, so its "
            "legs will fall short of robots.max_step. Lower that, or raise schedule.period."
        )
    elif unicycle and not mission.streams and needed > period - mission.window:
        warnings.append(
            f"A robot needs {needed:.3g} s to turn round and drive robots.max_step, so some "
            "samples will fall short of their waypoints. Raise schedule.period."
        )
    smear, length = speed * mission.sensor.lag.time_constant, mission.model.space.length
    if mission.streams and smear > length:
        warnings.append(
            f"A robot drives {number(smear)} m in sensor.time_constant, and the field changes over "
            f"{number(length)} m. The map will be smeared along the tracks, and less sure than "
            "predicted. Lower robots.max_step, or raise schedule.period."
        )
    return warnings
