"""What a node makes of the others' statuses: who is there, on which mission, by which clock."""

import time
from collections import deque

from field_estimation.ros.node import STATUS_PERIOD, FleetNode
from field_estimation.strategies.registry import agent_names
from field_estimation.world.lockstep import Status

#: Seconds of wall time after which a node counts as silent.
SILENT = 5 * STATUS_PERIOD
#: Skew is judged by the quickest of this many statuses, so that a slow one raises no alarm.
_SKEW_STATUSES = 4


class Peers:
    """The latest status of each node that has loaded the same mission."""

    def __init__(self, node: FleetNode, one_clock: bool) -> None:
        """Listen. Skew is looked for unless all nodes read `one_clock`."""
        self._node, self._one_clock = node, one_clock
        self.statuses: dict[str, Status] = {}
        self._heard: dict[str, float] = {}
        self._leads: dict[str, deque[float]] = {}
        node.read_statuses(Status.topic, self._on_status)

    def _on_status(self, status: Status) -> None:
        node, name = self._node, status.node
        if status.checksum != node.mission.checksum:
            node.complain(
                f"mission of {name}",
                f"{name} has loaded a different mission ({status.checksum:08x}, not "
                f"{node.mission.checksum:08x}), and is ignored. Give every computer the same file.",
            )
            return
        node.complain(f"mission of {name}", "")
        self.statuses[name], self._heard[name] = status, time.monotonic()
        leads = self._leads.setdefault(name, deque(maxlen=_SKEW_STATUSES))
        leads.append(status.wall_time - time.time())
        if len(leads) == _SKEW_STATUSES and not self._one_clock:
            lead = max(leads)
            problem = (
                f"Clock skew: {name}'s clock is {abs(lead):.2f} s "
                f"{'ahead of' if lead > 0 else 'behind'} {node.get_name()}'s. Run chrony on both."
            )
            node.complain(f"clock of {name}", problem * (abs(lead) > node.mission.window / 2))

    def present(self) -> list[Status]:
        """Return the statuses of the nodes that are not silent."""
        since = time.monotonic() - SILENT
        return [status for name, status in self.statuses.items() if self._heard[name] > since]

    def absent(self) -> list[str]:
        """Return the mission's agents that are silent, or were never heard."""
        present = {name for status in self.present() for name in status.agents}
        return [name for name in agent_names(self._node.mission) if name not in present]

    def faults(self) -> list[str]:
        """Return all that speaks against starting, in sentences."""
        found = [f"{s.node}: {problem}" for s in self.present() for problem in s.problems]
        return [f"{name} is not heard." for name in self.absent()] + found
