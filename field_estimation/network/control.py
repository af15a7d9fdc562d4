"""Starting, pausing and aborting a fleet that runs by a real clock, with no centre.

Any node may issue a `Control`. Every node keeps the newest that it has heard, and repeats it, so a
node that comes late learns the state from any other. Each then works out mission time from its own
clock. An abort is final.
"""

from dataclasses import dataclass
from typing import ClassVar

from field_estimation.network.messages import Message, instant

#: Serial numbers in a second.
_TICKS = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Control(Message):
    """The fleet's `state` since its clocks read `since`, when mission time was `stamp`.

    `run` is the date of the first start, in seconds, which tells one run from another.
    """

    topic = "control"
    WAITING: ClassVar[str] = "waiting"
    RUNNING: ClassVar[str] = "running"
    PAUSED: ClassVar[str] = "paused"
    ABORTED: ClassVar[str] = "aborted"
    issuer: str
    checksum: int
    serial: int
    state: str
    since: float
    run: float

    @property
    def rank(self) -> tuple[bool, bool, float, int, bool, str]:
        """Of two controls, the one of higher rank holds. In a tie, stopping wins.

        A node that is started again before it has heard of the run begins a later one, which loses.
        """
        aborted, stopped = self.state == self.ABORTED, self.state != self.RUNNING
        return aborted, self.serial > 0, -self.run, self.serial, stopped, self.issuer


class MissionClock:
    """Mission time, which stands at 0 until the start, and never goes back."""

    def __init__(self, name: str, checksum: int) -> None:
        """Wait for the start."""
        self._name, self._reached = name, 0.0
        self.control = Control(
            stamp=0.0,
            issuer="",
            checksum=checksum,
            serial=0,
            state=Control.WAITING,
            since=0.0,
            run=0.0,
        )

    def time_at(self, clock: float) -> float:
        """Return the mission time at a reading of the clock, going by the present control."""
        control = self.control
        return control.stamp + (clock - control.since) * (control.state == Control.RUNNING)

    def now(self, clock: float) -> float:
        """Return the mission time, given what the clock reads now."""
        self._reached = max(self._reached, instant(self.time_at(clock)))
        return self._reached

    def order(self, state: str, clock: float, date: float = 0.0) -> bool:
        """Change the fleet's state from here. Return whether that is a change that can be made."""
        last = self.control
        unstarted = last.state == Control.WAITING
        if last.state in (state, Control.ABORTED) or (unstarted and state == Control.PAUSED):
            return False
        run = date if unstarted else last.run
        self.control = Control(
            stamp=self.now(clock),
            issuer=self._name,
            checksum=last.checksum,
            # By the date, so that a node which has missed some changes still outranks them.
            serial=max(last.serial + 1, min(int((date - run) * _TICKS), 2**31)),
            state=state,
            since=clock,
            run=run,
        )
        return True

    def adopt(self, control: Control) -> bool:
        """Take another node's control if it is newer, and return whether it was."""
        known = control.state in (Control.RUNNING, Control.PAUSED, Control.ABORTED)
        sane = abs(control.since) + abs(control.stamp) + abs(control.run) < 2**33
        ours = control.checksum == self.control.checksum
        if newer := known and sane and ours and control.rank > self.control.rank:
            self.control = control
        return newer
