"""Mission time from ROS time, and the services `start`, `pause`, `abort` and `preflight`."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from field_estimation.network.control import Control, MissionClock
from field_estimation.ros import qos
from field_estimation.ros.convert import from_ros, ros_type, to_ros
from field_estimation.ros.live.clock import GLANCE, JUMP, RosClock
from field_estimation.ros.live.peers import Peers
from field_estimation.ros.live.tick_reporter import TickReporter
from field_estimation.ros.node import SILENT, FleetNode, Part

_SERVICES = {"start": Control.RUNNING, "pause": Control.PAUSED, "abort": Control.ABORTED}


class Timekeeper(Part):
    """Keeps the node's `now`. Each node's services act on the whole fleet.

    Attributes:
        ros_time: ROS time at the last poll, in seconds; 0 while /clock is awaited.
        mission_clock: Turns ROS time into mission time.
        paced: Whether the simulator waits for the node after each tick.
        is_busy: Whether the node has work in hand, for which a paced simulator must wait.
    """

    def __init__(self, node: FleetNode, prefix: str = "~/") -> None:
        """Wait for the start, and offer the services under `prefix`."""
        about = "Whether Gazebo waits for the node, with use_sim_time: true or false."
        self.paced = node.setting("paced", False, about)
        self._node, self._clock = node, RosClock(node, self.paced)
        self.is_busy: Callable[[], bool] = lambda: False
        if self.paced:
            node.parts.append(TickReporter(node, self._progress))
        self.ros_time = 0.0
        self.mission_clock = MissionClock(node.get_name(), node.mission.checksum)
        self.peers = Peers(node, self._clock.simulated)
        node.parts.append(self.peers)
        self._writer = node.create_publisher(ros_type(Control), Control.topic, qos.LATEST)
        node.create_subscription(ros_type(Control), Control.topic, self._on_control, qos.READ_ALL)
        for name, state in _SERVICES.items():
            node.create_service(Trigger, prefix + name, partial(self._serve, state))
        node.create_service(Trigger, prefix + "preflight", self._preflight)
        self._ticking, self._moved = False, time.monotonic()
        self.poll()

    @property
    def state(self) -> str:
        """One of the states of `Control`."""
        return self.mission_clock.control.state

    @property
    def run(self) -> float:
        """What tells this run from others, or 0 before the start."""
        return self.mission_clock.control.run

    @property
    def holdup(self) -> str:
        """What mission time waits for, or "" while it runs."""
        if not self._ticking:
            return "/clock"
        return "the start service" * (self.state in (Control.WAITING, Control.PAUSED))

    def poll(self) -> float | None:
        """Read the clock. If it has jumped back, pause the fleet where it has got to."""
        reading, node = self._clock.read(), self._node
        self._ticking = reading is not None
        if reading is not None:
            jump, self.ros_time = self.ros_time - reading, reading
            if jump:
                self._moved = time.monotonic()
            if jump > JUMP and self.order(Control.PAUSED):
                problem = f"The clock jumped back by {jump:.1f} s, so the fleet is paused."
                node.complain("jump", f"{problem} Call start to go on.")
            node.now = self.mission_clock.now(reading)
        return GLANCE if self._clock.simulated and not self.paced else None

    def _progress(self) -> float | None:
        self.poll()
        return None if self.is_busy() else self.ros_time

    def heartbeat(self) -> None:
        """Say so if there is no clock, or if it holds the mission up."""
        if self.paced:
            if self.ros_time < 1.0:  # the simulator is still starting
                self._node.defer_settling()
            return  # the stepper knows better what holds the clock
        problem = ""
        if not self._ticking:
            problem = "use_sim_time is set, but nothing has come on /clock. Start the simulator."
        elif self.state == Control.RUNNING and time.monotonic() > self._moved + SILENT:
            problem = "/clock stands still, and the mission with it. Is the simulator paused?"
        self._node.complain("clock", problem, may_settle=True)

    def order(self, state: str) -> bool:
        """Put the fleet in a state, and return whether that changed anything."""
        if state == Control.RUNNING and not self._ticking:
            return False
        if changed := self.mission_clock.order(state, self.ros_time, time.time()):
            self._spread()
        return changed

    def _on_control(self, wire: Any) -> None:
        self.poll()  # a jump that came before this control must not overrule it
        if self.mission_clock.adopt(from_ros(Control, wire)):
            self._spread()

    def _spread(self) -> None:
        control = self.mission_clock.control
        self._writer.publish(to_ros(control))
        self._node.get_logger().info(f"The fleet is {control.state}, by way of {control.issuer}.")
        if control.state == Control.RUNNING:
            self._node.complain("jump", "")

    def _serve(self, state: str, request: Any, response: Any) -> Any:
        self.poll()
        self.order(state)
        response.success = self.state == state
        notes = self.peers.faults() if state == Control.RUNNING else []
        response.message = " ".join([f"The fleet is {self.state}.", *notes])
        return response

    def _preflight(self, request: Any, response: Any) -> Any:
        faults = self.peers.faults()
        response.success = not faults
        response.message = " ".join(faults) or "Every robot and station is ready."
        return response
