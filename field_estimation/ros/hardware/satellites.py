"""A pose from NavSatFix, with a heading from an IMU or from odometry."""

import math
from typing import Any

from field_estimation.controller.dead_reckoning import DeadReckoning
from field_estimation.controller.settings import Settings
from field_estimation.errors import InputError
from field_estimation.formats.wire import has_fix
from field_estimation.ros.agent_node import AgentNode
from field_estimation.ros.hardware.pose_sources import Fix, Source, fix_of, yaw_of
from field_estimation.ros.hardware.topics import AutoSubscription, angle_setting, stamp_of

NAVSAT = "sensor_msgs/msg/NavSatFix"
_IMU, _ODOMETRY = "sensor_msgs/msg/Imu", "nav_msgs/msg/Odometry"
#: Square metres, east plus north, for a receiver that gives no covariance.
_USUAL_VARIANCE = 2.0


class SatelliteSource(Source):
    """Gives a pose in the working frame with each heading, for as long as fixes keep coming.

    Attributes:
        speed: What the base was last told to drive at, in m/s.
    """

    def __init__(self, node: AgentNode, settings: Settings, start_heading: float) -> None:
        """Read the parameters. Nothing is subscribed to before `check`."""
        self._node, self.speed = node, 0.0
        about = "With NavSatFix, an Imu or Odometry."
        self._subscription = AutoSubscription(node, "heading_topic", "{name}/imu", about)
        offset = angle_setting(node, "heading_offset", "Radians to add to an IMU's yaw.")
        self._reckoning = DeadReckoning(settings, start_heading, offset)
        self._timeout, self._headed = settings.pose_timeout, -math.inf
        self._fix: Any = None

    def receive(self, wire: Any) -> None:
        """Keep the latest fix."""
        if has_fix(wire):
            self._fix = wire

    def _open(self, kind: str) -> int:
        if kind not in (_IMU, _ODOMETRY):
            raise InputError(f"heading_topic must be {_IMU} or {_ODOMETRY}.")
        return 1

    def take(self) -> Fix | None:
        """Return the pose at the latest heading, if that is new."""
        if not (headings := self._subscription.take()):
            return None
        clock, heading = self._node.timekeeper.ros_time, headings[-1]
        self._headed = clock
        self._reckon(heading, stamp_of(heading) or clock)
        if self._fix is not None:
            self._correct(self._fix, clock)
            self._fix = None
        if pose := self._reckoning.pose(clock):
            return Fix(pose, stamp_of(heading), "")
        raise InputError(
            self._reckoning.fixes.skew_problem("it")
            or "the receiver has no fix. Give it a view of the sky, or raise fix_timeout."
        )

    def _reckon(self, wire: Any, time: float) -> None:
        try:
            if hasattr(wire, "pose"):
                pose = wire.pose.pose
                self._reckoning.odometry(fix_of(wire, pose.position, pose.orientation).pose, time)
            elif wire.orientation_covariance[0] == -1:
                raise InputError("it has no orientation. Use an IMU's filter, or odometry.")
            else:
                self._reckoning.compass(yaw_of(wire.orientation), self.speed, time)
        except InputError as error:
            raise InputError(f"on {self._subscription.topic}, {error}") from None

    def _correct(self, wire: Any, clock: float) -> None:
        mission = self._node.mission
        assert mission.projection
        x, y = mission.projection.to_local(wire.latitude, wire.longitude)[0] - mission.origin
        variance = float(wire.position_covariance[0] + wire.position_covariance[4])
        if math.isfinite(x + y):
            usable = variance if 0 < variance < math.inf else _USUAL_VARIANCE
            self._reckoning.fix(complex(x, y), usable, stamp_of(wire), clock)

    def check(self) -> str:
        """Look for the heading's topic, and return what is wrong with it, or ""."""
        silent = self._node.timekeeper.ros_time - self._headed > self._timeout
        quiet = f"No fresh heading comes on {self._subscription.topic}. Check its driver."
        return self._subscription.connect(self._open) or quiet * silent
