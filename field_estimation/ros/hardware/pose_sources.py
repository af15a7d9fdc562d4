"""The types of message that a pose can come from. Most need only a row in `POSE_TYPES`."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from rclpy.time import Time

from field_estimation.controller.frames import Pose
from field_estimation.errors import InputError
from field_estimation.formats.wire import to_heading
from field_estimation.ros import qos
from field_estimation.ros.convert import message_class
from field_estimation.ros.hardware.topics import stamp_of
from field_estimation.ros.node import FleetNode

TF = "tf2_msgs/msg/TFMessage"
#: For each type that holds a geometry_msgs/Pose: its field, and the default of `pose_origin`.
POSE_TYPES = {
    "nav_msgs/msg/Odometry": ("pose.pose", "start"),
    "geometry_msgs/msg/PoseStamped": ("pose", "map"),
    "geometry_msgs/msg/PoseWithCovarianceStamped": ("pose.pose", "map"),
}


@dataclass(frozen=True)
class Fix:
    """A pose in the source's own `frame`, at `stamp` seconds of ROS time."""

    pose: Pose
    stamp: float
    frame: str


def yaw_of(turn: Any) -> float:
    """Return the yaw of a geometry_msgs/Quaternion."""
    if not any((turn.x, turn.y, turn.z, turn.w)):
        raise InputError("its orientation is all zeros. The robot needs a heading.")
    return to_heading(turn)


def fix_of(wire: Any, place: Any, turn: Any) -> Fix:
    """Return the fix of a message that holds a place and a quaternion."""
    return Fix(Pose(place.x, place.y, yaw_of(turn)), stamp_of(wire), wire.header.frame_id)


class Source:
    """Makes fixes of a topic's messages."""

    #: The default of `pose_origin`, and how many messages may wait to be received.
    origin, depth = "map", 1

    def receive(self, wire: Any) -> None:
        """Take a message that has come since the last cycle."""
        raise NotImplementedError

    def take(self) -> Fix | None:
        """Return the latest fix if it is new, or raise InputError to say why there is none."""
        raise NotImplementedError


class PoseSource(Source):
    """A message with a header, and a geometry_msgs/Pose in one of its fields."""

    def __init__(self, field: str, origin: str) -> None:
        """Wait for a message."""
        self._pose_of, self.origin = attrgetter(field), origin
        self._wire: Any = None

    def receive(self, wire: Any) -> None:
        """Keep only the latest."""
        self._wire = wire

    def take(self) -> Fix | None:
        """Convert the latest message."""
        wire, self._wire = self._wire, None
        if wire is None:
            return None
        pose = self._pose_of(wire)
        return fix_of(wire, pose.position, pose.orientation)


class TfSource(Source):
    """The transform from `map_frame` to `base_frame`, on the topic and on its twin, *_static."""

    depth = 1000

    def __init__(self, node: FleetNode, topic: str, frames: tuple[str, str]) -> None:
        """Listen. tf2's own listener is not used, as it knows only /tf."""
        import tf2_ros

        self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
        self._frames, self._stamp = frames, -1.0
        node.create_subscription(
            message_class(TF), f"{topic}_static", self._on_static, qos.READ_ALL
        )

    def _on_static(self, wire: Any) -> None:
        for transform in wire.transforms:
            self._buffer.set_transform_static(transform, "unknown")

    def receive(self, wire: Any) -> None:
        """Add to the tree."""
        for transform in wire.transforms:
            self._buffer.set_transform(transform, "unknown")

    def take(self) -> Fix | None:
        """Look up the latest transform, whose stamp is that of its oldest link."""
        try:
            found = self._buffer.lookup_transform(*self._frames, Time())
        except self._failure as error:
            raise InputError(f"{str(error).strip()} Check map_frame and base_frame.") from None
        last, self._stamp = self._stamp, stamp_of(found)
        if self._stamp == last:
            return None
        return fix_of(found, found.transform.translation, found.transform.rotation)
