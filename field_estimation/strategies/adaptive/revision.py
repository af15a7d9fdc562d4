"""Drafting the rest of the itinerary again, if some ground proves rough or a robot falls behind.

A few times in a mission, stations pool three things by maximum consensus: the worth of each point
of a common quadrature, the readings that are nearest to it, and each robot's plan. Each station
fills in only its own part. All then hold the same numbers, and so find the same new plans. The old
plans race too, and stand unless new ones are clearly better.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology
from field_estimation.model.prior import Model
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.consensus import NO_OFFER, maximum
from field_estimation.strategies.adaptive.drafts import Task, tours
from field_estimation.strategies.adaptive.itinerary import ground_of, itinerary_of, race
from field_estimation.strategies.adaptive.paths import space_of

#: After which shares of the itinerary it is revised.
_SHARES = np.arange(1, 10) / 10
#: An itinerary of more waypoints is too long for tours, and is never revised.
_MOST_WAYPOINTS = 2000
#: Ground is even unless a tenth of what was seen is worth this many times as much as another tenth.
_UNEVEN = 3.0
#: New plans must leave less than this share of the old ones' error variance.
_BETTER = 0.99
_TOURS = 2
#: A robot is behind if its plan is this many times as long as it can still drive.
_BEHIND = 1.05


def is_due(mission: Mission, step: int) -> bool:
    """Return whether the itinerary is revised in a step."""
    itinerary = itinerary_of(mission)
    if (mission.model.stationary and not _is_mixed(mission)) or mission.objective.kind != "map":
        return False
    steps = {round(share * itinerary.pace.steps) for share in _SHARES}
    affordable = itinerary.waypoints[..., 0].size <= _MOST_WAYPOINTS
    return affordable and step in steps and itinerary.steps_left(step) > 2


def _is_mixed(mission: Mission) -> bool:
    """Return whether the robots differ, so that the slow can hold up the fast for many steps."""
    return len(set(mission.robots.limits)) > 1


def revise(
    channel: Channel,
    mission: Mission,
    topology: StationTopology,
    model: Model,
    worth_at: Callable[[Array], Array],
    trail: Array,
    plans: Mapping[str, Array],
) -> Routine[dict[str, Array]]:
    """Return new plans from the next step on, if any.

    The station gives its `trail`, as rows (x, y, t, count), and its own robots' `plans`, each from
    where the robot is now.
    """
    itinerary, index = itinerary_of(mission), topology.names.index(channel.agent.name)
    points, space = ground_of(mission, itinerary.pace)[0], space_of(mission, itinerary.pace)
    own, trail = topology.owners(points) == index, trail[topology.owners(trail) == index]
    worth = np.zeros(len(points))
    worth[own] = worth_at(points[own])
    counts = np.bincount(KDTree(points).query(trail[:, :2])[1], trail[:, 3], len(points))
    legs = itinerary.steps_left(channel.step) * itinerary.pace.per_step
    paths = np.full((len(mission.robots.names), legs + 1, 2), NO_OFFER)
    for name, plan in plans.items():
        paths[mission.robots.numbers[name]] = space.resample(plan, legs)
    pooled = yield from maximum(channel, topology.graph, np.r_[worth, counts, paths.ravel()])
    return _revised(mission, model, pooled.tobytes())


@lru_cache(maxsize=2)  # stations in one process share the work
def _revised(mission: Mission, model: Model, pooled: bytes) -> dict[str, Array]:
    itinerary, robots = itinerary_of(mission), mission.robots
    pace, space = itinerary.pace, space_of(mission, itinerary.pace)
    points, weights = ground_of(mission, pace)
    worth, counts, paths = np.split(np.frombuffer(pooled), [len(points), 2 * len(points)])
    paths = paths.reshape(len(robots.names), -1, 2)
    team = np.flatnonzero(paths[:, 0, 0] > NO_OFFER)
    if not (len(team) and counts.any()):
        return {}
    seen = KDTree(points[counts > 0]).query(points)[0] <= pace.gap
    low, high = np.quantile(worth[seen], [0.1, 0.9])
    driven, rest = paths[team, : pace.per_step + 1], paths[team, pace.per_step :]
    able = np.take(pace.abilities, team) * pace.spacing * (rest.shape[1] - 1)
    behind = _is_mixed(mission) and (np.array([*map(polyline.length, rest)]) > _BEHIND * able).any()
    if high <= _UNEVEN * low and not behind:
        return {}
    coming = pace.points(driven).reshape(-1, 2)
    read = np.vstack(
        [np.c_[points, counts][counts > 0], np.c_[coming, np.full(len(coming), pace.readings)]]
    )
    homes = robots.starts[team] if itinerary.round_trip else None
    legs, worth = rest.shape[1] - 1, worth / worth.mean()
    task = Task(points, weights, team, rest[:, 0], homes, legs, worth, read)
    old = race(model, space, task, [list(rest)])
    new = race(model, space, task, islice(tours(space, task), _TOURS))
    best = new if new.score < _BETTER * old.score else old
    return {robots.names[number]: path for number, path in zip(team, best.waypoints(), strict=True)}
