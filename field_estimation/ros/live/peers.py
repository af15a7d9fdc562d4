"""What a node makes of the others' statuses: who is there, on which mission, by which clock."""

import time
from collections import deque

from field_estimation.registry import agent_names
from field_estimation.ros import qos
from field_estimation.ros.convert import ros_type
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import SILENT, FleetNode, Part
from field_estimation.simulation.lockstep import Status

#: A slow status looks like a clock that is behind, so that takes this many in a row.
_SKEW_STATUSES = 4


class Peers(Part):
    """The latest status of each node that has loaded the same mission."""

    def __init__(self, node: FleetNode, one_clock: bool) -> None:
        """Listen. Skew is looked for unless all nodes read `one_clock`."""
        self._node, self._one_clock = node, one_clock
        self.statuses: dict[str, Status] = {}
        self._heard: dict[str, float] = {}
        self._leads: dict[str, deque[float]] = {}
        self._mailbox = Mailbox(node, ros_type(Status), Status.topic, qos.READ_ALL)

    def poll(self) -> None:
        """Read the statuses that have come."""
        for wire, arrival in self._mailbox.take_dated():
            if status := self._node.admit(wire):
                self._note(status, arrival)

    def _note(self, status: Status, arrival: float) -> None:
        node, name = self._node, status.node
        self.statuses[name], self._heard[name] = status, time.monotonic()
        if self._one_clock or name == node.get_name():
            return
        leads = self._leads.setdefault(name, deque(maxlen=_SKEW_STATUSES))
        leads.append(status.wall_time - arrival)
        lead, allowed = max(leads), node.mission.window / 2
        skewed = lead > allowed or (lead < -allowed and len(leads) == _SKEW_STATUSES)
        problem = (
            f"Clock skew: {name}'s clock is {abs(lead):.2f} s "
            f"{'ahead of' if lead > 0 else 'behind'} {node.get_name()}'s. Run chrony on both."
        )
        node.complain(f"clock of {name}", problem * skewed)

    def silences(self) -> dict[str, float]:
        """Return for how many seconds each silent node has been so."""
        ages = {name: time.monotonic() - heard for name, heard in self._heard.items()}
        return {name: age for name, age in ages.items() if age > SILENT}

    def heartbeat(self) -> None:
        """Stop complaining of the clocks of nodes that have gone."""
        for name in self.silences():
            self._leads.pop(name, None)
            self._node.complain(f"clock of {name}", "")

    def present(self) -> list[Status]:
        """Return the statuses of the nodes that are not silent."""
        silent = self.silences()
        return [status for name, status in self.statuses.items() if name not in silent]

    def absent(self) -> list[str]:
        """Return the mission's agents that are silent, or were never heard."""
        present = {name for status in self.present() for name in status.agents}
        return [name for name in agent_names(self._node.mission) if name not in present]

    def faults(self) -> list[str]:
        """Return all that speaks against starting, in sentences."""
        found = [f"{s.node}: {problem}" for s in self.present() for problem in s.problems]
        return [f"{name} is not heard." for name in self.absent()] + found
