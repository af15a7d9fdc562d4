"""The baseline `lawnmower`: even, parallel lanes, with samples staggered from lane to lane.

Every robot works out the same timetable from the mission file, by trying directions, lane counts
and spacings, and taking the one that leaves the least variance. Then it heads for where the
timetable has it at the next step. That place moves on whatever happens, so a robot that is held up
is never stuck, and one that was stopped rejoins the pattern.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from field_estimation.agents.robot import Robot, Surroundings
from field_estimation.agents.strategy import Strategy
from field_estimation.geometry import Array, voronoi
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import Mission
from field_estimation.model.design.variance_reduction import Quadrature, VarianceReduction
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.trend import Basis
from field_estimation.navigation.detour import follow
from field_estimation.strategies.lawnmower.timetables import timetables

#: How many timetables are scored exactly, and how many of those are then rehearsed.
_SHORTLIST, _REHEARSALS = 24, 8
#: With more samples than this, timetables are judged by the rough score alone.
_MOST_EXACT = 500


class LawnmowerRobot(Robot):
    """Keeps to the timetable."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Work out the timetable, before the first step is due."""
        super().__init__(name, mission)
        self._places = timetable(mission)[self.index]

    def choose(self, here: Surroundings) -> Array:
        """Return the next waypoint."""
        return self._places[here.step]


@lru_cache(maxsize=4)
def timetable(mission: Mission) -> Array:
    """Return where each robot should take each sample, shape (robots, steps, 2)."""
    rough = _rough_cost(mission)
    few = len(mission.robots.names) * mission.schedule.steps <= _MOST_EXACT
    tables = heapq.nsmallest(_SHORTLIST, timetables(mission), key=rough)
    cost = _exact_cost(mission) if few else rough
    best, least = tables[0], np.inf
    for planned, index in sorted(zip(map(cost, tables), itertools.count()))[:_REHEARSALS]:
        # Being held up seldom helps, so a plan that is behind already needs no rehearsal.
        if planned < least and (real := cost(_rehearse(mission, tables[index]))) < least:
            best, least = tables[index], real
    return best


def _rehearse(mission: Mission, table: Array) -> Array:
    """Return about where robots would really sample, each held to its safe region."""
    limits, places = mission.robots, table.copy()
    space, most = free_space(mission.area, limits.clearance), limits.max_step
    for step in range(1, mission.schedule.steps if limits.separation else 0):
        now = places[:, step - 1]
        for robot, way in enumerate(space.routes(now, table[:, step])):
            region = voronoi.safe_region(mission.bounds, way[0], now, limits.separation)
            places[robot, step] = follow(space, region, way, most, [])[-1]
    return places


def _rows(table: Array, tick: float) -> Array:
    """Return a timetable's samples as rows (x, y, step x `tick`)."""
    robots, steps, _ = table.shape
    return np.column_stack([table.reshape(-1, 2), np.tile(np.arange(1, steps + 1) * tick, robots)])


def _ground(mission: Mission, points_per_sample: int) -> tuple[Array, Array]:
    samples = mission.schedule.steps * len(mission.robots.names)
    count = np.clip(points_per_sample * samples, 400, 4000)
    return mission.area.quadrature(math.sqrt(mission.area.shape.area / count))


def _rough_cost(mission: Mission) -> Callable[[Array], float]:
    """Return a cost: the mean variance, if each place and time had only its nearest sample."""
    space, time, schedule = mission.model.space, mission.model.time, mission.schedule
    # Time counts as the distance over which the field changes as much.
    tick = space.range(0.5) / time.range(0.5) * schedule.period if time else 0.0
    points, _ = _ground(mission, 10)
    steps = 1 + np.floor(np.arange(len(points)) * (math.sqrt(5) - 1) / 2 % 1 * schedule.steps)
    probes = np.column_stack([points @ space.stretch, steps * tick])

    def cost(table: Array) -> float:
        gaps, _ = KDTree(_rows(table @ space.stretch, tick)).query(probes)
        return _rounded(np.mean(1 - space(gaps) ** 2))

    return cost


def _exact_cost(mission: Mission) -> Callable[[Array], float]:
    """Return a cost: the mean variance given all samples, with the trend taken as known."""
    model, schedule = replace(mission.model, trend="known", trend_variance=None), mission.schedule
    times = schedule.times(1, schedule.steps if model.time else 1)
    points, weights = _ground(mission, 3 if model.time else 8)
    basis = Basis.around(model.trend, points)
    prior = Parameters.from_root(model, basis, np.zeros((0, 1)), 0)
    quadrature = Quadrature(points, weights / weights.sum(), times)
    criterion = VarianceReduction(model, quadrature, np.empty((0, 3)), prior)
    return lambda table: _rounded(1 - criterion.gain(_rows(table, schedule.period)))


def _rounded(cost: float) -> float:
    """Mirror images tie, and rounding error must not choose between them."""
    return float(f"{cost:.5g}")


STRATEGY = Strategy(LawnmowerRobot)
