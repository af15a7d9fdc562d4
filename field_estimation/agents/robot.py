"""What every robot does, whatever its strategy. In each step it:

1. sends its sample (see `sample_publisher`) and what it knows of obstacles, and says where it is;
2. listens for other robots, and announces its Voronoi cell and the safe region inside it;
3. hears who agrees, and so learns whether it may drive (see `safe_region` and `quorum`);
4. gets a path from its strategy, and finds a leg towards its first waypoint (see `navigator`);
5. announces that leg, and only then drives it.

A robot that reads at rest stands through all this. One whose sensor streams drives the last stretch
of its leg meanwhile, and takes the end of that stretch for its position.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from field_estimation.agents.live_map import LiveMap
from field_estimation.agents.sample_publisher import SamplePublisher
from field_estimation.controller.obstacle_map import ObstacleMap
from field_estimation.geometry import Array, polyline, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.navigation.homing import Homing, all_home
from field_estimation.navigation.navigator import Navigator
from field_estimation.navigation.progress_checker import ProgressChecker
from field_estimation.navigation.safe_region import SPARE, SafeRegionTracker
from field_estimation.navigation.ties import Ties
from field_estimation.network.agent import Agent, Kinds, Routine, Wait
from field_estimation.network.messages import (
    Backlog,
    Bins,
    Message,
    Obstacles,
    Progress,
    Readings,
    Roll,
    Sample,
    Tile,
    Track,
    Voronoi,
    instant,
)
from field_estimation.network.onboard import Checkpoint, Leg, Measurement, PlacedReadings

NO_POINTS = np.empty((0, 2))


@dataclass(frozen=True)
class Surroundings:
    """What a robot knows when it chooses.

    Attributes:
        step: The step whose sample it has just taken.
        position: Where its next leg starts: where it is, or soon will be if its sensor streams.
        value: What it read last.
        others: The position of each robot that it heard in this step.
        neighbours: Those whose cells border its own.
        cell: The corners of its Voronoi cell among the robots that it heard.
        safe_region: The corners of the convex region that it may drive in, obstacles aside.
        map: The live map of its cell after the step before, or None unless it `reads_map`.
    """

    step: int
    position: Array
    value: float
    others: dict[str, Array]
    neighbours: tuple[str, ...]
    cell: Array
    safe_region: Array
    map: LiveMap | None = None


class Robot(Agent):
    """A robot that stays where it is. A strategy overrides `choose`."""

    hears: Kinds = (Voronoi, Roll, Obstacles)
    says: Kinds = (Sample, Backlog, Voronoi, Obstacles, Track, Progress)
    #: Whether the points that `choose` returns are the corners of one line, which the robot follows
    #: as far as it can in each step. If not, they are its waypoints, one for each step.
    follows_lines = False
    #: Whether it takes in the stations' tiles, so that `choose` is given the live map.
    reads_map = False

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a robot that knows only the mission."""
        super().__init__(name, mission.validator)
        self.mission = mission
        #: The mission's `strategy` section, with its defaults filled in.
        self.options = mission.options
        self.index = mission.robots.numbers[name]
        #: Its own `max_step`, `max_speed` and `budget`.
        self.limits = mission.robots.of(name)
        #: The waypoints that it means to visit after the one that it is driving to.
        self.path = NO_POINTS
        self._measurements: dict[int, Measurement] = {}
        #: The station that it has asked to plan for it in this step, or "".
        self.station = ""
        #: Whether the fleet's plans can count on it: it has a reading, and is not stuck.
        self.useful = True
        self._progress = ProgressChecker(self.limits.stride)
        self._homing = Homing(mission, self.index)
        #: Whether the stations have said that the target is met, and the robots were then home.
        self._done = self._all_home = False
        stations = topology_of(mission).running
        self._safe_regions = SafeRegionTracker(name, mission, stations)
        self._publisher = SamplePublisher(self, mission)
        self._navigator = Navigator(name, mission, self._safe_regions.gap)
        self._obstacles = ObstacleMap(mission)
        self._ties = Ties(name, mission) if mission.sensor.learns_bias else None
        self._recovered: tuple[Sequence[Sample], Array] = ((), np.empty((0, 4)))
        #: Its latest sample. That of a streaming, lagging or offset sensor is not at its position.
        self.measurement: Measurement | None = None
        if mission.streams:
            self.says = (*self.says, Readings, Bins)
        if self.reads_map:
            self.hears = (*self.hears, Tile)

    def restore(
        self, samples: Sequence[Sample], readings: Array, checkpoint: Checkpoint | None
    ) -> None:
        """Go on after a restart, from what it had published and its last checkpoint."""
        self._recovered = list(samples), readings
        self._publisher.restore(samples, readings)
        if checkpoint:
            self._homing.restore(checkpoint.content["homing"])
        if checkpoint and self._safe_regions.quorum:
            self._safe_regions.quorum.restore(checkpoint.content["quorum"])

    @property
    def has_ended(self) -> bool:
        """Whether it will plan no further leg, as the mission is over or its target is met."""
        return self.wait is None or (self._done and self._all_home)

    def choose(self, here: Surroundings) -> Array | Routine[Array]:
        """Return the next waypoint, or several of shape (n, 2).

        To wait for messages first, make it a generator.
        """
        return here.position

    def receive(self, message: Message) -> None:
        """Take in a message, from the fleet or from the robot's own base."""
        if isinstance(message, Measurement):
            self._measurements = {message.step: message}
        elif isinstance(message, PlacedReadings):
            if self.wait:
                self._publisher.add_readings(message.readings)
        else:
            super().receive(message)

    def run(self) -> Routine[None]:
        """Sample, look round, choose and drive, once a step."""
        schedule = self.mission.schedule
        self._publisher.send_again(*self._recovered)
        taken = max((sample.step for sample in self._recovered[0]), default=0)
        self._recovered = ((), np.empty((0, 4)))
        for step in range(taken + 1, schedule.steps + 1):
            if not (yield from self.await_step(step, schedule.due(step), schedule.period / 2)):
                continue
            if self._is_over(step - 1):
                return
            if measured := (yield from self._take_sample(step)):
                here = yield from self._look_round(measured)
                # Only a robot that has waited for the rolls can act on them in the same step.
                over = self.mission.robots.keep_apart and self._is_over(step)
                if step < schedule.steps and not over:
                    choice = self.choose(here)
                    path = (yield from choice) if isinstance(choice, Generator) else choice
                    self._commit(here, measured.route, np.asarray(path, float).reshape(-1, 2))
            self.finish_step(step)

    def _is_over(self, step: int) -> bool:
        """Return whether a step was the last, as the target is met."""
        self._done |= any(roll.done for roll in self.received(Roll, step).values())
        self._homing.homeward |= self._done and self.mission.robots.return_to_start
        return self._done and self._all_home

    def _take_sample(self, step: int) -> Routine[Measurement | None]:
        """Send the step's sample and return it, unless the base cannot say where it is."""
        until = instant(self.mission.schedule.due(step) + self.mission.window / 2)
        yield Wait("its pose and reading", until, lambda: step in self._measurements)
        if (taken := self._measurements.get(step)) is None:
            self.path, self.trouble = NO_POINTS, f"{self.name} has no pose."
            return None
        # First act on what was said after the robot had chosen, in the step before.
        legs = self.received(Voronoi, step - 1, Voronoi.COMMIT)
        self._safe_regions.note(legs)
        if self._ties:
            self._ties.note({name: leg.route for name, leg in legs.items() if name != self.name})
        if self.measurement and self.measurement.step == step - 1:
            self._publisher.catch_up(step, self.received(Roll, step - 1), self.measurement.route[0])
        self._progress.arrive(taken.route[0])
        self._homing.note(taken.track, taken.route[0])
        self.send(Track, step, poses=taken.track)
        self._obstacles.merge(self.now, taken.sightings)
        if len(self._obstacles.sightings):
            self.send(Obstacles, step, sightings=self._obstacles.sightings)
        self.measurement = replace(taken, value=self._publisher.add_sample(taken).value)
        return self.measurement

    def _look_round(self, taken: Measurement) -> Routine[Surroundings]:
        mission, step, start = self.mission, taken.step, taken.route[-1]
        due, tracker = mission.schedule.due(step), self._safe_regions
        can_move = tracker.permission.free and not (self._progress.stuck or self._homing.is_empty)
        said = self._announce(
            taken, Voronoi.POSITION, path=self._navigator.request(start, can_move)
        )
        heard = yield from self.listen(Voronoi, step, Voronoi.POSITION, due + mission.window)
        tracker.note(heard)
        self._obstacles.merge(due, *(m.sightings for m in self.received(Obstacles, step).values()))
        self._navigator.keep_within(self._obstacles.free_space())
        self._navigator.note({**heard, self.name: said})
        self._all_home = all_home(mission, {**heard, self.name: said})
        self._judge_itself(taken)
        own, live = self._announce_cell(taken, heard), None
        if self.reads_map:  # from the tiles that came before the fixed time just awaited
            tiles = self.received(Tile, step - 1)
            if topology_of(mission).roaming:  # each covers the whole area
                tiles = {name: tile for name, tile in tiles.items() if name == self.name}
            live = LiveMap.within(own.cell, tiles.values())
        region = own.safe_region
        if mission.robots.keep_apart:
            until = due + mission.handshake_time
            cells = yield from self.listen(Voronoi, step, Voronoi.CELL, until)
            # A station that a robot carries is no further witness.
            rolls = {} if mission.stations.carried else self.received(Roll, step)
            region = tracker.settle(own, cells, rolls)
            doing = "keeps to its own cell" if len(region) > 1 else "waits"
            if reason := tracker.permission.reason:
                self.trouble = f"{self.name} {doing}, as {reason}."
        checkpoint = {
            "homing": self._homing.checkpoint(),
            "quorum": tracker.quorum and tracker.quorum.checkpoint(),
        }
        self.publish(Checkpoint(stamp=self.now, robot=self.name, content=checkpoint))
        others = {other: state.position for other, state in heard.items()}
        value = taken.value - (mission.sensor.bias[self.index] if mission.sensor.bias else 0.0)
        return Surroundings(step, start, value, others, own.neighbours, own.cell, region, live)

    def _judge_itself(self, taken: Measurement) -> None:
        """Set `useful` and `trouble`."""
        able = bool(np.isfinite(taken.value)) and not self._progress.stuck
        lack = "is stuck" if self._progress.stuck else "has no reading"
        troubles = [] if able else [f"{self.name} {lack}."]
        if taken.stopped_by:
            troubles.append(f"{self.name} stopped on its way, because {taken.stopped_by}.")
        self.useful, self.trouble = able and not self._homing.is_spent, " ".join(troubles)

    def _announce(self, taken: Measurement, round: int, **content: Any) -> Voronoi:
        """Say where its next leg starts, and what it has still to drive before that."""
        (x, y), route = taken.route[-1].tolist(), taken.route if len(taken.route) > 1 else NO_POINTS
        return self.send(Voronoi, taken.step, round=round, x=x, y=y, route=route, **content)

    def _announce_cell(self, taken: Measurement, heard: dict[str, Voronoi]) -> Voronoi:
        start, quorum = taken.route[-1], self._safe_regions.quorum
        sites = np.reshape([said.position for said in heard.values()], (-1, 2))
        cell = voronoi.cell(self.mission.area.corners, start, sites)
        borders = voronoi.neighbours(cell, start, sites)
        self.station = self._publisher.resend_buffer.owner(start) if self.useful else ""
        return self._announce(
            taken,
            Voronoi.CELL,
            neighbours=tuple(other for other, near in zip(heard, borders, strict=True) if near),
            cell=cell,
            safe_region=self._safe_regions.proposal(taken.route, heard),
            path=self.path,
            station=self.station,
            **(quorum.membership_fields(heard) if quorum else {}),
        )

    def _commit(self, here: Surroundings, unfinished: Array, path: Array) -> None:
        """Announce the next leg and drive it. It joins on to the `unfinished` end of the last."""
        if self._ties and np.isfinite(path).all():
            path = self._ties.by_way_of(here.position, path)
        route = self._next_leg(here, self._longest_leg(here.step, unfinished), path)
        self._progress.set_out(here.position, route[-1])
        (x, y), plan = here.position.tolist(), np.vstack([route[-1], self.path])
        whole = np.vstack([unfinished[:-1], route])
        if self._ties:
            self._ties.note({self.name: whole})
        self.send(Voronoi, here.step, round=Voronoi.COMMIT, x=x, y=y, path=plan, route=whole)
        # A robot that must wait first finishes its last leg, in that leg's safe region.
        finishing = len(unfinished) > 1 and len(here.safe_region) < 3
        self.publish(
            Leg(
                stamp=self.now,
                robot=self.name,
                route=route,
                safe_region=NO_POINTS if finishing else here.safe_region,
                until=self.mission.leg_end(here.step),
                others=here.others,
                sightings=self._obstacles.sightings,
            )
        )

    def _longest_leg(self, step: int, unfinished: Array) -> float:
        """Return the metres that its limits and its budget allow."""
        mission, ahead = self.mission, polyline.length(unfinished)
        most, schedule = self.limits.stride, mission.schedule
        if mission.streams:  # what the usual pace covers, less what is left of the last leg by now
            share = max(1 - (self.now - schedule.due(step)) / mission.overlap, 0.0)
            most = most / schedule.period * (mission.leg_end(step) - self.now) - share * ahead
        return max(min(most, self._homing.left - ahead), 0.0) * (1 - SPARE)

    def _next_leg(self, here: Surroundings, most: float, path: Array) -> Array:
        """Return the route of the next leg, and set `path` to what then remains."""
        homing, navigator, region = self._homing, self._navigator, here.safe_region
        zones = self._safe_regions.keep_out_zones(here.others)
        target = path[0] if len(path) and np.isfinite(path[0]).all() else here.position
        path = path if np.isfinite(path).all() else NO_POINTS
        if not homing.homeward:
            if self._progress.stuck:
                target = self._progress.way_out(here.position)
            if self.follows_lines and len(path) and not self._progress.stuck:
                route, self.path = navigator.leg_along(region, path, most, zones)
            else:
                route, self.path = navigator.leg(region, target, most, zones, direct=True), path[1:]
            homing.weigh(here.step, route, self._obstacles.free_space())
        if homing.homeward:
            route = navigator.leg(region, homing.start, most, zones, direct=False)
            self.path = NO_POINTS
        return route
