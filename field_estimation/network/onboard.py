"""What a robot says to its own base, sensor and disk, and hears from them."""

from dataclasses import dataclass, field
from typing import Any

from field_estimation.geometry import Array
from field_estimation.network.messages import Message, Pairs, Triples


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
class Velocity(OnboardMessage):
    """A command to a unicycle, in m/s and rad/s."""

    topic = "cmd_vel"
    speed: float
    turn_rate: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Goal(OnboardMessage):
    """A command to a base that drives itself: be here at the next step."""

    topic = "goal"
    x: float
    y: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Leg(OnboardMessage):
    """A robot tells its base to drive along `route`, which starts where it is. It has no topic.

    The base must keep inside the convex `safe_region`, and be at rest for the sample due `until`.
    `others` has where each robot that it heard in this step was.
    """

    route: Pairs
    safe_region: Pairs
    until: float
    others: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement(OnboardMessage):
    """A base tells its robot a step's reading, and where it was taken. It has no topic.

    `stamp` is when it was taken, and `track` has the rows (t, x, y) driven since the last one.
    `stopped_by` is the last stop rule that held the robot back on the way, or "".
    """

    step: int
    x: float
    y: float
    value: float
    track: Triples
    stopped_by: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Checkpoint(OnboardMessage):
    """What a robot must know after a restart, as JSON can hold it. It goes to the robot's disk."""

    content: dict[str, Any]
