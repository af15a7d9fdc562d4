"""A checked mission: all that an agent knows before its first message."""

import json
import math
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from field_estimation.geometry import Array, voronoi
from field_estimation.geometry.area import Area, Grid
from field_estimation.geometry.geography import Projection
from field_estimation.mission.faults import Fault
from field_estimation.mission.obstacles import UnmappedObstacle
from field_estimation.mission.sensor import Sensor
from field_estimation.model.objective import Objective
from field_estimation.model.prior import Model
from field_estimation.network.messages import MOST_BATCHES, instant
from field_estimation.network.validator import MessageValidator

#: The fewest and the most ticks in a period, and how many a leg loses by being cut into ticks.
_FEWEST_TICKS, _MOST_TICKS, _TICKS_LOST = 25, 40, 3


#: A robot sends its readings this many seconds apart, unless that makes too many batches.
_BATCH_PERIOD = 5.0
#: This many readings in a step are close together.
_DENSE_READINGS = 4
#: How many bins are as long as the gap between tracks, fill a cell, and the most in a step.
_BINS_A_GAP, _BINS_A_CELL, _MOST_BINS = 2.0, 1200, 10
#: A moving robot allows this share of a period for its plan, or the time of this many messages.
_PLANNING_SHARE, _PLANNING_ROUNDS = 0.1, 30


def random_stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """Return random numbers that depend only on the seed and on what they are for."""
    keys = [zlib.crc32(part.encode()) if isinstance(part, str) else part for part in purpose]
    return np.random.default_rng([seed, *keys])


@dataclass(frozen=True)
class Schedule:
    """Sample k = 1..steps is due at k x period seconds."""

    steps: int
    period: float
    target_deviation: float = 0.0

    def due(self, step: int) -> float:
        """Return when a step's samples are due."""
        return instant(step * self.period)

    def step_from(self, time: float) -> int:
        """Return the first step that is due at `time` or later."""
        step = round(time / self.period)
        return step + (self.due(step) < time)

    def times(self, first: int, last: int) -> Array:
        """Return when each step from `first` to `last` is due."""
        return np.array([self.due(step) for step in range(first, last + 1)])

    def after(self, time: float, parts: int = 1) -> float:
        """Return the first instant after `time` that is a whole number of period / `parts`."""
        count = math.floor(time / self.period * parts)
        while (found := instant(count / parts * self.period)) <= time:
            count += 1
        return found


class Limits(NamedTuple):
    """What one robot can do. Its `stride` is `max_step`, or less if it is too slow for that."""

    max_step: float
    max_speed: float
    budget: float
    stride: float


@dataclass(frozen=True, eq=False)
class Robots:
    """The robots' starts and limits, in metres, seconds and radians.

    `limits` has each robot's own. `max_step`, `max_speed` and `budget` are the largest of any.
    """

    starts: Array
    limits: tuple[Limits, ...]
    max_step: float
    separation: float
    clearance: float
    motion: str
    max_speed: float
    max_turn_rate: float
    budget: float
    return_to_start: bool

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The robots' names, in the order of `starts`."""
        return tuple(f"robot_{index + 1}" for index in range(len(self.starts)))

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each robot's index in `names`."""
        return {name: index for index, name in enumerate(self.names)}

    def of(self, name: str) -> Limits:
        """Return a robot's own limits."""
        return self.limits[self.numbers[name]]

    @cached_property
    def driving_time(self) -> float:
        """The most seconds that any robot needs to turn round and drive its `max_step`."""
        longest = max(own.max_step / own.max_speed for own in self.limits)
        return longest + math.pi / self.max_turn_rate

    @property
    def keep_apart(self) -> bool:
        """Whether there is a separation to keep."""
        return self.separation > 0 and len(self.starts) > 1


@dataclass(frozen=True, eq=False)
class Stations:
    """The stations, each with the position that its cell lies round.

    It stands there, unless the stations are `carried`: one on each robot, under that one's name.
    """

    positions: Array
    carried: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The stations' names, in the order of `positions`."""
        kind = "robot" if self.carried else "station"
        return tuple(f"{kind}_{index + 1}" for index in range(len(self.positions)))

    @property
    def standing(self) -> dict[str, Array]:
        """Those of `places` at which a station stands."""
        return {} if self.carried else self.places

    @cached_property
    def places(self) -> dict[str, Array]:
        """Each station's position, by name."""
        return dict(zip(self.names, self.positions, strict=True))


@dataclass(frozen=True)
class Radio:
    """The range in metres, the chance of losing a transmission, and its delay in seconds."""

    loss: float
    delay: float
    range: float = math.inf
    #: The chance that a bad copy comes just before a message.
    garbage: float = 0.0

    @property
    def retry(self) -> float:
        """Seconds that one lost transmission adds: a round trip, and the time to notice."""
        return 2 * self.delay + 0.01

    @property
    def patience(self) -> float:
        """Seconds within which all but one message in ten thousand arrives."""
        retries = math.ceil(math.log(1e-4) / math.log(self.loss)) if self.loss else 0
        return 1.01 * (self.delay + retries * self.retry)


@dataclass(frozen=True, eq=False)
class Prior:
    """Earlier readings from a `source`, as `rows` (x, y, t, value, count) with times up to 0."""

    rows: Array = field(default_factory=lambda: np.empty((0, 5)))
    source: Path | None = None

    @property
    def digest(self) -> list[str]:
        """What tells priors apart. It leaves out the times, which depend on when one is loaded."""
        columns = self.rows[:, [0, 1, 3]].T
        return [
            f"{number:.5g}" for own in columns if len(own) for number in (len(own), abs(own).sum())
        ]


@dataclass(frozen=True, eq=False)
class Mission:
    """A mission in the fleet's working frame. Add `origin` to get the file's coordinates.

    `document` is the file's content with every default filled in, and the area's corners in place
    of its file.
    """

    name: str
    document: dict[str, Any]
    origin: Array
    area: Area
    schedule: Schedule
    robots: Robots
    stations: Stations
    sensor: Sensor
    objective: Objective
    radio: Radio
    model: Model
    #: The keys of `model` that the file left out. Their values in it are a first guess.
    unknown: frozenset[str]
    faults: tuple[Fault, ...]
    #: Between the working frame and latitude and longitude, if the area is geographic.
    projection: Projection | None = None
    #: What the user should know of the area, such as the parts that no robot can reach.
    notes: tuple[str, ...] = ()
    prior: Prior = field(default_factory=Prior)
    #: Only a simulation may look at these.
    unmapped_obstacles: tuple[UnmappedObstacle, ...] = ()

    @property
    def seed(self) -> int:
        """The seed of everything random."""
        return self.document["seed"]

    @property
    def strategy(self) -> str:
        """The strategy's name."""
        return self.document["strategy"]["name"]

    @property
    def options(self) -> dict[str, Any]:
        """The strategy's section of the file."""
        return self.document["strategy"]

    @cached_property
    def checksum(self) -> int:
        """A number that two nodes share only if they can work together.

        It leaves out the file's layout, its paths, and the keys that only a simulation reads.
        """
        shared = ("seed", "schedule", "robots", "stations", "radio", "model", "strategy")
        outline = shapely.get_coordinates(shapely.normalize(self.area.shape)) + self.origin
        # Degrees are as they were written, but two computers may round their metres differently.
        written = [self.document["area"].get(key) for key in ("polygon", "holes")]
        area = written if self.projection else outline.round(4).tolist()
        content = [[self.document.get(key) for key in shared], area]
        # These count only where they are given, so that stored checksums still hold.
        sensor = {key: v for key, v in self.document.get("sensor", {}).items() if key != "outliers"}
        content += filter(None, (sensor, self.document.get("objective"), self.prior.digest))
        # Reading it back makes 1 and 1.0 one number.
        plain = json.loads(json.dumps(content), parse_int=float)
        return zlib.crc32(json.dumps(plain, sort_keys=True).encode())

    @cached_property
    def validator(self) -> MessageValidator:
        """What a sound message of this mission looks like."""
        names = frozenset(self.robots.names), frozenset(self.stations.names)
        return MessageValidator(self.checksum, *names, self.schedule.steps)

    @property
    def window(self) -> float:
        """Seconds for which agents listen for robots, once a sample is due."""
        return max(0.05 * self.schedule.period, self.radio.patience)

    @property
    def handshake_time(self) -> float:
        """Seconds from a sample until robots know where they may drive."""
        return self.window * (2 if self.robots.keep_apart else 1)

    @property
    def streams(self) -> bool:
        """Whether robots read while they drive."""
        return self.sensor.rate > 0

    @property
    def reads_densely(self) -> bool:
        """Whether a robot's readings lie close enough for it to find its own spikes."""
        return self.sensor.rate * self.schedule.period >= _DENSE_READINGS

    @cached_property
    def overlap(self) -> float:
        """Seconds for which a leg runs on into the next step, while the next leg is agreed."""
        radio, period = self.radio, self.schedule.period
        trip = radio.delay + radio.retry * radio.loss / (1 - radio.loss)
        planning = max(_PLANNING_SHARE * period, _PLANNING_ROUNDS * trip)
        return self.streams * min(self.handshake_time + planning, 0.6 * period)

    @property
    def reach(self) -> float:
        """The most metres that a robot drives from a step until the leg chosen in it ends."""
        return self.robots.max_step * (1 + self.overlap / self.schedule.period)

    @cached_property
    def bins_per_step(self) -> int:
        """Into how many bins a streaming robot averages a step's readings, for the stations.

        Detail along a track is of little use if it is much finer than the gaps between tracks, or
        than the field itself, or than a station has room for.
        """
        robots, space = self.robots, self.model.space
        path = self.schedule.steps * math.fsum(own.max_step for own in robots.limits)
        length = self.area.shape.area / path / _BINS_A_GAP
        cell = self.area.shape.area / max(len(self.stations.names), 1)
        length = max(length, math.sqrt(cell / _BINS_A_CELL))
        if "space.length" not in self.unknown:
            length = float(np.clip(length, space.range(0.95), space.range(0.6)))
        readings = max(math.ceil(self.sensor.rate * self.schedule.period - 1e-6), 1)
        return min(math.ceil(robots.max_step / length), readings, _MOST_BINS)

    def leg_end(self, step: int) -> float:
        """Return when the leg that is chosen in a step must end. The last ends with the mission."""
        due = self.schedule.due(step + 1)
        return instant(due + self.overlap) if step + 1 < self.schedule.steps else due

    @property
    def batch_period(self) -> float:
        """Seconds between a robot's batches of readings. It also sends one at each step."""
        return max(_BATCH_PERIOD, self.schedule.due(self.schedule.steps) / MOST_BATCHES)

    @cached_property
    def control_ticks(self) -> int:
        """How many times a period a simulated unicycle is steered, and a track has a pose.

        It follows the period, not the second, so a long mission costs no more than a short one. It
        is finer where a turn and a full step leave little time to spare.
        """
        driving, period = self.robots.driving_time, self.schedule.period
        spare = max(1 - (self.handshake_time + driving) / period, _TICKS_LOST / _MOST_TICKS)
        return max(round(_TICKS_LOST / spare), _FEWEST_TICKS)

    @cached_property
    def bounds(self) -> Array:
        """The area's convex hull, less the robots' clearance."""
        return self.area.inset(self.robots.clearance)

    @cached_property
    def grid(self) -> Grid:
        """The map's grid."""
        return self.area.grid(self.document["map"]["resolution"])

    @cached_property
    def station_cells(self) -> list[Array]:
        """The corners of each station's Voronoi cell of the area's convex hull."""
        return voronoi.cells(self.area.corners, self.stations.positions)
