"""Deciding when a simulator that can be held, such as Gazebo, may go on. This imports no ROS.

Each node reports when it must next be looked at, and how many messages it has handled. As in the
built-in simulator, time passes only while no node is due and no message is on its way. So a busy
computer makes a run slower, and changes nothing else.

Unlike there, the fleet goes on without a node that has ended, and without a message that is lost.
"""

import math
from collections import Counter
from collections.abc import Iterable

from field_estimation.simulation.lockstep import Status

#: Seconds of the simulator's time in a tick. It is just over a robot's usual cycle, and under its
#: usual latency, so each tick has one cycle, whose command is on time whenever it comes.
TICK = 0.06
#: The simulator's time, each time that it stops, and the nodes' answers.
TICK_TOPIC, REPORT_TOPIC = "tick", "tick_report"
#: Seconds of wall time for which a node may be unheard: once it has started, and before.
SILENCE, START = 20.0, 90.0
#: Seconds of wall time after which a message that an idle node has not got is taken for lost.
LOSS = 5.0


class Pace:
    """The latest report of each node. `wall` is the time by a monotonic clock."""

    def __init__(self, names: Iterable[str], wall: float) -> None:
        """Wait for the nodes of those names."""
        self._deadlines = dict.fromkeys(names, wall + START)
        self._reports: dict[str, Status] = {}
        self._published: Counter[str] = Counter()
        self._behind_since: dict[str, float] = {}
        #: For each node, how many messages on each topic it will never get.
        self._lost: dict[str, Counter[str]] = {name: Counter() for name in self._deadlines}

    def note(self, report: Status, wall: float) -> None:
        """Take a node's report."""
        name = report.node
        if name not in self._deadlines:
            return
        last = self._reports.get(name)
        if not last or last.received != report.received or report.wake == -math.inf:
            self._behind_since.pop(name, None)
        self._deadlines[name] = wall + (SILENCE if report.waiting_for else 0.0)
        if last:
            self._published.subtract(_sent(last))
        self._published.update(_sent(report))
        self._reports[name] = report

    def holdup(self, now: float, wall: float) -> str:
        """Return what the simulator must wait for at its time `now`, in words, or ""."""
        waits = (self._holdup(name, now, wall) for name, t in self._deadlines.items() if wall < t)
        return next(filter(None, waits), "")

    def _holdup(self, name: str, now: float, wall: float) -> str:
        if not (report := self._reports.get(name)):
            return f"{name} to start"
        if report.wake <= now:
            return f"{name} to act"
        unread = self._unread(report) - self._lost[name]
        if unread and wall < self._behind_since.setdefault(name, wall) + LOSS:
            return f"{name} to read {next(iter(unread))}"
        self._behind_since.pop(name, None)
        self._lost[name] += unread
        return ""

    def _unread(self, report: Status) -> Counter[str]:
        received = Counter(dict(zip(report.subscribed_topics, report.received, strict=True)))
        return Counter({topic: self._published[topic] for topic in received}) - received


def _sent(report: Status) -> dict[str, int]:
    return dict(zip(report.published_topics, report.published, strict=True))
