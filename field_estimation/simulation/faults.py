"""What the mission's faults do to one agent, at any time."""

import math
from dataclasses import replace

import numpy as np

from field_estimation.mission.mission import Mission
from field_estimation.network.messages import instant
from field_estimation.network.onboard import Reading, ReadingBatch


class FaultInjector:
    """The spans of time of an agent's own faults, and of every split in the network."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Pick out what bears on the agent `name`."""
        period = mission.schedule.period
        self._name = name
        self._spans = [
            (fault, instant(fault.after_step * period), instant(fault.until_step * period))
            for fault in mission.faults
            if name in fault.targets or fault.event == "split"
        ]
        #: When the agent is started afresh, soonest first.
        self.restarts = sorted(
            end for fault, _, end in self._spans if fault.event == "crash" and end < math.inf
        )

    def __bool__(self) -> bool:
        """Whether there are any."""
        return bool(self._spans)

    def suffers(self, time: float, *events: str) -> bool:
        """Return whether one of `events` is in force. What happens as it begins is spared."""
        return any(start < time < end for f, start, end in self._spans if f.event in events)

    def is_down(self, time: float) -> bool:
        """Return whether the agent neither hears, speaks nor drives."""
        return self.suffers(time, "stop", "crash")

    def blind(self, said: Reading | ReadingBatch) -> Reading | ReadingBatch:
        """Return what a sensor says, with NaN for each reading at which it is blind."""
        if isinstance(said, Reading):
            return replace(said, value=math.nan) if self.suffers(said.stamp, "blind") else said
        failed = [self.suffers(time, "blind") for time in said.times] if self else False
        return replace(said, values=np.where(failed, math.nan, said.values))

    def cuts_off(self, sender: str, time: float) -> bool:
        """Return whether a split lies between the agent and another."""
        return any(
            start < time < end and (sender in fault.targets) != (self._name in fault.targets)
            for fault, start, end in self._spans
            if fault.event == "split"
        )
