"""Putting the frame `map` into tf, where nothing else does.

The transform is static, and is withdrawn if another turns up, as when a localiser starts late.
"""

import math
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy

from field_estimation.controller.frames import Pose
from field_estimation.ros import qos
from field_estimation.ros.convert import message_class
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import FleetNode

#: How many calls, a heartbeat apart, it listens before it takes a frame to be missing.
_LISTENING = 3
_BUSY = QoSProfile(depth=32, reliability=ReliabilityPolicy.BEST_EFFORT)


def has_tf() -> bool:
    """Return whether tf2's messages are installed."""
    return find_spec("tf2_msgs") is not None


class MapFrame:
    """One link of the tree on a topic such as /tf, and on its twin, *_static."""

    def __init__(self, node: FleetNode, topic: str) -> None:
        """Listen."""
        self._node, self._static = node, f"{topic}_static"
        self._kind = message_class("tf2_msgs/msg/TFMessage")
        self._mailboxes = [
            Mailbox(node, self._kind, topic, _BUSY),
            Mailbox(node, self._kind, self._static, qos.READ_ALL),
        ]
        #: The frames that others have published.
        self._parents: set[str] = set()
        self._children: set[str] = set()
        self._calls = 0
        self._writer: Any = None
        self._own: Any = None

    def name(self, frame: str, child: str) -> None:
        """Make a frame known to viewers, by giving it a child, unless it is known."""
        self._listen()
        self._offer(frame not in self._parents | self._children, frame, child, Pose(0.0, 0.0, 0.0))

    def attach(self, frame: str, root: str, pose: Pose) -> None:
        """Hang a tree in a frame, at a pose, if `root` is indeed the root of one."""
        self._listen()
        self._offer(root != frame and root in self._parents - self._children, frame, root, pose)

    def _listen(self) -> None:
        self._calls += 1
        for mailbox in self._mailboxes:
            for link in (link for wire in mailbox.take() for link in wire.transforms):
                if link != self._own:
                    self._parents.add(link.header.frame_id)
                    self._children.add(link.child_frame_id)

    def _offer(self, missing: bool, parent: str, child: str, pose: Pose) -> None:
        if self._writer and not missing:
            self._node.destroy_publisher(self._writer)
            self._writer = None
        elif missing and not self._writer and self._calls > _LISTENING:
            self._own = link = TransformStamped(child_frame_id=child)
            link.header.frame_id = parent
            place, turn = link.transform.translation, link.transform.rotation
            place.x, place.y = pose.x, pose.y
            turn.z, turn.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)
            self._writer = self._node.create_publisher(self._kind, self._static, qos.LATEST)
            self._writer.publish(self._kind(transforms=[link]))
