"""What every robot does, whatever its strategy. In each step it:

1. stops, takes its sample, and announces its position;
2. listens for other robots, and announces its Voronoi cell and the safe region inside it;
3. gets a path from its strategy, and cuts the first leg to the safe region and to max_step;
4. announces that leg, and only then drives it.

So a robot that falls silent is somewhere on the last leg that it announced, and the others keep
clear of all of that leg.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array, convex, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Agent, Kinds, Routine, Wait
from field_estimation.network.messages import (
    Leg,
    Measurement,
    Message,
    Progress,
    Sample,
    Track,
    Voronoi,
    instant,
)
from field_estimation.strategies import drive
from field_estimation.strategies.layout import layout_of

NO_POINTS = np.empty((0, 2))
#: Limits are met with this share of max_step to spare, so that rounding cannot break them.
_SPARE = 1e-7


@dataclass(frozen=True)
class Surroundings:
    """What a robot knows when it chooses.

    Attributes:
        step: The step whose sample it has just taken.
        position: Where it is.
        value: What it read.
        others: The position of each robot that it heard in this step.
        neighbours: Those whose cells border its own.
        cell: The corners of its Voronoi cell among the robots that it heard.
        safe_region: The corners of the part of the area that it may drive in.
    """

    step: int
    position: Array
    value: float
    others: dict[str, Array]
    neighbours: tuple[str, ...]
    cell: Array
    safe_region: Array


class Robot(Agent):
    """A robot that stays where it is. A strategy overrides `choose`."""

    hears: Kinds = (Voronoi,)
    says: Kinds = (Sample, Voronoi, Track, Progress)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a robot that knows only the mission."""
        super().__init__(name, mission.checksum)
        self.mission = mission
        #: The mission's `strategy` section, with its defaults filled in.
        self.options = mission.options
        self.index = mission.robots.names.index(name)
        #: The waypoints that it means to visit after the one that it is driving to.
        self.path = NO_POINTS
        self._measurements: dict[int, Measurement] = {}
        starts = zip(mission.robots.names, mission.robots.starts, strict=True)
        self._legs = {other: np.array([start, start]) for other, start in starts if other != name}

    def choose(self, here: Surroundings) -> Array | Routine[Array]:
        """Return the next waypoint, or several of shape (n, 2).

        To wait for messages first, make it a generator.
        """
        return here.position

    def receive(self, message: Message) -> None:
        """Take in a message, from the fleet or from the robot's own base."""
        if isinstance(message, Measurement):
            self._measurements = {message.step: message}
        else:
            super().receive(message)

    def run(self) -> Routine[None]:
        """Sample, look round, choose and drive, once a step."""
        for step in range(1, self.mission.schedule.steps + 1):
            sample = yield from self._take_sample(step)
            if sample is None:
                self.finish_step(step)
                continue
            here = yield from self._look_round(sample)
            if step < self.mission.schedule.steps:
                choice = self.choose(here)
                path = (yield from choice) if isinstance(choice, Generator) else choice
                self._commit(here, np.asarray(path, dtype=float).reshape(-1, 2))
            self.finish_step(step)

    def _take_sample(self, step: int) -> Routine[Sample | None]:
        """Return the step's sample, unless the base cannot say where it is."""
        due = self.mission.schedule.due(step)
        yield from self.sleep(due, f"step {step}")
        until = instant(due + self.mission.window / 2)
        yield Wait("its pose and reading", until, lambda: step in self._measurements)
        if (taken := self._measurements.get(step)) is None:
            return None
        self.send(Track, step, poses=taken.track)
        audience = layout_of(self.mission).audience(np.array([taken.x, taken.y]))
        place = {"t": taken.stamp, "x": taken.x, "y": taken.y}
        return self.send(Sample, step, recipients=audience, value=taken.value, **place)

    def _look_round(self, sample: Sample) -> Routine[Surroundings]:
        mission, step, position = self.mission, sample.step, np.array([sample.x, sample.y])
        self._announce(step, Voronoi.POSITION, position)
        until = mission.schedule.due(step) + mission.window
        heard = yield from self.listen(Voronoi, step, Voronoi.POSITION, until)
        for other, state in self.received(Voronoi, step - 1, Voronoi.COMMIT).items():
            self._legs[other] = np.array([state.position, state.path[0]])
        others = {other: state.position for other, state in heard.items()}
        self._legs.update({other: np.array([place, place]) for other, place in others.items()})
        sites = np.reshape(list(others.values()), (-1, 2))
        cell = voronoi.cell(mission.area.corners, position, sites)
        borders = voronoi.neighbours(cell, position, sites)
        neighbours = tuple(other for other, near in zip(others, borders, strict=True) if near)
        region = self._safe_region(position)
        self._announce(
            step, Voronoi.CELL, position, self.path, neighbours=neighbours, cell=cell, region=region
        )
        return Surroundings(step, position, sample.value, others, neighbours, cell, region)

    def _safe_region(self, position: Array) -> Array:
        limits = self.mission.robots
        if limits.separation == 0 or not self._legs:
            return self.mission.bounds
        starts, ends = np.stack(list(self._legs.values()), axis=1)
        # A robot that went unheard may yet be alive at either end, so all three get a bisector.
        sites = np.vstack([starts, ends, convex.nearest_on_segments(starts, ends, position)])
        spare = _SPARE if limits.motion == "ideal" else 2 * drive.DRIFT
        gap = limits.separation + spare * limits.max_step
        return voronoi.safe_region(self.mission.bounds, position, np.unique(sites, axis=0), gap)

    def _commit(self, here: Surroundings, path: Array) -> None:
        limits = self.mission.robots
        target = path[0] if len(path) and np.isfinite(path[0]).all() else here.position
        goal = voronoi.step_towards(
            here.safe_region, here.position, target, limits.max_step * (1 - _SPARE)
        )
        self.path = path[1:]
        self._announce(here.step, Voronoi.COMMIT, here.position, np.vstack([goal, self.path]))
        self.publish(
            Leg(
                stamp=self.now,
                robot=self.name,
                route=np.array([here.position, goal]),
                safe_region=here.safe_region,
                until=self.mission.schedule.due(here.step + 1),
            )
        )

    def _announce(
        self,
        step: int,
        round: int,
        position: Array,
        path: Array = NO_POINTS,
        *,
        neighbours: tuple[str, ...] = (),
        cell: Array = NO_POINTS,
        region: Array = NO_POINTS,
    ) -> None:
        x, y = position.tolist()
        shape = {"neighbours": neighbours, "cell": cell, "safe_region": region}
        self.send(Voronoi, step, round=round, x=x, y=y, path=path, **shape)
