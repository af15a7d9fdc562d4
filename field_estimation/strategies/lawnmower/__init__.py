"""The baseline `lawnmower`: even, parallel lanes, with samples staggered from lane to lane.

Every robot works out the same timetable from the mission file, by trying directions, lane counts
and spacings, and taking the one that leaves the least variance. Then it heads for where the
timetable has it at the next step. That place moves on whatever happens, so a robot that is held up
is never stuck, and one that was stopped rejoins the pattern.
"""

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
from field_estimation.navigation.detour import follow, step_round
from field_estimation.strategies.lawnmower.lanes import patterns, tracks_of
from field_estimation.strategies.lawnmower.tours import timetables

#: How many patterns are scored exactly, and how many of those are then rehearsed.
_SHORTLIST, _REHEARSALS = 24, 8
#: With more samples than this, patterns are judged by the rough score alone.
_MOST_EXACT = 500


class LawnmowerRobot(Robot):
    """Keeps to the timetable, and steps round any robot in its way."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Work out the timetable, before the first step is due."""
        super().__init__(name, mission)
        self._places = timetable(mission)[self.index]

    def choose(self, here: Surroundings) -> Array:
        """Return the next waypoint."""
        target = self._places[here.step]
        if not self.mission.area.is_convex:
            return target
        return step_round(here.safe_region, here.position, target, self.mission.robots.max_step)


@lru_cache(maxsize=4)
def timetable(mission: Mission) -> Array:
    """Return where each robot should take each sample, shape (robots, steps, 2)."""
    rough = _rough_cost(mission)
    few = len(mission.robots.names) * mission.schedule.steps <= _MOST_EXACT
    cost = _exact_cost(mission) if few else rough
    if mission.area.is_convex:
        tables = [tracks_of(mission, pattern) for pattern in patterns(mission)]
    else:
        tables = list(timetables(mission))
    tables = sorted(sorted(tables, key=rough)[:_SHORTLIST], key=cost)
    return min(tables[:_REHEARSALS], key=lambda table: cost(_rehearse(mission, table)))


def _rehearse(mission: Mission, table: Array) -> Array:
    """Return where robots would really sample, each held to its safe region."""
    limits, places = mission.robots, table.copy()
    if limits.separation == 0:
        return table
    space = free_space(mission.area, limits.clearance)
    for step in range(1, mission.schedule.steps):
        now = places[:, step - 1]
        for robot, position in enumerate(now):
            region = voronoi.safe_region(mission.bounds, position, now, limits.separation)
            target, most = table[robot, step], limits.max_step
            if mission.area.is_convex:
                places[robot, step] = step_round(region, position, target, most)
            else:
                way = space.route(position, target)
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
    probes = np.column_stack([points, steps * tick])

    def cost(table: Array) -> float:
        gaps, _ = KDTree(_rows(table, tick)).query(probes)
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
