"""Finding a mission's strategy, checking the two against each other, and making the agents."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from field_estimation.agents.carrier import Carrier
from field_estimation.agents.station import Station
from field_estimation.agents.strategy import Strategy
from field_estimation.errors import InputError, suggest
from field_estimation.mission.build import build_mission
from field_estimation.mission.document import find_mission, read_document
from field_estimation.mission.mission import Mission
from field_estimation.mission.schema import validate
from field_estimation.mission.topology import topology_of
from field_estimation.network.agent import Agent

#: Each is a module of strategies/ with a `STRATEGY`. A node imports only the one that it runs.
NAMES = (
    *("adaptive", "gradient", "circumcenter", "incenter", "trajectories", "kdice"),
    *("lawnmower", "random", "static"),
)
#: Other packages offer their strategies under this group of entry points.
ENTRY_POINTS = "field_estimation.strategies"


def find_strategy(name: str) -> Strategy:
    """Return the strategy of that name."""
    if name in NAMES:
        return import_module(f"{__package__}.strategies.{name}").STRATEGY
    return _installed_strategy(name)


@cache
def _installed_strategy(name: str) -> Strategy:
    offered = entry_points(group=ENTRY_POINTS)
    if name not in offered.names:
        names = (*NAMES, *sorted(offered.names))
        raise InputError(f"strategy.name cannot be '{name}'. {suggest(name, names)}")
    source = offered[name].value
    try:
        strategy = offered[name].load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"strategy {name} cannot be loaded from {source}: {error}") from error
    if not isinstance(strategy, Strategy):
        raise InputError(f"strategy {name}: {source} must be a field_estimation.Strategy.")
    return strategy


def load_mission(mission: str | Path, overrides: Mapping[str, Any] | None = None) -> Mission:
    """Read and check a mission, from a path or by the name of a packaged one.

    `overrides` maps dotted keys, such as "robots.count", to values that replace the file's.
    """
    path = find_mission(mission)
    document = read_document(path, overrides or {})
    try:
        built = build_mission(path.stem, document)
        if "prior" in built.document:
            # It is read as `map` reads a survey, which may be a bag with a mission of its own.
            from field_estimation.survey.prior import with_prior

            built = with_prior(built)
        return _with_strategy(built)
    except InputError as error:
        lines = (f"{path}: {line}" for line in str(error).splitlines())
        raise InputError("\n".join(lines)) from error


def _with_strategy(mission: Mission) -> Mission:
    strategy = find_strategy(mission.strategy)
    if strategy.needs_convex and not mission.area.is_convex:
        raise InputError(
            f"strategy {mission.strategy} needs a convex area with no holes, because "
            f"{strategy.needs_convex}. Use adaptive, lawnmower or random, or a convex part of it."
        )
    keys = {"name": {}, **strategy.options}
    schema = {"additionalProperties": False, "properties": keys}
    options = validate(mission.options, schema, ("strategy",))
    mission = strategy.prepare(replace(mission, document={**mission.document, "strategy": options}))
    if mission.radio.range < (least := least_range(mission)):
        raise InputError(
            f"radio.range is {mission.radio.range:g} m, but strategy {mission.strategy} needs "
            f"{least * 1.005:.3g} m here. Raise it, or shorten robots.max_step, or the kernel "
            "(model.space.taper), or add stations."
        )
    if (kind := mission.objective.kind) not in ("map", *strategy.objectives):
        note = (
            f"Strategy {mission.strategy} does not steer by objective.kind: {kind}. Its map still "
            "answers the question. Strategy adaptive goes where the answer is in doubt."
        )
        mission = replace(mission, notes=(*mission.notes, note))
    return mission


def reads_map(mission: Mission) -> bool:
    """Return whether the strategy's robots ask for the live map."""
    return getattr(find_strategy(mission.strategy).robot, "reads_map", False)


def least_range(mission: Mission) -> float:
    """Return the shortest radio range that the mission can run with, in metres."""
    strategy, robots = find_strategy(mission.strategy), mission.robots
    # Two robots must hear each other before they can come too near within one step.
    could_meet = robots.keep_apart
    needs = [strategy.least_range(mission), could_meet * (2 * mission.reach + robots.separation)]
    if strategy.station and not mission.stations.carried:
        needs.append(topology_of(mission).least_range)
    return min(max(needs), topology_of(mission).span)


def station_names(mission: Mission) -> tuple[str, ...]:
    """Return the stations that are nodes. A strategy that needs them is refused if none can run."""
    return topology_of(mission).running


def agent_names(mission: Mission) -> tuple[str, ...]:
    """Return every robot, then every station that runs."""
    return mission.robots.names + station_names(mission)


def make_agent(name: str, mission: Mission) -> Agent:
    """Return the robot or station of that name."""
    strategy = find_strategy(mission.strategy)
    station = strategy.station or Station
    if name in mission.robots.names:
        robot = strategy.robot(name, mission)
        return Carrier(robot, station(name, mission)) if mission.stations.carried else robot
    if name in station_names(mission):
        return station(name, mission)
    raise InputError(f"The mission has no agent '{name}'. {suggest(name, agent_names(mission))}")
