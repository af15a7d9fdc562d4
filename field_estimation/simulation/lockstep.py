"""Telling when a fleet of separate processes is idle, so that its clock may skip ahead.

Every node reports when it next acts, and how many messages it has published and received on each
topic. The fleet is idle once no node is due, and each has received all that was published on the
topics that it reads.

A stale report cannot fool this. Take the earliest receipt that is in no report. That message's
sending was reported, so its receiver's count falls short, unless a message whose sending is
unreported makes up for it. But that one was sent, and so received, later still.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from field_estimation.network.messages import Message


@dataclass(frozen=True, kw_only=True, eq=False)
class Status(Message):
    """What a node waits for, and how many messages it has handled."""

    topic = "status"
    node: str
    agents: tuple[str, ...] = ()
    checksum: int = 0
    wall_time: float = 0.0
    waiting_for: str
    wake: float
    problems: tuple[str, ...] = ()
    dropped_reasons: tuple[str, ...] = ()
    dropped: tuple[int, ...] = ()
    published_topics: tuple[str, ...]
    published: tuple[int, ...]
    subscribed_topics: tuple[str, ...]
    received: tuple[int, ...]


class StatusTracker:
    """The latest status of each node that is one of `names`, or runs agents that are."""

    def __init__(self, names: Iterable[str]) -> None:
        """Start with none heard of."""
        self.names = tuple(names)
        self.missing = list(self.names)
        self.statuses: dict[str, Status] = {}
        self._published: Counter[str] = Counter()

    def note(self, status: Status) -> None:
        """Take a node's status in place of its last. Other nodes than `names` are ignored."""
        covered = {status.node, *status.agents}
        if covered.isdisjoint(self.names):
            return
        self.missing = [name for name in self.missing if name not in covered]
        if last := self.statuses.get(status.node):
            self._published.subtract(dict(zip(last.published_topics, last.published, strict=True)))
        self._published.update(dict(zip(status.published_topics, status.published, strict=True)))
        self.statuses[status.node] = status

    @property
    def finished(self) -> bool:
        """Whether every node has reported that it waits for nothing more."""
        return not self.missing and not any(s.waiting_for for s in self.statuses.values())

    @property
    def wake(self) -> float:
        """When the first node next acts."""
        return min(status.wake for status in self.statuses.values())

    def unread(self, status: Status) -> list[str]:
        """Return the topics on which more was published than the node of `status` has received."""
        counts = zip(status.subscribed_topics, status.received, strict=True)
        return [topic for topic, count in counts if count < self._published[topic]]

    def holdup(self, now: float) -> str:
        """Return what keeps the fleet from being idle at `now`, in words, or "" if it is idle."""
        if self.missing:
            return f"{', '.join(self.missing)} to start"
        for name, status in self.statuses.items():
            if status.wake <= now:
                return f"{name} to act"
            if topics := self.unread(status):
                return f"{name} to read {topics[0]}"
        return ""
