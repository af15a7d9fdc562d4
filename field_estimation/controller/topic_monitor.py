"""Judging a topic of the robot's hardware by when its messages come, and how they are stamped."""

import math
from collections import deque

#: Skew and rate are judged by this many messages, so that one late message raises no alarm.
_MEMORY = 5
#: Messages may come in bursts, so their number a second is taken over more.
_RATE_MEMORY = 50


class TopicMonitor:
    """The recent messages of one topic. Times are in seconds of ROS time.

    Attributes:
        arrived: When the last one came.
    """

    def __init__(self, allowance: float) -> None:
        """Take stamps that are more than `allowance` from the time of arrival for skewed."""
        self._allowance, self.arrived = allowance, -math.inf
        self._leads: deque[float] = deque(maxlen=_MEMORY)
        self._arrivals: deque[float] = deque(maxlen=_RATE_MEMORY)
        self._gaps: deque[float] = deque(maxlen=_MEMORY)

    def note(self, stamp: float, clock: float) -> float:
        """Note a message that came at `clock`, and return its age. A stamp of 0 is no stamp."""
        if 0 < clock - self.arrived < math.inf:
            self._gaps.append(clock - self.arrived)
        self.arrived = clock
        self._arrivals.append(clock)
        self._leads.append(stamp - clock if stamp else 0.0)
        return max(-self._leads[-1], 0.0)

    @property
    def interval(self) -> float:
        """The usual time between messages, or 0 until there have been two."""
        return sorted(self._gaps)[len(self._gaps) // 2] if self._gaps else 0.0

    @property
    def rate(self) -> float:
        """Messages a second, or 0 until there have been a few."""
        span = self.arrived - self._arrivals[0] if len(self._arrivals) >= _MEMORY else 0.0
        return (len(self._arrivals) - 1) / span if span > 0 else 0.0

    @property
    def skew(self) -> float:
        """How far ahead the stamps are, or 0 if any recent one was within the allowance."""
        lead = min(self._leads, key=abs, default=0.0)
        return lead if abs(lead) > self._allowance else 0.0

    def skew_problem(self, topic: str) -> str:
        """Return a sentence about the skew, or "" if there is none."""
        if not (skew := self.skew):
            return ""
        return (
            f"Clock skew: the stamps on {topic} are {abs(skew):.2f} s "
            f"{'ahead of' if skew > 0 else 'behind'} this node's clock. "
            "Run chrony on both computers, and give both the same use_sim_time."
        )
