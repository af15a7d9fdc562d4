"""What `kdice` needs of a mission: a connected radio graph, and time for its rounds."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from field_estimation.errors import InputError
from field_estimation.geometry import Array, placement
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.model.kernels import distances
from field_estimation.strategies.kdice.messages import Kdice
from field_estimation.strategies.kdice.robot import TALK

#: How many starts to draw, over all attempts, before giving up. It takes a few seconds.
_MOST_POINTS = 100_000


def prepare(mission: Mission) -> Mission:
    """Return the mission with starts whose radio graph is connected."""
    needed = mission.handshake_time + 1.001 * (Kdice.FLOOD + 1) * mission.radio.patience
    if needed > TALK * mission.schedule.period:
        # The window is at most the patience, or 5% of the period.
        period = 1.01 * (Kdice.FLOOD + 3) * mission.radio.patience / TALK
        raise InputError(
            f"With this radio.delay and radio.loss, the rounds of strategy kdice take "
            f"{needed:.3g} s. Raise schedule.period to at least {period:.3g} s."
        )
    robots, reach = mission.robots, mission.radio.range
    linked = placement.linked_to_first(robots.starts, reach)
    if linked.all():
        return mission
    if "start" in mission.document["robots"]:
        raise InputError(
            f"robots.start: no chain of radio links joins {robots.names[np.argmin(linked)]} to "
            f"robot_1, and strategy kdice needs one. Move it, or raise radio.range ({reach:g} m)."
        )
    return replace(mission, robots=replace(robots, starts=_connected_starts(mission)))


def least_range(mission: Mission) -> float:
    """Return the shortest range at which the starts are connected."""
    starts = mission.robots.starts
    return float(minimum_spanning_tree(distances(starts, starts)).max())


def _connected_starts(mission: Mission) -> Array:
    robots, reach = mission.robots, mission.radio.range
    rng, count = random_stream(mission.seed, "connected starts"), len(robots.names)
    draws = _MOST_POINTS // count
    for _ in range(draws):
        starts = placement.scatter(mission.bounds, count, robots.separation, rng)
        if placement.linked_to_first(starts, reach).all():
            return starts
    raise InputError(
        f"Strategy kdice needs a connected radio graph, and none of {draws:,} random starts gave "
        f"one. Raise radio.range ({reach:g} m) or robots.count, or list robots.start."
    )
