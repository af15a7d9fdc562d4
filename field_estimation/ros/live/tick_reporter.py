"""A node's side of `pacing`: telling a simulator that waits for it when it has caught up."""

import math
from collections.abc import Callable
from dataclasses import replace

from field_estimation.ros import qos
from field_estimation.ros.convert import ros_type, to_ros
from field_estimation.ros.live.pacing import REPORT_TOPIC, TICK
from field_estimation.ros.node import FleetNode, Part
from field_estimation.simulation.lockstep import Status

#: Seconds of wall time between looks at whether an agent's thread has done its work.
_GLANCE = 0.002


class TickReporter(Part):
    """Reports each tick, and each message that the node has dealt with.

    A robot reports just before its control cycle, so that runs while the world takes the next tick.
    """

    def __init__(self, node: FleetNode, progress: Callable[[], float | None]) -> None:
        """Take what returns the ROS time up to which all work is done, or None during work."""
        self._node, self._progress = node, progress
        self._writer = node.create_publisher(ros_type(Status), REPORT_TOPIC, qos.LATEST)
        self._wake, self._owed = -math.inf, False

    def changed(self) -> None:
        """Owe a report, as the counts have changed."""
        self._owed = True

    def poll(self) -> float | None:
        """Report any news. While the node works, the simulator needs to hear only that it does."""
        reached = self._progress()
        wake = -math.inf if reached is None else reached + TICK / 2
        if wake != self._wake or (self._owed and reached is not None):
            self._wake = wake
            self._report()
        return _GLANCE if reached is None else None

    def heartbeat(self) -> None:
        """Show that the node is alive."""
        if self._wake == -math.inf or not self._owed:
            self._report()

    def close(self) -> None:
        """Let the simulator go on without the node."""
        self._report(waiting_for="")

    def _report(self, waiting_for: str = "the next tick") -> None:
        self._owed = False
        report = replace(self._node.status(), waiting_for=waiting_for, wake=self._wake, problems=())
        self._writer.publish(to_ros(report))
