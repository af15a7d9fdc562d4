"""The node that stops a base when the robot's node cannot. `hardware.watchdog` starts it.

The robot's node writes the ROS time to this one's input with each command. While that is silent,
this one sends zero. When the input closes, as it does however that node dies, it sends zero for a
moment, and ends. It loads no mission, so it is small, and shares no fault with that node.
"""

import os
import select
import signal
import struct
import sys
import time
from contextlib import suppress

import rclpy
from geometry_msgs import msg
from rclpy.duration import Duration
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time

#: What the robot writes: a ROS time, in seconds.
TICK = struct.Struct("d")
#: Seconds between zeros, and how many are sent at the end, as a best-effort base may lose some.
_GAP, _LAST_ZEROS = 0.05, 10


def main(name: str, namespace: str, topic: str, kind: str, timeout: str, ready: str) -> int:
    """Watch. Once the base can hear it, it writes to the file descriptor `ready`."""
    # A service manager signals both processes, and this one must be the last to go.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(name, namespace=namespace, start_parameter_services=False)
    writer = node.create_publisher(getattr(msg, kind), topic, 1)
    clock, fed, armed = 0.0, time.monotonic(), False

    def stop() -> None:
        zero = writer.msg_type()
        if isinstance(zero, msg.TwistStamped):  # a base may drop a command with an old stamp
            zero.header.stamp = Time(seconds=clock + time.monotonic() - fed).to_msg()
        writer.publish(zero)

    while True:
        if not armed and (armed := writer.get_subscription_count() > 0):
            with suppress(BrokenPipeError):
                os.write(int(ready), b"1")
        if select.select([sys.stdin], [], [], _GAP)[0]:
            if not (ticks := os.read(sys.stdin.fileno(), 8192 * TICK.size)):
                break
            (clock,), fed = TICK.unpack(ticks[-TICK.size :]), time.monotonic()
        elif time.monotonic() > fed + float(timeout):
            stop()
    for _ in range(_LAST_ZEROS):
        stop()
        time.sleep(_GAP)
    writer.wait_for_all_acked(Duration(seconds=1))
    node.destroy_node()
    rclpy.shutdown()
    return 0
