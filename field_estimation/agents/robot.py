"""What every robot does, whatever its strategy. In each step it:

1. stops, takes its sample, and announces its position;
2. listens for other robots, and announces its Voronoi cell and the safe region inside it;
3. hears who agrees, and so learns whether it may drive (see `safe_region` and `quorum`);
4. gets a path from its strategy, and finds a leg towards its first waypoint (see `navigator`);
5. announces that leg, and only then drives it.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.agents.resend_buffer import ResendBuffer, rows_of
from field_estimation.geometry import Array, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.navigation.homing import Homing, all_home
from field_estimation.navigation.navigator import Navigator
from field_estimation.navigation.progress_checker import ProgressChecker
from field_estimation.navigation.safe_region import SPARE, SafeRegionTracker
from field_estimation.network.agent import Agent, Kinds, Routine, Wait
from field_estimation.network.messages import (
    Backlog,
    Message,
    Progress,
    Roll,
    Sample,
    Track,
    Voronoi,
    instant,
)
from field_estimation.network.onboard import Checkpoint, Leg, Measurement
from field_estimation.network.validator import LARGEST

NO_POINTS = np.empty((0, 2))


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
        safe_region: The corners of the convex region that it may drive in, obstacles aside.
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

    hears: Kinds = (Voronoi, Roll)
    says: Kinds = (Sample, Backlog, Voronoi, Track, Progress)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a robot that knows only the mission."""
        super().__init__(name, mission.validator)
        self.mission = mission
        #: The mission's `strategy` section, with its defaults filled in.
        self.options = mission.options
        self.index = mission.robots.numbers[name]
        #: The waypoints that it means to visit after the one that it is driving to.
        self.path = NO_POINTS
        self._measurements: dict[int, Measurement] = {}
        #: The station that it has asked to plan for it in this step, or "".
        self.station = ""
        #: Whether the fleet's plans can count on it: it has a reading, and is not stuck.
        self.useful = True
        self._progress = ProgressChecker(mission.robots.max_step)
        self._homing = Homing(mission, self.index)
        #: Whether the stations have said that the target is met, and the robots were then home.
        self._done = self._all_home = False
        stations = topology_of(mission).running
        self._safe_regions, self._resend_buffer = (
            SafeRegionTracker(name, mission, stations),
            ResendBuffer(mission, stations),
        )
        self._navigator = Navigator(name, mission, self._safe_regions.gap)
        #: Why its controller held it back on its last leg, or "".
        self._stopped_by = ""
        self._recovered: Sequence[Sample] = ()
        self._last: Sample | None = None

    def restore(self, samples: Sequence[Sample], checkpoint: Checkpoint | None) -> None:
        """Go on after a restart, from the samples and the last checkpoint that it had published."""
        self._recovered = list(samples)
        for sample in samples:
            self._resend_buffer.add(sample)
        if checkpoint:
            self._homing.restore(checkpoint.content["homing"])
        if checkpoint and self._safe_regions.quorum:
            self._safe_regions.quorum.restore(checkpoint.content["quorum"])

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
        schedule = self.mission.schedule
        if self._recovered:  # the last may never have got out, and a monitor may have lost any
            self.send(Backlog, self._recovered[-1].step, samples=rows_of(self._recovered))
        taken = max((sample.step for sample in self._recovered), default=0)
        for step in range(taken + 1, schedule.steps + 1):
            if not (yield from self.await_step(step, schedule.due(step), schedule.period / 2)):
                continue
            if self._is_over(step - 1):
                return
            if sample := (yield from self._take_sample(step)):
                here = yield from self._look_round(sample)
                self._all_home = all_home(self.mission, {self.name: here.position, **here.others})
                # Only a robot that has waited for the rolls can act on them in the same step.
                over = self.mission.robots.keep_apart and self._is_over(step)
                if step < schedule.steps and not over:
                    choice = self.choose(here)
                    path = (yield from choice) if isinstance(choice, Generator) else choice
                    self._commit(here, np.asarray(path, dtype=float).reshape(-1, 2))
            self.finish_step(step)

    def _is_over(self, step: int) -> bool:
        """Return whether a step was the last, as the target is met."""
        self._done |= any(roll.done for roll in self.received(Roll, step).values())
        self._homing.homeward |= self._done and self.mission.robots.return_to_start
        return self._done and self._all_home

    def _take_sample(self, step: int) -> Routine[Sample | None]:
        """Return the step's sample, unless the base cannot say where it is."""
        until = instant(self.mission.schedule.due(step) + self.mission.window / 2)
        yield Wait("its pose and reading", until, lambda: step in self._measurements)
        if (taken := self._measurements.get(step)) is None:
            self.path, self.trouble = NO_POINTS, f"{self.name} has no pose."
            return None
        self._catch_up(step)
        self._progress.arrive(np.array([taken.x, taken.y]))
        self._homing.note(taken.track, np.array([taken.x, taken.y]))
        self._stopped_by = taken.stopped_by
        self.send(Track, step, poses=taken.track)
        audience = self._resend_buffer.topology.audience(np.array([taken.x, taken.y]))
        place = {"t": taken.stamp, "x": taken.x, "y": taken.y}
        value = taken.value if abs(taken.value) < LARGEST else np.nan
        self._last = self.send(Sample, step, recipients=audience, value=value, **place)
        self._resend_buffer.add(self._last)
        return self._last

    def _catch_up(self, step: int) -> None:
        """Act on what was said after the robot had chosen, in the step before."""
        self._safe_regions.note(self.received(Voronoi, step - 1, Voronoi.COMMIT))
        if self._last and self._last.step == step - 1:
            rolls, position = self.received(Roll, step - 1), np.array([self._last.x, self._last.y])
            for station, rows in self._resend_buffer.review(step - 1, rolls, position).items():
                self.send(Backlog, step, recipients=(station,), samples=rows)

    def _look_round(self, sample: Sample) -> Routine[Surroundings]:
        mission, step, position = self.mission, sample.step, np.array([sample.x, sample.y])
        due, tracker = mission.schedule.due(step), self._safe_regions
        can_move = tracker.permission.free and not (self._progress.stuck or self._homing.is_empty)
        request = self._navigator.request(position, can_move)
        said = self.send(
            Voronoi, step, round=Voronoi.POSITION, x=sample.x, y=sample.y, path=request
        )
        heard = yield from self.listen(Voronoi, step, Voronoi.POSITION, due + mission.window)
        tracker.note(heard)
        self._navigator.note({**heard, self.name: said})
        others = {other: state.position for other, state in heard.items()}
        self.useful = bool(np.isfinite(sample.value)) and not self._progress.stuck
        lack = "is stuck" if self._progress.stuck else "has no reading"
        self.trouble = "" if self.useful else f"{self.name} {lack}."
        if self._stopped_by:
            stop = f"{self.name} stopped on its way, because {self._stopped_by}."
            self.trouble = f"{self.trouble} {stop}".strip()
        self.useful &= not self._homing.is_spent
        own = self._announce_cell(sample, others)
        region = own.safe_region
        if mission.robots.keep_apart:
            cells = yield from self.listen(
                Voronoi, step, Voronoi.CELL, due + mission.handshake_time
            )
            region = tracker.settle(own, cells, self.received(Roll, step))
            doing = "keeps to its own cell" if len(region) > 1 else "waits"
            if reason := tracker.permission.reason:
                self.trouble = f"{self.name} {doing}, as {reason}."
        checkpoint = {
            "homing": self._homing.checkpoint(),
            "quorum": tracker.quorum and tracker.quorum.checkpoint(),
        }
        self.publish(Checkpoint(stamp=self.now, robot=self.name, content=checkpoint))
        return Surroundings(step, position, sample.value, others, own.neighbours, own.cell, region)

    def _announce_cell(self, sample: Sample, others: dict[str, Array]) -> Voronoi:
        position, sites = np.array([sample.x, sample.y]), np.reshape([*others.values()], (-1, 2))
        cell = voronoi.cell(self.mission.area.corners, position, sites)
        borders = voronoi.neighbours(cell, position, sites)
        self.station = self._resend_buffer.owner(position) if self.useful else ""
        quorum = self._safe_regions.quorum
        return self.send(
            Voronoi,
            sample.step,
            round=Voronoi.CELL,
            x=sample.x,
            y=sample.y,
            neighbours=tuple(other for other, near in zip(others, borders, strict=True) if near),
            cell=cell,
            safe_region=self._safe_regions.proposal(position, others),
            path=self.path,
            station=self.station,
            **(quorum.membership_fields(others) if quorum else {}),
        )

    def _commit(self, here: Surroundings, path: Array) -> None:
        homing, navigator = self._homing, self._navigator
        most = min(self.mission.robots.max_step, homing.left) * (1 - SPARE)
        target = path[0] if len(path) and np.isfinite(path[0]).all() else here.position
        if self._progress.stuck:
            target = self._progress.way_out(here.position)
        zones = self._safe_regions.keep_out_zones(here.others)
        if not homing.homeward:
            route = navigator.leg(here.safe_region, target, most, zones, direct=True)
            homing.weigh(here.step, route)
        if homing.homeward:
            route = navigator.leg(here.safe_region, homing.start, most, zones, direct=False)
            path = NO_POINTS
        goal = route[-1]
        self._progress.set_out(here.position, goal)
        self.path = path[1:] if np.isfinite(path).all() else NO_POINTS
        x, y = here.position.tolist()
        plan = np.vstack([goal, self.path])
        self.send(Voronoi, here.step, round=Voronoi.COMMIT, x=x, y=y, path=plan, route=route)
        self.publish(
            Leg(
                stamp=self.now,
                robot=self.name,
                route=route,
                safe_region=here.safe_region,
                until=self.mission.schedule.due(here.step + 1),
                others=here.others,
            )
        )
