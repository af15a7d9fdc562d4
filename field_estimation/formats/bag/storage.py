"""What the kinds of file in a bag have in common."""

import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol

#: rosbags brings the backport wherever Python has none.
zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
lz4 = import_module("lz4.frame")
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
#: The most bytes that one message, or one chunk of messages, may unpack to.
MAX_RECORD = 1 << 30
#: A message's topic, when it was recorded in nanoseconds, and its bytes.
Entry = tuple[str, int, bytes]


@dataclass(frozen=True)
class Topic:
    """A topic with `count` messages. `definition` is its type's, or "" if the bag has none."""

    name: str
    type: str
    definition: str
    count: int
    ros1: bool = False

    @classmethod
    def of_ros1(cls, name: str, kind: str, definition: str) -> "Topic":
        """Return a topic of ROS 1 messages, with its names as ROS 2 would write them."""
        return cls(f"/{name.lstrip('/')}", kind.replace("/", "/msg/", 1), definition, 0, True)


class Storage(Protocol):
    """One file of a bag. `damaged` is set once some of it has proved unreadable."""

    topics: list[Topic]
    damaged: bool

    def entries(self, names: Collection[str]) -> Iterator[Entry]:
        """Yield every readable message of those topics."""
