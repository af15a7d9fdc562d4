"""Letting Gazebo's world go on whenever the fleet has caught up."""

import math
import time
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from field_estimation.errors import RunError
from field_estimation.ros import progress, qos
from field_estimation.ros.convert import from_ros, ros_type, to_seconds
from field_estimation.ros.gazebo.stepping import bridged_control, direct_control
from field_estimation.ros.live.pacing import REPORT_TOPIC, START, TICK, TICK_TOPIC, Pace
from field_estimation.ros.process import Spinnable
from field_estimation.simulation.lockstep import Status

#: Seconds of wall time after which an order to step is taken for lost, and given again.
_RETRY = 10.0
#: Seconds of wall time after which it says what the world is waiting for.
_PATIENCE = 60.0
#: Seconds of wall time: the most that it idles, and that it makes up for after a wait.
_IDLE, _ARREARS = 0.1, 0.25


class Stepper(Node, Spinnable):
    """Orders a tick, announces its end, and waits for the `nodes` to answer."""

    def __init__(self, bindings: tuple[Any, dict[str, Any]] | None) -> None:
        """Wait for the clock. Without what `Bindings.load` returns, it needs ros_gz_bridge."""
        super().__init__("stepper")
        names = self._setting("nodes", "", "The nodes to wait for, with commas between.")
        speed = self._setting("speed", 0.0, "The most seconds of Gazebo's time in one, or 0.")
        service = self._setting("service", "/world/mission/control", "The world's control service.")
        self._steps = self._setting("steps", 6, f"The steps of its physics in {TICK:g} s.")
        self._control = (
            direct_control(service, *bindings) if bindings else bridged_control(service, self)
        )
        self._interval = TICK / speed if speed > 0 else 0.0
        self._pace = Pace(names.replace(",", " ").split(), time.monotonic())
        #: The world's time at the last tick, and whether the next has been ordered.
        self._now, self._stepping = -math.inf, True
        #: By the wall clock: when the last tick ended, its order went, and the next may go.
        self._ticked = self._ordered = self._due = time.monotonic()
        self._clock, self._warned = -math.inf, False
        self._ticks = self.create_publisher(Clock, TICK_TOPIC, qos.LATEST)
        self.create_subscription(Clock, "/clock", self._on_clock, qos.RECENT)
        self.create_subscription(ros_type(Status), REPORT_TOPIC, self._on_report, qos.READ_ALL)

    def _setting(self, name: str, default: Any, description: str) -> Any:
        about = ParameterDescriptor(description=description, read_only=True)
        return self.declare_parameter(name, default, about).value

    def _on_clock(self, wire: Clock) -> None:
        """A tick is over once the clock has moved and stands again.

        Somebody may also set the world running from its window, which the next order ends.
        """
        now = to_seconds(wire.clock)
        stands, self._clock = now == self._clock, now
        if (stands and now != self._now) or now > self._now + 2 * TICK:
            self._now, self._stepping = now, False
            self._ticked, self._warned = time.monotonic(), False
            self._ticks.publish(wire)

    def _on_report(self, wire: Any) -> None:
        self._pace.note(from_ros(Status, wire), time.monotonic())

    def attend(self) -> float:
        """Order the next tick, if nothing speaks against it."""
        wall = time.monotonic()
        if self._stepping:
            self._await_gazebo(wall)
        elif holdup := self._pace.holdup(self._now, wall):
            if wall > self._ticked + _PATIENCE and not self._warned:
                self._warned = True
                self.get_logger().warning(warning := f"Gazebo is still waiting for {holdup}.")
                progress.tell(warning=warning)
        elif wall < self._due:
            return min(self._due - wall, _IDLE)
        else:
            self._due = max(self._due, wall - _ARREARS) + self._interval
            self._stepping, self._ticked = True, wall
            self._order(wall)
        return _IDLE

    def _await_gazebo(self, wall: float) -> None:
        if wall > self._ticked + START:
            raise RunError(f"Gazebo's clock has not moved for {START:g} s. See what Gazebo says.")
        if wall > self._ordered + _RETRY and self._now > -math.inf:
            self._order(wall)

    def _order(self, wall: float) -> None:
        self._ordered = wall if self._control(self._steps) else -math.inf
