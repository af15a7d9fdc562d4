"""The life of a node's process."""

import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib import import_module
from threading import Event
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from field_estimation.errors import FieldEstimationError
from field_estimation.ros.isolation import PARENT


class Spinnable:
    """What `run_node` needs of a node, as `FleetNode` has it. This serves one with no mission."""

    done = False
    parts: Sequence[Any] = ()

    def attend(self) -> float:
        """Do what is due, and return the seconds for which the node may then idle."""
        raise NotImplementedError

    def close(self) -> None:
        """Do what must be done before the process ends."""


def run_node(make: Callable[[], Any]) -> int:
    """Spin a node until it is done or is told to stop, and return the exit status."""
    stop = Event()
    # rclpy's own handlers would close the context before the node could send its last words.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # see bringup/tether.py
    if stop.is_set():
        return 0
    # Each call into rclpy gives up the interpreter, and a busy agent keeps it for this long.
    sys.setswitchinterval(0.001)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        _spin(make(), stop)
    except FieldEstimationError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status
    finally:
        rclpy.try_shutdown()
        # Python drops its handlers as it exits, and a launch that ends just then would kill it.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    return 0


def _spin(node: Any, stop: Event) -> None:
    executor = _executor()
    executor.add_node(node)
    parent = int(os.environ.get(PARENT) or 0)
    try:
        while not (node.done or stop.is_set() or (parent and os.getppid() != parent)):
            executor.spin_once(timeout_sec=node.attend())
    finally:
        with ExitStack() as ending:  # last in, first out; one that fails stops no other
            ending.callback(node.destroy_node)
            ending.callback(executor.shutdown)
            for part in (node, *node.parts):
                ending.callback(part.close)


def _executor() -> Any:
    """Return the events executor where rclpy has it, as it takes a message much faster."""
    try:
        return import_module("rclpy.experimental").EventsExecutor()
    except (ImportError, AttributeError):
        return SingleThreadedExecutor()
