"""The node `turtlesim_bridge`: each turtle as a robot's base, and turtlesim's time as /clock.

The clock counts turtlesim's frames, so that it slows down with the turtles on a busy computer.
"""

import time
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import Twist
from rosgraph_msgs.msg import Clock

from field_estimation.errors import InputError
from field_estimation.network.onboard import Odometry, Velocity
from field_estimation.ros.bringup.turtles import FRAME_TIME, TURTLESIM, TurtleScale, default_speed
from field_estimation.ros.convert import ros_type, to_ros, to_time
from field_estimation.ros.node import FleetNode, topic_name
from field_estimation.ros.process import run_node

#: Odometry and the clock go out on one frame in this many. More would only cost CPU.
_FRAMES = 2
#: Seconds of wall time for which turtlesim may be silent before that is a problem.
_PATIENCE = 10.0


def _types() -> tuple[Any, Any]:
    """Return turtlesim's messages and services, which left its package after Jazzy."""
    for package in ("turtlesim_msgs", "turtlesim"):
        if find_spec(package):
            return import_module(f"{package}.msg"), import_module(f"{package}.srv")
    raise InputError("turtlesim is not installed. Install ros-$ROS_DISTRO-turtlesim.")


class TurtlesimBridge(FleetNode):
    """Puts a turtle at each robot's start, and scales poses, commands and time."""

    def __init__(self) -> None:
        """Connect each robot's topics to its turtle's."""
        super().__init__("turtlesim_bridge")
        about = "Seconds of mission time in one of turtlesim's."
        speed = self.setting("speed", default_speed(self.mission), about)
        self._scale = TurtleScale.fit(self.mission, speed)
        messages, self._srv = _types()
        self._spawn = self.create_client(self._srv.Spawn, f"{TURTLESIM}/spawn")
        self._kill = self.create_client(self._srv.Kill, f"{TURTLESIM}/kill")
        self._clock_writer = self.create_publisher(Clock, "/clock", 1)
        self._poses: dict[str, Any] = {}
        self._odometry: dict[str, Any] = {}
        self._frame, self._heard, self._asked = 0, time.monotonic(), -_PATIENCE
        for robot in self.mission.robots.names:
            odom, turtle = topic_name(Odometry, robot), f"{TURTLESIM}/{robot}"
            self._odometry[robot] = self.create_publisher(ros_type(Odometry), odom, 10)
            command = partial(
                self._on_command, self.create_publisher(Twist, f"{turtle}/cmd_vel", 1)
            )
            self.create_subscription(Twist, topic_name(Velocity, robot), command, 1)
            # Deep enough that no frame goes uncounted while this process waits for a core.
            self.create_subscription(
                messages.Pose, f"{turtle}/pose", partial(self._on_pose, robot), 100
            )

    def heartbeat(self) -> None:
        """Ask for the turtles that are missing, and never wait in silence."""
        now, robots = time.monotonic(), self.mission.robots
        ready = self._spawn.service_is_ready() and self._kill.service_is_ready()
        if ready and len(self._poses) < len(robots.names) and now > self._asked + _PATIENCE:
            self._asked = now
            self._kill.call_async(self._srv.Kill.Request(name="turtle1"))
            for robot, start in zip(robots.names, robots.starts.tolist(), strict=True):
                if robot not in self._poses:
                    x, y = self._scale.to_turtle(*start)
                    self._spawn.call_async(self._srv.Spawn.Request(x=x, y=y, name=robot))
        problem = f"No poses come from turtlesim in {self.resolve_topic_name(TURTLESIM)}. Start it."
        self.complain("turtlesim", problem * (now > self._heard + _PATIENCE))

    def _on_command(self, writer: Any, command: Twist) -> None:
        scaled = Twist()
        scaled.linear.x = command.linear.x * self._scale.linear
        scaled.angular.z = command.angular.z * self._scale.speed
        writer.publish(scaled)

    def _on_pose(self, robot: str, pose: Any) -> None:
        self._poses[robot], names = pose, self.mission.robots.names
        # turtlesim moves its turtles in the order of their names, so the last completes a frame.
        if robot != max(names) or len(self._poses) < len(names):
            return
        self._frame, self._heard = self._frame + 1, time.monotonic()
        if self._frame % _FRAMES == 0:
            stamp = self._frame * FRAME_TIME * self._scale.speed
            self._clock_writer.publish(Clock(clock=to_time(stamp)))
            for name, latest in self._poses.items():
                self._odometry[name].publish(self._to_odometry(name, latest, stamp))

    def _to_odometry(self, robot: str, pose: Any, stamp: float) -> Any:
        x, y = self._scale.from_turtle(pose.x, pose.y)
        wire = to_ros(Odometry(stamp=stamp, robot=robot, x=x, y=y, heading=pose.theta))
        wire.twist.twist.linear.x = pose.linear_velocity / self._scale.linear
        wire.twist.twist.angular.z = pose.angular_velocity / self._scale.speed
        return wire


def main() -> int:
    """Run the node."""
    return run_node(TurtlesimBridge)
