"""Feeding the controller with the robot's pose and its sensor's readings."""

import math

from field_estimation.controller.controller import Controller
from field_estimation.controller.frames import map_zero, start_zero
from field_estimation.controller.settings import Settings
from field_estimation.errors import InputError, suggest
from field_estimation.formats.field_path import FieldPath
from field_estimation.network.control import Control
from field_estimation.ros.agent_node import AgentNode
from field_estimation.ros.hardware.pose_sources import POSE_TYPES, TF, PoseSource, Source, TfSource
from field_estimation.ros.hardware.satellites import NAVSAT, SatelliteSource
from field_estimation.ros.hardware.topics import (
    AutoSubscription,
    angle_setting,
    name_setting,
    stamp_of,
)
from field_estimation.ros.node import FleetNode
from field_estimation.ros.visualization.map_frame import MapFrame, has_tf

_ORIGINS = ("auto", "start", "map")
#: How many readings may come between two cycles.
_READINGS = 1000
#: Radians by which odometry may have turned before the start. A resting gyro drifts a little.
_TURNED = math.radians(3)


class PoseInput:
    """Brings the poses on `pose_topic` into the working frame.

    Attributes:
        frame: The name of the source's own frame.
        zero: Where that frame's zero is in the working frame.
    """

    def __init__(
        self, node: AgentNode, controller: Controller, settings: Settings, steers: bool
    ) -> None:
        """Read the parameters. Unless it `steers`, goals go out in the source's frame."""
        self._node, self._controller, self._steers = node, controller, steers
        self._subscription = AutoSubscription(
            node, "pose_topic", "{name}/odom", "Odometry, a pose, tf or NavSatFix."
        )
        self._origin = node.setting("pose_origin", "auto", "The pose's zero: start or map.")
        if self._origin not in _ORIGINS:
            cure = suggest(self._origin, _ORIGINS)
            raise InputError(f"The parameter pose_origin cannot be '{self._origin}'. {cure}")
        heading = angle_setting(node, "start_heading", "Radians from the x axis, at the start.")
        self._satellites = SatelliteSource(node, settings, heading)
        self._frames = (
            name_setting(node, "map_frame", "map", "With tf, the frame that stands still."),
            name_setting(node, "base_frame", "base_link", "With tf, the robot's frame."),
        )
        self.frame, self.zero = "", start_zero(node.mission, node.get_name(), heading)
        self._source: Source | None = None
        self._error = ""
        #: Vendors keep a robot's tree on /tf, or in its namespace.
        self._trees: dict[str, MapFrame | None] = dict.fromkeys(
            ("/tf", node.resolve_topic_name(f"{node.get_name()}/tf")) * has_tf()
        )

    def _open(self, kind: str) -> int:
        if kind == NAVSAT:
            source = self._open_satellites()
        elif kind == TF:
            source = TfSource(self._node, self._subscription.topic, self._frames)
        elif kind in POSE_TYPES:
            source = PoseSource(*POSE_TYPES[kind])
        else:
            raise InputError(f"pose_topic must be one of {', '.join(POSE_TYPES)}, {TF}, {NAVSAT}.")
        self._source = source
        if self._origin == "auto":
            self._origin = source.origin
        return source.depth

    def _open_satellites(self) -> Source:
        if not self._node.mission.projection:
            raise InputError(
                "the mission is not geographic, so a fix has no place in it. Give its area in "
                "latitude and longitude, or set pose_topic to a pose in metres."
            )
        if not self._steers:
            raise InputError("Nav2 needs goals in a frame of its own. Set pose_topic to its tf.")
        if self._origin == "start":
            raise InputError("a fix does not count from the start. Remove pose_origin.")
        return self._satellites

    def feed(self, speed: float) -> None:
        """Give the controller the latest pose, if new. The base was told to drive at `speed`."""
        self._satellites.speed = speed
        if not self._source:
            return
        for wire in self._subscription.take():
            self._source.receive(wire)
        try:
            fix = self._source.take()
        except InputError as error:
            self._error = f"No pose from {self._subscription.topic}: {error}"
            return
        if fix:
            self._error, self.frame = "", fix.frame
            if self._origin == "map":
                self.zero = map_zero(self._node.mission, fix.pose)
            self._controller.locate(self.zero.place(fix.pose), fix.stamp, self._origin == "start")

    def check(self) -> str:
        """Look for the topic, and return what is wrong, or ""."""
        topic = self._subscription.topic
        stale = f"No fresh pose comes on {topic}. Check its driver, or raise pose_timeout."
        problem = self._subscription.connect(self._open)
        if self._source is self._satellites:
            problem = problem or self._satellites.check()
        problem = problem or self._error or self._controller.poses.skew_problem(topic)
        return problem or stale * (not self._controller.pose) or self._turned()

    def _turned(self) -> str:
        """Odometry that follows a gyro turns while the robot is carried, though x and y stay 0."""
        pose, waiting = self._controller.pose, self._node.timekeeper.state == Control.WAITING
        turn = self.zero.localise(pose).heading if pose and self._origin == "start" else 0.0
        if not waiting or abs(turn) <= _TURNED:
            return ""
        return (
            f"{self._subscription.topic} has turned by {math.degrees(turn):.0f} degrees since its "
            "zero, so the robot may drive off the wrong way. Put it on its start, facing "
            "start_heading, and reset its odometry."
        )

    def publish_map_frame(self) -> None:
        """Join the odometry's tf tree to `map_frame`, if the poses count from the start."""
        if self._origin != "start" or not self.frame:
            return
        for topic, tree in self._trees.items():
            if tree:
                tree.attach(self._frames[0], self.frame, self.zero)
            elif self._node.count_publishers(topic):
                self._trees[topic] = MapFrame(self._node, topic)


class ReadingInput:
    """Takes `reading_field` out of each message on `reading_topic`."""

    def __init__(self, node: FleetNode, controller: Controller) -> None:
        """Read the parameters."""
        self._node, self._controller = node, controller
        self._subscription = AutoSubscription(
            node, "reading_topic", "{name}/reading", "The sensor's topic."
        )
        field = node.setting("reading_field", "value", "The number in it, such as data[2].")
        try:
            self._path = FieldPath(field)
        except InputError as error:
            raise InputError(f"reading_field: {error}") from None
        self._error = ""

    def feed(self) -> None:
        """Give the controller the readings that have come."""
        for wire in self._subscription.take():
            try:
                self._controller.sense(self._path.read(wire), stamp_of(wire))
                self._error = ""
            except InputError as error:
                self._error = f"reading_field does not fit {self._subscription.topic}: {error}"

    def check(self, clock: float) -> str:
        """Look for the topic, and return what is wrong, or ""."""
        topic, monitor = self._subscription.topic, self._controller.readings
        problem = self._subscription.connect(lambda kind: _READINGS) or self._error
        silent = clock - monitor.arrived > self._node.mission.schedule.period
        quiet = f"No reading comes on {topic}, though it has a publisher. Check the sensor."
        expected, problem = self._node.mission.sensor.rate, problem or quiet * silent
        if 0 < monitor.rate < expected / 2 and not problem:
            problem = (
                f"{topic} has {monitor.rate:.3g} readings a second, not the mission's sensor.rate "
                f"of {expected:g}. Set the driver's rate, or the mission's."
            )
        return problem or monitor.skew_problem(topic)
