"""Ending a mission: at a target, within a distance budget, and back at the start."""

from collections.abc import Mapping

import numpy as np

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.routes import FreeSpace
from field_estimation.mission.mission import Mission, Robots
from field_estimation.mission.topology import topology_of
from field_estimation.model.kernels import distances
from field_estimation.network.messages import Voronoi

#: A robot is home within this share of max_step of its start.
HOME = 0.05
#: It allows this many times the length of its way home, and these steps more, for giving way.
_DETOURS, _SPARE_STEPS = 1.2, 2
#: A robot that reads at rest gives way mostly by standing, which costs time but little distance.
_DETOURS_AT_REST = 1.03
#: Robots that start within this many separations of each other come home in turn.
_NEAR = 3.0
#: Steps more for each of those that comes later, that is there before, and that is more than two.
_STEPS_LATER, _STEPS_BEFORE, _STEPS_CROWDED = 2.5, 1.0, 2.0
_STEPS_A_CORNER = 0.1


def reserves(robots: Robots, indices: slice = slice(None)) -> tuple[Array, Array]:
    """Return the steps and the metres that each robot keeps in hand for coming home."""
    numbers = np.arange(len(robots.starts))
    near = distances(robots.starts[indices], robots.starts) < _NEAR * robots.separation
    before = (near & (numbers < numbers[indices, None])).sum(axis=1)
    later = (near & (numbers > numbers[indices, None])).sum(axis=1)
    steps = _SPARE_STEPS + _STEPS_LATER * later + _STEPS_BEFORE * before
    steps += _STEPS_CROWDED * np.maximum(before + later - 2, 0)
    strides = np.array([own.stride for own in robots.limits[indices]])
    return steps, strides / 2 + (before + later) * robots.separation


class Homing:
    """One robot's distance, and when it must turn back.

    Attributes:
        driven: How far it has driven, in metres.
        homeward: Whether it has turned back. It never turns out again.
    """

    def __init__(self, mission: Mission, index: int) -> None:
        """Start with the whole budget."""
        robots, start = mission.robots, mission.robots.starts[index]
        self._mission, self.start, self._limits = mission, start, robots.limits[index]
        self.driven, self.homeward = 0.0, False
        self._detours = _DETOURS if mission.streams else _DETOURS_AT_REST
        self._last = start
        steps, metres = reserves(robots, slice(index, index + 1))
        self._spare_steps, self._spare_metres = steps.item(), metres.item()

    @property
    def left(self) -> float:
        """How far it may still drive, in metres."""
        return max(self._limits.budget - self.driven, 0.0)

    @property
    def is_empty(self) -> bool:
        """Whether its budget is used up."""
        return self.left < HOME * self._limits.stride

    @property
    def is_spent(self) -> bool:
        """Whether it has done its exploring."""
        return self.homeward or self.is_empty

    def note(self, track: Array, position: Array) -> None:
        """Add the way by which it came to a sample: rows (t, x, y)."""
        way = np.vstack([self._last, track[:, 1:], position])
        self.driven += float(np.hypot(*np.diff(way, axis=0).T).sum())
        self._last = position

    def weigh(self, step: int, leg: Array, space: FreeSpace) -> None:
        """Turn back unless it could drive a `leg` after this step, and then the route home."""
        mission, robots = self._mission, self._mission.robots
        if not robots.return_to_start:
            return
        way_back = space.route(leg[-1], self.start)
        steps = mission.schedule.steps - step - 1 - self._spare_steps
        # A unicycle loses time at each corner.
        steps -= (robots.motion != "ideal") * _STEPS_A_CORNER * (len(way_back) - 2)
        left = (self.left - polyline.length(leg) - self._spare_metres) / self._detours
        self.homeward |= polyline.length(way_back) > min(
            left, steps * self._limits.stride / _DETOURS
        )

    def allowance(self, step: int, driven: float, way_back: float) -> tuple[float, float]:
        """Return the steps and the metres that a plan made in a step may use before it turns back.

        The robot has `driven` so far by then, and the plan ends `way_back` metres from its start.
        """
        steps, metres = float(self._mission.schedule.steps - step), self._limits.budget - driven
        if self._mission.robots.return_to_start:
            steps -= self._spare_steps + _DETOURS * way_back / self._limits.stride
            metres -= self._spare_metres + self._detours * way_back
        return max(steps, 0.0), max(metres, 0.0)

    def checkpoint(self) -> list[float]:
        """Return what must outlive a restart."""
        return [self.driven, self.homeward, *self._last.tolist()]

    def restore(self, checkpoint: list[float]) -> None:
        """Go on from what `checkpoint` returned."""
        self.driven, self.homeward, self._last = (
            checkpoint[0],
            bool(checkpoint[1]),
            np.array(checkpoint[2:]),
        )


def all_home(mission: Mission, heard: Mapping[str, Voronoi]) -> bool:
    """Return whether a fleet that has met its target may end, given the positions heard."""
    robots = mission.robots
    if not robots.return_to_start:
        return True
    starts, numbers = robots.starts, robots.numbers
    gaps = [np.hypot(*(said.way - starts[numbers[name]]).T).max() for name, said in heard.items()]
    # On a short radio, a robot that is not heard may still be on its way, and need the others.
    complete = len(gaps) == len(starts) or mission.radio.range >= topology_of(mission).span
    return complete and max(gaps, default=0.0) <= HOME * robots.max_step
