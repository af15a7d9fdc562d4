"""What agents say to each other.

Each fleet message has a twin in msg/, with the same name and fields, which gives the units.
Positions are in the fleet's working frame.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np

from field_estimation.geometry import Array

#: Arrays of shape (n, 2) to (n, 6). On the wire they are flat.
Pairs = Annotated[Array, 2]
Triples = Annotated[Array, 3]
ReadingRows = Annotated[Array, 4]
Sightings = Annotated[Array, 4]
SampleRows = Annotated[Array, 5]
BinRows = Annotated[Array, 6]

NANOSECONDS = 1_000_000_000
#: DDS keeps all of a robot's `Readings` for a late monitor: one a step, and this many between.
MOST_BATCHES = 2000


def instant(time: float) -> float:
    """Round a time to whole nanoseconds, so that it comes through a ROS stamp unchanged."""
    return round(time * NANOSECONDS) / NANOSECONDS if np.isfinite(time) else time


@dataclass(frozen=True, kw_only=True, eq=False)
class Message:
    """Anything that is published. `stamp` is when, in seconds of mission time."""

    topic: ClassVar[str]
    stamp: float


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetMessage(Message):
    """A message on the fleet's shared topics, for `recipients`, or for anyone if there are none."""

    #: Whether it is meant for the monitor alone, so that the fleet works without it.
    telemetry: ClassVar[bool] = False
    #: "robot" or "station", or "" if either may send it.
    sent_by: ClassVar[str] = ""
    #: The fields that may be NaN, such as a reading that failed. Of rows, only the last column may.
    may_be_nan: ClassVar[tuple[str, ...]] = ()
    sender: str
    checksum: int = 0
    recipients: tuple[str, ...] = ()
    step: int
    round: int = 0

    def is_whole(self) -> bool:
        """Return whether the lengths of its fields fit each other."""
        return True

    @cached_property
    def size(self) -> int:
        """The bytes of payload, without padding or the transport's own headers."""
        return sum(_size(getattr(self, each.name)) for each in fields(self))


def _size(value: object) -> int:
    if isinstance(value, np.ndarray):
        return 4 + 8 * value.size
    if isinstance(value, tuple):
        return 4 + sum(map(_size, value))
    if isinstance(value, str):
        return 5 + len(value)
    return 4 if isinstance(value, int) else 8


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample(FleetMessage):
    """A reading, with where and when it was really taken."""

    topic = "sample"
    may_be_nan = ("value",)
    sent_by = "robot"
    t: float
    x: float
    y: float
    value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Backlog(FleetMessage):
    """Samples that a robot sends again, as rows (step, t, x, y, value)."""

    topic = "backlog"
    may_be_nan = ("samples",)
    sent_by = "robot"
    samples: SampleRows

    def unpack(self) -> list[Sample]:
        """Return the samples."""
        return [
            Sample(stamp=t, sender=self.sender, step=int(step), t=t, x=x, y=y, value=value)
            for step, t, x, y, value in self.samples.tolist()
        ]


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings(FleetMessage):
    """A batch of a streaming sensor's readings as they came, as rows (t, x, y, value)."""

    topic = "readings"
    may_be_nan = ("readings",)
    sent_by = "robot"
    telemetry = True
    readings: ReadingRows


@dataclass(frozen=True, kw_only=True, eq=False)
class Bins(FleetMessage):
    """Readings averaged along the track (`model.bins`), as rows (step, x, y, t, value, count)."""

    topic = "bins"
    sent_by = "robot"
    FRESH: ClassVar[int] = 0
    RESENT: ClassVar[int] = 1
    #: A count beyond this, or its inverse, would make a station's matrices singular.
    MOST_COUNT: ClassVar[float] = 1e6
    bins: BinRows

    def is_whole(self) -> bool:
        """Return whether each bin stands for some readings, of a step that has been."""
        steps, counts = self.bins[:, 0], self.bins[:, 5]
        sound = (counts >= 1 / self.MOST_COUNT) & (counts <= self.MOST_COUNT)
        return bool(np.all((steps % 1 == 0) & (steps >= 1) & (steps <= self.step) & sound))


@dataclass(frozen=True, kw_only=True, eq=False)
class Roll(FleetMessage):
    """A station says that it is up, and what it knows of the others."""

    topic = "roll"
    sent_by = "station"
    since: int
    stations: tuple[str, ...]
    changes: tuple[int, ...]
    done: bool
    missed: tuple[str, ...]
    model: int

    def is_whole(self) -> bool:
        """Return whether each station has a count."""
        return len(self.stations) == len(self.changes)

    @property
    def down(self) -> frozenset[str]:
        """The stations that it takes to be down in this step."""
        return frozenset(s for s, n in zip(self.stations, self.changes, strict=True) if n % 2)


def _no_points() -> Array:
    return np.empty((0, 2))


@dataclass(frozen=True, kw_only=True, eq=False)
class Voronoi(FleetMessage):
    """A robot's place among its neighbours. The three rounds of a step are named below."""

    topic = "voronoi"
    sent_by = "robot"
    POSITION: ClassVar[int] = 0
    CELL: ClassVar[int] = 1
    COMMIT: ClassVar[int] = 2
    x: float
    y: float
    neighbours: tuple[str, ...] = ()
    cell: Pairs = field(default_factory=_no_points)
    safe_region: Pairs = field(default_factory=_no_points)
    path: Pairs = field(default_factory=_no_points)
    route: Pairs = field(default_factory=_no_points)
    station: str = ""
    missed: tuple[str, ...] = ()
    epoch: int = 0
    absent: tuple[str, ...] = ()
    claim_sizes: tuple[int, ...] = ()
    claims: Pairs = field(default_factory=_no_points)

    def is_whole(self) -> bool:
        """Return whether it has what its round needs, and a zone for each agent that is absent."""
        needed = {self.CELL: self.safe_region, self.COMMIT: self.route}.get(self.round, [None])
        sizes = self.claim_sizes
        return bool(len(needed)) and (len(sizes), sum(sizes)) == (
            len(self.absent),
            len(self.claims),
        )

    @property
    def keep_out_zones(self) -> list[Array]:
        """The keep-out zone of each agent that is `absent`."""
        return np.split(self.claims, np.cumsum(self.claim_sizes, dtype=int))[:-1]

    @property
    def position(self) -> Array:
        """Where the robot's next leg starts. A robot that reads at rest is there already."""
        return np.array([self.x, self.y])

    @property
    def way(self) -> Array:
        """The polyline from where the robot is, along all that it has still to drive."""
        return self.route if len(self.route) else self.position[None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Obstacles(FleetMessage):
    """All that a robot knows of unmapped obstacles, as rows (x, y, t, occupied)."""

    topic = "obstacles"
    sent_by = "robot"
    sightings: Sightings

    def is_whole(self) -> bool:
        """Return whether each place is occupied or free."""
        return bool(np.isin(self.sightings[:, 3], (0, 1)).all())


@dataclass(frozen=True, kw_only=True, eq=False)
class Jor(FleetMessage):
    """A station's rows of a linear solve."""

    topic = "jor"
    sent_by = "station"
    samples: Triples
    values: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Consensus(FleetMessage):
    """A station's current averages and maxima."""

    topic = "consensus"
    sent_by = "station"
    averages: Array
    maxima: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(FleetMessage):
    """A station's paths for its own robots, or what its cell makes of other stations' paths."""

    topic = "plan"
    sent_by = "station"
    robots: tuple[str, ...]
    paths: Pairs = field(default_factory=_no_points)
    gains: Array = field(default_factory=lambda: np.empty(0))
    gradients: Pairs = field(default_factory=_no_points)
    leads: Triples = field(default_factory=lambda: np.empty((0, 3)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Waypoints(FleetMessage):
    """Where one robot should take its next samples."""

    topic = "waypoints"
    sent_by = "station"
    path: Pairs


@dataclass(frozen=True, kw_only=True, eq=False)
class Tile(FleetMessage):
    """A station's cell of the live map, and the fleet-wide estimate behind it.

    It is telemetry, except to a robot that `reads_map`.
    """

    topic = "tile"
    may_be_nan = ("residual",)
    sent_by = "station"
    telemetry = True
    points: Pairs
    mean: Array
    variance: Array
    variance_scale: float
    trend: Array
    residual: float
    kernel: str
    length: float
    time_length: float
    noise_variance: float
    guessed: bool

    def is_whole(self) -> bool:
        """Return whether each point has its values, and the trend its three terms."""
        return len(self.points) == len(self.mean) == len(self.variance) and len(self.trend) == 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Track(FleetMessage):
    """The rows (t, x, y) that a robot drove through on its way to a sample."""

    topic = "track"
    sent_by = "robot"
    telemetry = True
    poses: Triples


@dataclass(frozen=True, kw_only=True, eq=False)
class Progress(FleetMessage):
    """An agent has finished a step: the rounds that it took, and what it sent on each topic."""

    topic = "progress"
    telemetry = True
    #: The round of a station's report, if a robot carries it.
    CARRIED: ClassVar[int] = 1
    rounds: int
    topics: tuple[str, ...]
    messages: tuple[int, ...]
    payload_bytes: tuple[int, ...]
    trouble: str = ""

    def is_whole(self) -> bool:
        """Return whether each topic has its counts."""
        return len(self.topics) == len(self.messages) == len(self.payload_bytes)
