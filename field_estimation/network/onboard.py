"""What a robot says to its own base, sensor and disk, and hears from them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.messages import Message, Pairs, ReadingRows, Sightings, Triples


def _no_sightings() -> Array:
    return np.empty((0, 4))


@dataclass(frozen=True, kw_only=True, eq=False)
class OnboardMessage(Message):
    """A message between a robot and its own base or sensor. It never crosses the radio."""

    robot: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Odometry(OnboardMessage):
    """Where a robot is."""

    topic = "odom"
    x: float
    y: float
    heading: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading(OnboardMessage):
    """What a robot's sensor reads."""

    topic = "reading"
    value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadingBatch(OnboardMessage):
    """What the built-in simulator's streaming sensor has read, up to `stamp`."""

    topic = "reading_batch"
    times: Array
    values: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class PlacedReadings(OnboardMessage):
    """A base gives its robot a streaming sensor's rows (t, x, y, value). It has no topic."""

    readings: ReadingRows


@dataclass(frozen=True, kw_only=True, eq=False)
class Velocity(OnboardMessage):
    """A command to a unicycle, in m/s and rad/s."""

    topic = "cmd_vel"
    speed: float
    turn_rate: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Goal(OnboardMessage):
    """A command to a base that drives itself: be here when the leg ends."""

    topic = "goal"
    x: float
    y: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Leg(OnboardMessage):
    """A robot tells its base to drive along `route`. It has no topic.

    The route starts at the end of the last measurement's. The base must keep inside the convex
    `safe_region`, and be at rest by the time `until`.
    `others` has where each robot that it heard in this step was, and `sightings` what the fleet
    knows of unmapped obstacles.
    """

    route: Pairs
    safe_region: Pairs
    until: float
    others: dict[str, Array] = field(default_factory=dict)
    sightings: Sightings = field(default_factory=_no_sightings)


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement(OnboardMessage):
    """A base tells its robot a step's reading, and where it was taken. It has no topic.

    `stamp` is when it was taken, and `track` has the rows (t, x, y) driven since the last one.
    `route` starts where the robot is, and has the corners that it will still drive of its last leg.
    `stopped_by` is the last stop rule that held the robot back on the way, or "".
    `sightings` are what the base knows of unmapped obstacles.
    """

    step: int
    x: float
    y: float
    value: float
    route: Pairs
    track: Triples
    stopped_by: str = ""
    sightings: Sightings = field(default_factory=_no_sightings)


@dataclass(frozen=True, kw_only=True, eq=False)
class Checkpoint(OnboardMessage):
    """What a robot must know after a restart, as JSON can hold it. It goes to the robot's disk."""

    content: dict[str, Any]
