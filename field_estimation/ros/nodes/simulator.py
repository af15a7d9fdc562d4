"""The node `simulator`: the robots' bases, and the clock.

The clock moves only while the fleet is idle, so a slow computer changes how long a run takes, and
not its result.
"""

import math
import time

from rosgraph_msgs.msg import Clock

from field_estimation.errors import InputError
from field_estimation.network.onboard import Goal, Odometry, Velocity
from field_estimation.registry import agent_names
from field_estimation.ros import qos
from field_estimation.ros.bringup.recording import RECORDER, published_topics
from field_estimation.ros.convert import to_time
from field_estimation.ros.lockstep import LOCKSTEP
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node
from field_estimation.simulation import clock
from field_estimation.simulation.lockstep import StatusTracker
from field_estimation.simulation.radio import Whereabouts
from field_estimation.simulation.vehicles import Vehicles

#: Seconds of wall time for which the clock may stand still before the log says why.
_PATIENCE = 20.0


class Simulator(FleetNode):
    """Skips to the next moment that matters whenever every node is idle."""

    def __init__(self) -> None:
        """Put the vehicles at their starts."""
        super().__init__("simulator")
        self._speed = self.setting(
            "speed", 0.0, "Seconds of mission time in a second; 0 is as fast as it can go."
        )
        if not 0 <= self._speed < math.inf:
            raise InputError(f"The speed must be zero or more, not {self._speed}.")
        self._vehicles = Vehicles(self.mission)
        self._recorder = self.setting("recorder", "", "A node that records, to be waited for.")
        reporting = ["field_server", self.get_name(), *[RECORDER] * (self._recorder == RECORDER)]
        self._tracker = StatusTracker([*agent_names(self.mission), *reporting])
        self.write(Whereabouts)
        for robot in self.mission.robots.names:
            self.write(Odometry, robot)
            self.read(Velocity, self._vehicles.command, robot)
            self.read(Goal, self._vehicles.command, robot)
        self.read_statuses(LOCKSTEP, self._tracker.note)
        self._clock_writer = self.create_publisher(Clock, "clock", qos.LATEST)
        self._clock_writer.publish(Clock())
        self._holdup = "the fleet to start"
        self._started = self._moved = time.monotonic()

    def waiting_for(self) -> tuple[str, float]:
        """Say what holds the clock up."""
        return self._holdup, math.inf

    def poll(self) -> None:
        """Move the clock, if the fleet is idle."""
        tracker, self._holdup = self._tracker, ""
        tracker.note(self.status())
        self._holdup = tracker.holdup(self.now)
        if self._recorder and not tracker.missing:
            if self.unread_by(self._recorder, published_topics(tracker.statuses.values())):
                self._holdup = f"{self._recorder} to subscribe"
            else:
                self._recorder = ""
        if tracker.missing or self._recorder:
            self._started = time.monotonic()
        if self._holdup or tracker.finished:
            return
        now = min(self._vehicles.wake, tracker.wake)
        if self._speed and time.monotonic() < self._started + now / self._speed:
            return
        self.now, self._moved = now, time.monotonic()
        self.send(clock.advance(self._vehicles, self.mission, now))
        self._clock_writer.publish(Clock(clock=to_time(now)))

    def heartbeat(self) -> None:
        """Never hang in silence."""
        if self._holdup and time.monotonic() > self._moved + _PATIENCE:
            self._moved = time.monotonic()
            self.warn(f"The clock waits for {self._holdup}.")


def main() -> int:
    """Run the node."""
    return run_node(Simulator)
