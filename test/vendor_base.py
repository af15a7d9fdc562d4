"""A process that behaves like vendors' bases: vendor_base.py MISSION LOG [--OPTION] NAME=HEADING...

Each robot stands at its start. It has best-effort `odom` from its own zero, takes TwistStamped
alone on `cmd_vel`, acts on it one tick late, never lets it lapse, and has a `temperature` topic.
Its wheels slip and it pulls to the left. Its odometry sees most of that, and so drifts a little.
With --nav2 it has `tf`, `tf_static` and a plain server of `navigate_to_pose` instead.
With --gps it also has `imu`, which is `DECLINATION` out, and `fix` once a second, in which metres
count from `HOME`. Every third message has no fix, and so has each while the file LOG.tunnel exists.

With --scan it has a lidar that meets nothing, and is silent while the file LOG.blind exists.
With --carried its odometry has turned by `CARRIED` before the start, as a TurtleBot 3's does.
With --stream its sensor is `AHEAD` of its centre, and reads at `RATE`, between its poses.

It owns /clock, and waits for each tick's commands, so a busy computer only makes a run longer.
With --wall it runs by the computer's clock instead, and a command lapses after half a second.
LOG gets a line of JSON a tick: the time, the count of cancelled goals, when the last command was
heard by the computer's clock, and each robot's true place and commanded speed and turn rate.
"""

import json
import math
import random
import sys
import time
from pathlib import Path

import yaml

#: Seconds. The control rate to go with it is 8.
TICK = 0.125
DRIFT = 0.002
#: Nav2's default, in metres, and radians.
GOAL_TOLERANCE, CARRIED = 0.25, 0.5
#: Readings a second, and metres.
RATE, AHEAD = 50, 0.1
#: Degrees of latitude and longitude, the metres in a degree of each there on WGS 84, and radians.
HOME, DEGREE, DECLINATION = (45.0, 7.0), (111_131.78, 78_846.84), 0.3


def temperature(x, y):
    return 20 + x + 2 * y


def degrees(x, y):
    return HOME[0] + y / DEGREE[0], HOME[1] + x / DEGREE[1]


class Base:
    cancelled = heard = 0

    def __init__(self, node, name, start, heading):
        from geometry_msgs.msg import TwistStamped
        from nav_msgs.msg import Odometry
        from rclpy.qos import qos_profile_sensor_data as sensor
        from sensor_msgs.msg import Temperature

        self.true, self.odom = [*start, heading], [0.0, 0.0, 0.0]
        self.command = self.acting = (0.0, 0.0)
        self.answered, self.random = 0.0, random.Random(name)
        self.poses = node.create_publisher(Odometry, f"{name}/odom", sensor)
        self.readings = node.create_publisher(Temperature, f"{name}/temperature", sensor)
        node.create_subscription(TwistStamped, f"{name}/cmd_vel", self.on_command, 10)

    def on_command(self, wire):
        self.command, self.heard = (wire.twist.linear.x, wire.twist.angular.z), time.time()
        self.answered = wire.header.stamp.sec + wire.header.stamp.nanosec / 1e9

    def move(self):
        (speed, turn), self.acting = self.acting, self.command
        speed *= self.random.uniform(0.75, 0.95)
        turn = 0.8 * turn + 0.05 * speed
        for pose, scale in ((self.true, 1), (self.odom, 1 + DRIFT)):
            pose[0] += scale * speed * TICK * math.cos(pose[2] + turn * TICK / 2)
            pose[1] += scale * speed * TICK * math.sin(pose[2] + turn * TICK / 2)
            pose[2] += turn * TICK

    def publish(self, stamp):
        odometry = self.poses.msg_type()
        reading = self.readings.msg_type(temperature=float(temperature(*self.true[:2])))
        odometry.header.stamp = reading.header.stamp = stamp
        _fill(odometry.pose.pose.position, odometry.pose.pose.orientation, self.odom)
        self.poses.publish(odometry)
        self.readings.publish(reading)


class StreamingBase(Base):
    before = None

    def publish(self, stamp):
        from rclpy.time import Time

        now, (x, y, heading) = stamp.sec + stamp.nanosec / 1e9, self.true
        value = temperature(x + AHEAD * math.cos(heading), y + AHEAD * math.sin(heading))
        (then, old), self.before = self.before or (now, value), (now, value)
        for count in range(math.floor(then * RATE) + 1, math.floor(now * RATE) + 1):
            share = (count / RATE - then) / (now - then)
            reading = self.readings.msg_type(temperature=old + share * (value - old))
            reading.header.stamp = Time(nanoseconds=count * 10**9 // RATE).to_msg()
            self.readings.publish(reading)
        odometry = self.poses.msg_type()
        odometry.header.stamp = stamp
        _fill(odometry.pose.pose.position, odometry.pose.pose.orientation, self.odom)
        self.poses.publish(odometry)


class SeeingBase(Base):
    blind = None

    def __init__(self, node, name, start, heading):
        from rclpy.qos import qos_profile_sensor_data as sensor
        from sensor_msgs.msg import LaserScan

        super().__init__(node, name, start, heading)
        self.scans = node.create_publisher(LaserScan, f"{name}/scan", sensor)

    def publish(self, stamp):
        super().publish(stamp)
        scan = self.scans.msg_type(angle_increment=0.1, range_max=0.3, ranges=[math.inf] * 62)
        scan.header.stamp = stamp
        if not self.blind.exists():
            self.scans.publish(scan)


class OutdoorBase(Base):
    tunnel, ticks = None, 0

    def __init__(self, node, name, start, heading):
        from rclpy.qos import qos_profile_sensor_data as sensor
        from sensor_msgs.msg import Imu, NavSatFix

        super().__init__(node, name, start, heading)
        self.fixes = node.create_publisher(NavSatFix, f"{name}/fix", sensor)
        self.headings = node.create_publisher(Imu, f"{name}/imu", sensor)

    def publish(self, stamp):
        super().publish(stamp)
        fix, imu, yaw = self.fixes.msg_type(), self.headings.msg_type(), self.true[2] + DECLINATION
        fix.header.stamp = imu.header.stamp = stamp
        imu.orientation.z, imu.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        self.headings.publish(imu)
        self.ticks += 1
        if self.ticks % 8 == 0:
            lost = self.ticks % 3 == 0 or self.tunnel.exists()
            fix.status.status = -1 if lost else -2  # as a driver leaves it that never sets it
            fix.latitude, fix.longitude = degrees(self.true[0] + 50 * lost, self.true[1])
            fix.position_covariance[0] = fix.position_covariance[4] = 1e-4
            self.fixes.publish(fix)


class NavigatingBase(Base):
    def __init__(self, node, name, start, heading):
        from nav2_msgs.action import NavigateToPose
        from rclpy.action import ActionServer, CancelResponse
        from rclpy.qos import DurabilityPolicy, QoSProfile
        from tf2_msgs.msg import TFMessage

        super().__init__(node, name, start, heading)
        self.goals, self.result = [], NavigateToPose.Result
        self.tf = node.create_publisher(TFMessage, f"{name}/tf", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.static = node.create_publisher(TFMessage, f"{name}/tf_static", latched)
        self.static.publish(TFMessage(transforms=[_transform("map", "odom", self.true)]))
        self.server = ActionServer(
            node,
            NavigateToPose,
            f"{name}/navigate_to_pose",
            self.execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    async def execute(self, handle):
        from rclpy.task import Future

        assert handle.request.pose.header.frame_id == "map"
        self.goals.append((handle, ended := Future()))
        await ended
        self.cancelled += handle.is_cancel_requested
        handle.canceled() if handle.is_cancel_requested else ended.result()(handle)
        return self.result()

    def end(self, count, how):
        for handle, ended in self.goals[:count]:
            ended.set_result(getattr(type(handle), how))
        del self.goals[:count]

    def move(self):
        """As in Nav2, a cancel ends every goal, and a new goal aborts the one before."""
        self.command = 0.0, 0.0
        if any(handle.is_cancel_requested for handle, _ in self.goals):
            self.end(len(self.goals), "abort")
        if self.goals:
            self.end(len(self.goals) - 1, "abort")
            place = self.goals[0][0].request.pose.pose.position
            dx, dy = place.x - self.true[0], place.y - self.true[1]
            error = math.remainder(math.atan2(dy, dx) - self.true[2], math.tau)
            if math.hypot(dx, dy) < GOAL_TOLERANCE:
                self.end(1, "succeed")
            else:
                self.command = 0.2 * (abs(error) < 0.2), max(-1.5, min(2 * error, 1.5))
        super().move()

    def publish(self, stamp):
        super().publish(stamp)
        link = _transform("odom", "base_link", self.odom)
        link.header.stamp = stamp
        self.tf.publish(self.tf.msg_type(transforms=[link]))


def _fill(place, turn, pose):
    place.x, place.y = float(pose[0]), float(pose[1])
    turn.z, turn.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)


def _transform(parent, child, pose):
    from geometry_msgs.msg import TransformStamped

    link = TransformStamped(child_frame_id=child)
    link.header.frame_id = parent
    _fill(link.transform.translation, link.transform.rotation, pose)
    return link


def main(mission, log, *words):
    import rclpy
    from rclpy.time import Time
    from rosgraph_msgs.msg import Clock

    rclpy.init()
    node = rclpy.create_node("vendor")
    executor = rclpy.get_global_executor()
    executor.add_node(node)
    starts = yaml.safe_load(Path(mission).read_text())["robots"]["start"]
    kind, bases = NavigatingBase if "--nav2" in words else Base, {}
    if "--stream" in words:
        kind = StreamingBase
    if "--scan" in words:
        kind, SeeingBase.blind = SeeingBase, Path(f"{log}.blind")
    if "--gps" in words:
        kind, OutdoorBase.tunnel = OutdoorBase, Path(f"{log}.tunnel")
        starts = [
            [(start["lon"] - HOME[1]) * DEGREE[1], (start["lat"] - HOME[0]) * DEGREE[0]]
            for start in starts
        ]
    for name, heading in (word.split("=") for word in words if "=" in word):
        bases[name] = kind(node, name, starts[int(name.split("_")[1]) - 1], float(heading))
        bases[name].odom[2] = CARRIED * ("--carried" in words)
    clock, now = node.create_publisher(Clock, "/clock", 1), 1000.0

    wall = "--wall" in words

    def awaited(name):
        return bases[name].answered < now and node.count_publishers(f"{name}/cmd_vel")

    with Path(log).open("w", buffering=1) as file:
        while True:
            now = time.time() if wall else now + TICK
            stamp = Time(seconds=now).to_msg()
            for base in bases.values():
                if wall and now > base.answered + 0.5:
                    base.command = 0.0, 0.0
                base.move()
                base.publish(stamp)
            if not wall:
                clock.publish(Clock(clock=stamp))
            rows = {name: [*base.true[:2], *base.command] for name, base in bases.items()}
            cancelled = sum(base.cancelled for base in bases.values())
            heard = max(base.heard for base in bases.values())
            print(json.dumps({"t": now, "cancelled": cancelled, "heard": heard, **rows}), file=file)
            began = time.monotonic()
            steered = any(node.count_publishers(f"{name}/cmd_vel") for name in bases)
            least = TICK if wall else 0.01 if steered else TICK / 2
            while (spent := time.monotonic() - began) < least or (
                spent < 2 and not wall and any(map(awaited, bases))
            ):
                executor.spin_once(timeout_sec=0.01)


if __name__ == "__main__":
    main(*sys.argv[1:])
