"""A command timeout for a base that has none: a second process, which outlives the robot's node.

The node starts it, and not the launch file, which ends all its processes when the node dies.
"""

import os
import subprocess
import sys
from contextlib import suppress

from rclpy.node import Node

from field_estimation.ros.hardware import watchdog_node

_PROGRAM = (
    f"import sys; del sys.path[0]; from {watchdog_node.__name__} import main; "
    "sys.exit(main(*sys.argv[1:]))"
)
#: Seconds of wall time that it gets to end.
_PATIENCE = 5.0


class Watchdog:
    """The node's end of the process in `watchdog_node`."""

    def __init__(self, node: Node, topic: str, kind: str, timeout: float) -> None:
        """Start it. `kind` is Twist or TwistStamped."""
        (self._ready, ready), (ticks, self._ticks) = os.pipe(), os.pipe()
        words = f"{node.get_name()}_watchdog", node.get_namespace(), topic, kind, timeout, ready
        # In a session of its own, so that a signal to the node's whole group spares it.
        self._child = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, words)],
            stdin=ticks,
            pass_fds=[ready],
            start_new_session=True,
        )
        for end in (ready, ticks):
            os.close(end)
        for end in (self._ready, self._ticks):
            os.set_blocking(end, False)
        self._connected = False

    @property
    def has_ended(self) -> bool:
        """Whether its process is gone."""
        return self._child.poll() is not None

    @property
    def is_armed(self) -> bool:
        """Whether it could stop the base now."""
        with suppress(BlockingIOError):
            self._connected = self._connected or bool(os.read(self._ready, 1))
        return self._connected and not self.has_ended

    def feed(self, clock: float) -> None:
        """Tell it that a command was sent at this ROS time."""
        with suppress(BlockingIOError, BrokenPipeError):
            os.write(self._ticks, watchdog_node.TICK.pack(clock))

    def close(self) -> None:
        """Let it send its last zeros, and wait for its end."""
        os.close(self._ticks)
        os.close(self._ready)
        try:
            self._child.wait(_PATIENCE)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
