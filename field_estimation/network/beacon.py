"""Where a real robot is between its samples."""

from dataclasses import dataclass

from field_estimation.network.messages import Message


@dataclass(frozen=True, kw_only=True, eq=False)
class Beacon(Message):
    """A robot's pose and speed, several times a second. Its peers' bases stop for it."""

    topic = "beacon"
    name: str
    checksum: int
    x: float
    y: float
    heading: float
    speed: float
