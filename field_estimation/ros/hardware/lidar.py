"""Feeding the controller with a lidar's scans."""

import math
from typing import Any

import numpy as np

from field_estimation.controller.controller import Controller
from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_detector import Scan
from field_estimation.errors import InputError
from field_estimation.ros.hardware.topics import AutoSubscription, angle_setting, stamp_of
from field_estimation.ros.node import FleetNode

_LASER_SCAN = "sensor_msgs/msg/LaserScan"


class ScanInput:
    """Takes each LaserScan on `scan_topic`, if the profile names one."""

    def __init__(self, node: FleetNode, controller: Controller) -> None:
        """Read the parameters."""
        self._controller = controller
        self._subscription = AutoSubscription(node, "scan_topic", "", "A LaserScan, or nothing.")
        self._mount = Pose(
            node.setting("scan_ahead", 0.0, "Metres from the robot's centre forward to the lidar."),
            node.setting("scan_left", 0.0, "Metres from the robot's centre left to the lidar."),
            angle_setting(node, "scan_heading", "Radians from straight ahead to the lidar's zero."),
        )
        self._nearest = node.setting("scan_min_range", 0.0, "Nearer echoes are the robot's own.")
        if not math.isfinite(self._mount.x + self._mount.y + self._nearest):
            raise InputError("scan_ahead, scan_left and scan_min_range must be numbers of metres.")
        if self._subscription.topic and not node.mission.robots.clearance:
            raise InputError(
                "With a scan_topic, the mission needs a robots.clearance: how far the robot's "
                "centre keeps from what it sees. Set it to more than the robot's radius."
            )
        controller.needs_scans = bool(self._subscription.topic)
        self._error = ""

    def feed(self) -> None:
        """Give the controller the scan that has come, if any. One that says nothing is no scan."""
        for wire in self._subscription.take():
            scan = scan_of(wire, self._mount, self._nearest)
            if scan:
                self._controller.see(scan, stamp_of(wire))
            self._error = f"The scans on {self._subscription.topic} hold no ranges." * (not scan)

    def check(self) -> str:
        """Look for the topic, and return what is wrong, or ""."""
        if not (topic := self._subscription.topic):
            return ""
        stale = f"No fresh scan comes on {topic}. Check its driver, or raise scan_timeout."
        problem = self._subscription.connect(_depth) or self._error
        problem = problem or self._controller.scans.skew_problem(topic)
        return problem or stale * self._controller.is_blind


def _depth(kind: str) -> int:
    if kind != _LASER_SCAN:
        raise InputError(f"scan_topic must be a {_LASER_SCAN}.")
    return 1


def scan_of(wire: Any, mount: Pose, nearest: float = 0.0) -> Scan | None:
    """Return a LaserScan as REP 117 defines it, or None if no beam says anything.

    Drivers that predate it give 0 where a beam met nothing, and also where it failed.
    """
    ranges = np.array(wire.ranges, dtype=float)
    with np.errstate(invalid="ignore"):
        ranges[ranges == -np.inf] = max(wire.range_min, 1e-3)  # too near to measure
        silent = (ranges < max(wire.range_min, nearest)) | (ranges == 0)
        ranges[ranges >= wire.range_max] = np.inf
    ranges[silent] = np.nan
    sound = 0 < abs(wire.angle_increment) < math.pi and math.isfinite(wire.angle_min)
    if not sound or np.isnan(ranges).all() or not wire.range_max > 0:
        return None
    first = mount.place(Pose(0.0, 0.0, wire.angle_min))
    return Scan(first, wire.angle_increment, ranges, wire.range_max)
