"""What a station knows of the robots' whole plans, and who takes over from one that is lost.

A robot's plan is the path that it carries. Where that ends on a waypoint of the itinerary, the plan
goes on along the itinerary, so messages need not hold the rest.

When a robot is lost or comes back, it and the robots nearest to it share out afresh the ground that
they had left. Stations that hear the same robots work out the same shares.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Voronoi
from field_estimation.strategies.adaptive.drafts import Task
from field_estimation.strategies.adaptive.itinerary import ground_of, itinerary_of, share_ground
from field_estimation.strategies.adaptive.paths import PathSpace

#: A robot is lost once it has not worked for this many steps. So many others share its ground.
_PATIENCE, _TEAM = 2, 5
#: A plan covers the ground within this share of the gap between the fleet's waypoints or lines.
_COVERED = 0.8
#: Beyond this share of the radio's range, a robot's silence says nothing.
_EARSHOT = 0.8


class _Heard(NamedTuple):
    """A robot's `plan`, from its position on, at the last `step` in which it worked."""

    step: int
    plan: Array


class Plans:
    """The plans of the robots that one station hears."""

    def __init__(self, mission: Mission, station: str) -> None:
        """Start from the itinerary."""
        self._mission, self._station = mission, station
        self._position = mission.stations.places[station]
        self._itinerary = itinerary_of(mission)
        self._heard: dict[str, _Heard] = {}
        self._lost: set[str] = set()
        self._revised: tuple[int, Mapping[str, Array]] = (0, {})

    def revise(self, step: int, waypoints: Mapping[str, Array]) -> None:
        """Take robots' new `waypoints` in a step, in place of those that they carry."""
        self._revised = step, waypoints

    def update(self, step: int, cells: Mapping[str, Voronoi], space: PathSpace) -> dict[str, Array]:
        """Return the plan of each robot that works in a step, from its position on."""
        robots, pace = self._mission.robots, self._itinerary.pace
        if self._station in cells:  # it is on that robot
            self._position = cells[self._station].position
        if step == 1:  # one that never speaks is lost too
            for index in np.flatnonzero(self._in_earshot(robots.starts)):
                plan = np.vstack([robots.starts[index], self._itinerary.waypoints[index]])
                self._heard[robots.names[index]] = _Heard(step, plan)
        plans = {name: self._plan_of(cell) for name, cell in sorted(cells.items()) if cell.station}
        changed, self._lost = self._lost & plans.keys(), self._lost - plans.keys()
        left = {}
        for name, (last, plan) in sorted(self._heard.items()):
            if name not in plans and step - last >= _PATIENCE:
                del self._heard[name]
                if self._in_earshot(plan[: 1 + (step - last) * pace.per_step]).all():
                    left[name] = plan
        self._lost |= left.keys()
        if plans and (left or changed):
            plans |= self._shared(step, space, plans, list(left.values()), changed)
        self._heard |= {name: _Heard(step, plan) for name, plan in plans.items()}
        return plans

    def to_carry(self, name: str, window: Array, rest: Array) -> Array:
        """Return a plan's waypoints, less those that follow from the itinerary."""
        own = self._itinerary.waypoints[self._mission.robots.numbers[name]]
        count = min(len(rest), len(own))
        same = (rest[::-1][:count] == own[::-1][:count]).all(axis=1)
        implied = int(np.cumprod(same).sum())
        return np.vstack([window[1:], rest[: len(rest) - implied + 1]])

    def _plan_of(self, cell: Voronoi) -> Array:
        own = self._itinerary.waypoints[self._mission.robots.numbers[cell.sender]]
        per_step, path = self._itinerary.pace.per_step, cell.path
        if self._revised[0] == cell.step and cell.sender in self._revised[1]:
            return np.vstack([cell.position, self._revised[1][cell.sender]])
        if not len(path):  # it is new, has lost its path, or has come to the end
            step, plan = self._heard.get(cell.sender, (1, np.vstack([own[0], own])))
            return np.vstack([cell.position, plan[1 + (cell.step - step) * per_step :]])
        joints = np.flatnonzero((own == path[-1]).all(axis=1))
        if not len(joints):
            return np.vstack([cell.position, path])
        joint = joints[np.argmin(abs(joints + 1 - (cell.step - 1) * per_step - len(path)))]
        return np.vstack([cell.position, path, own[joint + 1 :]])

    def _in_earshot(self, points: Array) -> Array:
        return np.hypot(*(points - self._position).T) <= _EARSHOT * self._mission.radio.range

    def _shared(
        self,
        step: int,
        space: PathSpace,
        plans: dict[str, Array],
        left: list[Array],
        back: set[str],
    ) -> dict[str, Array]:
        """Return new plans for a team, given the plans `left` by lost robots and those `back`."""
        mission, pace = self._mission, self._itinerary.pace
        needs = KDTree(np.vstack([*left, *(plans[name][:1] for name in sorted(back))]))
        others = {name: needs.query(plan)[0].mean() for name, plan in plans.items()}
        nearest = sorted(others.keys() - back, key=lambda name: (others[name], name))
        team = sorted({*back, *nearest[: _TEAM * (len(left) + len(back))]})
        pooled = [*left, *(plans[name] for name in team if name not in back or not nearest)]
        (points, weights), gap = ground_of(mission, pace), pace.gap
        lines = [polyline.along(p, np.arange(0, polyline.length(p) + gap, gap / 2)) for p in pooled]
        ours = KDTree(np.vstack(lines)).query(points)[0] <= _COVERED * gap
        if not ours.any():
            return {}
        starts = np.array([plans[name][0] for name in team])
        robots, count = mission.robots, self._itinerary.steps_left(step) * pace.per_step
        numbers = np.array([robots.numbers[name] for name in team])
        ends = robots.starts[numbers] if self._itinerary.round_trip else None
        task = Task(points[ours], weights[ours], numbers, starts, ends, count)
        shares = zip(team, starts, share_ground(mission, space, task), strict=True)
        return {name: np.vstack([start, waypoints]) for name, start, waypoints in shares}
