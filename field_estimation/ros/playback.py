"""The monitor's side of a replay: starting the player, following its clock, and seeing it end."""

import time
from collections.abc import Callable
from typing import Any

from field_estimation.errors import RunError
from field_estimation.formats.wire import MISSION_TOPIC
from field_estimation.ros.convert import message_class
from field_estimation.ros.live.clock import GLANCE, JUMP, RosClock
from field_estimation.ros.node import FleetNode, Part

#: Seconds of wall time within which the player must come.
_PATIENCE = 60.0
#: Seconds of wall time without a message, after the player has gone, by which all has been read.
_DRAINED = 1.0


class Playback(Part):
    """Resumes a paused `ros2 bag play`, so that the monitor is there for its first message."""

    def __init__(self, node: FleetNode, on_rewind: Callable[[], None]) -> None:
        """Wait for the player. `on_rewind` is called when its clock jumps back."""
        self._node, self._on_rewind, self._clock = node, on_rewind, RosClock(node)
        self._resume = message_class("rosbag2_interfaces/srv/Resume")
        self._client = node.create_client(self._resume, "/rosbag2_player/resume")
        self._calls: list[Any] = []
        self._news, self._playing = time.monotonic(), False

    def changed(self) -> None:
        """Note that the player plays."""
        self._news, self._playing = time.monotonic(), True

    def poll(self) -> float:
        """Follow the bag's clock."""
        if (reading := self._clock.read()) is not None:
            if reading < self._node.now - JUMP:
                self._on_rewind()
            self._node.now = reading
        return GLANCE

    def heartbeat(self) -> None:
        """Start the player, or end the node once it has gone."""
        quiet = time.monotonic() - self._news
        self._playing |= any(call.done() for call in self._calls)
        if self._playing:
            self._node.done = quiet > _DRAINED and not self._node.count_publishers(MISSION_TOPIC)
        elif self._client.service_is_ready():
            self._calls.append(self._client.call_async(self._resume.Request()))
        elif quiet > _PATIENCE:
            raise RunError("`ros2 bag play` has not started. Its output above says why.")
