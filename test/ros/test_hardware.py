"""Robot nodes on bases that behave like a vendor's."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml

from field_estimation.ros.bringup.fleet import Options, Process, prepare_fleet
from field_estimation.ros.bringup.supervisor import command
from ros_support import LIMIT, processes, wait_for
from support import ROOT, small_mission
from vendor_base import DECLINATION, TICK, degrees, temperature

pytestmark = pytest.mark.ros
STARTS, HEADINGS = [[1.0, 1.0], [1.7, 1.2]], {"robot_1": 2.0, "robot_2": -0.7}
PERIOD, SEPARATION = 16.0, 0.5


class Site:
    """The vendor's process, a user's console, and the robot nodes that a test starts."""

    def __init__(self, start, folder, robots, *options):
        corners, starts = [[0, 0], [3, 0], [3, 2.5], [0, 2.5]], STARTS[:robots]
        if "--gps" in options:
            corners, starts = (
                [dict(zip(("lat", "lon"), degrees(*point), strict=True)) for point in points]
                for points in (corners, starts)
            )
        limits = {"start": starts, "max_step": 1.0, "separation": SEPARATION}
        mission = small_mission(
            area={"polygon": corners},
            schedule={"steps": 9, "period": PERIOD},
            robots=limits | {"max_speed": 0.5, "max_turn_rate": 2.0},
            stations={"count": 1},
            strategy={"name": "random"},
        )
        self.mission = mission
        self.fleet = fleet = prepare_fleet(mission, folder, False, Options())
        self._start, self.names = start, list(HEADINGS)[:robots]
        bases = [f"{name}={HEADINGS[name]}" for name in self.names]
        vendor = [ROOT / "test/vendor_base.py", fleet.mission_file, folder / "truth"]
        start([sys.executable, *vendor, *options, *bases], fleet.variables)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        console = [sys.executable, Path(__file__).with_name("console.py"), folder / "samples"]
        self._console = start(console, fleet.variables, **pipes)

    def robot(self, name, **parameters):
        usual = {
            "mission": self.fleet.mission_file,
            "use_sim_time": True,
            "reading_topic": "{name}/temperature",
            "reading_field": "temperature",
            "control_rate": 1 / TICK,
            "latency": TICK,
        }
        profile = yaml.safe_load((ROOT / "config/robots/turtlebot3.yaml").read_text())
        usual = profile["/**"]["ros__parameters"] | usual | {"start_heading": HEADINGS[name]}
        return self._start(
            command(Process("robot", name, usual | parameters)), self.fleet.variables
        )

    def call(self, service):
        print(service, file=self._console.stdin, flush=True)
        return self._console.stdout.readline()

    def await_ready(self):
        # No station is run, as these robots need none.
        ready = "station_1 is not heard.\n"
        wait_for(lambda: self.call("robot_1/preflight") == ready, "the robots to be ready")

    def log(self, name):
        path = self.fleet.folder / name
        return [json.loads(line) for line in path.read_text().split("\n")[:-1]]

    def await_driving(self, name):
        wait_for(lambda: self.log("truth")[-1][name][2] > 0.1, f"{name} to drive")

    def assert_stops(self, *names):
        """See the commands come to zero, and the bases then stand for two seconds."""

        def standing():
            rows = np.array([[row[name] for name in names] for row in self.log("truth")[-16:]])
            return not rows[..., 2:].any() and not np.ptp(rows, axis=0).any()

        wait_for(standing, f"{names} to stop")

    def await_samples(self, step):
        def taken():
            return {sample["sender"] for sample in self.log("samples") if sample["step"] >= step}

        wait_for(lambda: taken() == set(self.names), f"the samples of step {step}")

    def assert_samples_are_true(self):
        truth = self.log("truth")
        for sample in self.log("samples"):
            path = np.array([row[sample["sender"]][:2] for row in truth])
            assert np.hypot(*(path - [sample["x"], sample["y"]]).T).min() < 0.01
            assert sample["value"] == pytest.approx(temperature(sample["x"], sample["y"]), abs=0.02)
            assert -1 < sample["t"] - sample["step"] * PERIOD < 0.4


def test_a_fleet_of_vendors_bases_samples_keeps_apart_and_stops(tmp_path):
    with processes() as start:
        site = Site(start, tmp_path, 2)
        nodes = {name: site.robot(name) for name in site.names}
        site.await_ready()
        assert [site.log("truth")[-1][name][:2] for name in site.names] == STARTS
        site.call("robot_2/start")

        site.await_driving("robot_1")
        assert "paused" in site.call("robot_2/pause")
        site.assert_stops(*site.names)
        site.call("robot_1/start")
        site.await_samples(3)

        site.await_driving("robot_1")
        nodes["robot_1"].send_signal(signal.SIGTERM)
        assert nodes["robot_1"].wait(LIMIT) == 0
        site.assert_stops("robot_1")
        last = max(sample["step"] for sample in site.log("samples"))
        site.call("robot_2/pause")
        nodes["robot_1"] = site.robot("robot_1")
        site.await_ready()
        site.call("robot_2/start")
        site.await_samples(last + 1)

        site.await_driving("robot_2")
        nodes["robot_2"].send_signal(signal.SIGINT)
        assert nodes["robot_2"].wait(LIMIT) == 0
        site.call("robot_1/abort")
        site.assert_stops(*site.names)
    site.assert_samples_are_true()
    paths = np.array([[row[name][:2] for row in site.log("truth")] for name in site.names])
    assert np.hypot(*(paths[0] - paths[1]).T).min() >= SEPARATION
    assert (paths > SEPARATION / 2).all()
    assert (paths < np.array([3, 2.5]) - SEPARATION / 2).all()
    assert (np.linalg.norm(np.diff(paths, axis=1), axis=2).sum(axis=1) > 1).all()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_a_turtlebot3_stops_for_a_stale_scan_and_when_its_node_hangs_or_is_killed(tmp_path):
    with processes() as start:
        site = Site(start, tmp_path, 1, "--scan")
        node = site.robot("robot_1", scan_topic="{name}/scan")
        site.await_ready()
        site.call("robot_1/start")

        site.await_driving("robot_1")
        (blind := site.fleet.folder / "truth.blind").touch()
        phrases = "No fresh scan comes on /robot_1/scan", "its scan is stale"

        def named():
            answer = site.call("robot_1/preflight")
            return all(phrase in answer for phrase in phrases)

        wait_for(named, "the stale scan to be named")
        site.assert_stops("robot_1")
        site.call("robot_1/pause")  # to have steps left
        blind.unlink()
        site.call("robot_1/start")

        (watchdog,) = Path(f"/proc/{node.pid}/task/{node.pid}/children").read_text().split()
        for number in (signal.SIGSTOP, signal.SIGKILL):
            node.send_signal(signal.SIGCONT)
            site.await_driving("robot_1")
            node.send_signal(number)
            since = time.time() + 0.1  # by when all that the node itself sent has come

            def stopped(since=since):
                row = site.log("truth")[-1]
                return row["heard"] > since and row["robot_1"][2:] == [0, 0]

            wait_for(stopped, f"a zero after {number!r}")
        wait_for(lambda: not is_running(watchdog), "the watchdog to end")


def test_preflight_names_what_is_wrong_with_the_hardware(tmp_path):
    picky = """
import rclpy
from geometry_msgs.msg import Twist
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import NavSatFix
rclpy.init()
node = rclpy.create_node("picky")
profile = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_subscription(Twist, "latched", print, profile)
node.create_publisher(NavSatFix, "fix", 1)
rclpy.spin(node)
"""
    phrases = [
        "Nothing publishes /robot_1/odometry",
        "no field 'temprature'. Did you mean 'temperature'?",
        "Nothing listens to /wheels",
        "schedule.period is too short",
        "Clock skew: the stamps on /robot_2/odom",
        "QoS mismatch on /latched, with picky",
    ]
    with processes() as start:
        site = Site(start, tmp_path, 2, "--carried")
        start([sys.executable, "-c", picky], site.fleet.variables)
        wrong = {"pose_topic": "{name}/odometry", "reading_field": "temprature", "max_speed": 0.05}
        first = site.robot("robot_1", command_topic="wheels", **wrong)
        second = site.robot("robot_2", command_topic="latched", use_sim_time=False)

        def all_named():
            answer = site.call("robot_1/preflight")
            return all(phrase in answer for phrase in phrases)

        wait_for(all_named, "every fault to be named")
        for node in (first, second):
            node.send_signal(signal.SIGTERM)
        assert [node.wait(LIMIT) for node in (first, second)] == [0, 0]
        site.robot("robot_1", pose_topic="fix")
        site.robot("robot_2")
        turned = "/robot_2/odom has turned by 29 degrees"
        wait_for(lambda: turned in site.call("robot_2/preflight"), "the turn to be named")
        wait_for(lambda: "not geographic" in site.call("robot_2/preflight"), "a fix to be refused")


def test_a_robot_takes_its_pose_from_tf_and_gives_goals_to_nav2(tmp_path):
    pytest.importorskip("tf2_ros")
    pytest.importorskip("nav2_msgs")
    with processes() as start:
        site = Site(start, tmp_path, 1, "--nav2")
        wiring = {"pose_topic": "{name}/tf", "base_frame": "base_link", "command_type": "nav2"}
        node = site.robot("robot_1", start_heading=0.0, pose_timeout=2.0, **wiring)
        site.await_ready()
        site.call("robot_1/start")
        site.await_driving("robot_1")
        site.call("robot_1/pause")
        site.assert_stops("robot_1")
        paused = site.log("truth")[-1]["robot_1"][:2]
        site.call("robot_1/start")
        site.await_samples(2)
        site.await_driving("robot_1")
        cancelled = site.log("truth")[-1]["cancelled"]
        node.send_signal(signal.SIGTERM)
        assert node.wait(LIMIT) == 0
        site.assert_stops("robot_1")
    site.assert_samples_are_true()
    second = site.log("samples")[1]
    assert np.hypot(second["x"] - paused[0], second["y"] - paused[1]) > 0.1
    assert site.log("truth")[-1]["cancelled"] > cancelled >= 1


@pytest.mark.slow
def test_a_robot_drives_by_satellite_fixes_and_stops_without_them(tmp_path):
    with processes() as start:
        site = Site(start, tmp_path, 1, "--gps")
        site.robot("robot_1", pose_topic="{name}/fix", heading_offset=-DECLINATION, tolerance=0.1)
        site.await_ready()
        site.call("robot_1/start")
        site.await_samples(3)
        samples = site.log("samples")
        site.await_driving("robot_1")
        (site.fleet.folder / "truth.tunnel").touch()
        wait_for(lambda: "has no fix" in site.call("robot_1/preflight"), "the loss to be named")
        site.assert_stops("robot_1")
    home = site.mission.projection.to_local(*degrees(0, 0))[0]
    places = np.array([[sample["x"], sample["y"]] for sample in samples]) - home
    assert [sample["value"] for sample in samples] == pytest.approx(temperature(*places.T), abs=0.1)
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() > 0.5


@pytest.mark.parametrize("kind", ["PoseStamped", "PoseWithCovarianceStamped"])
def test_a_tilted_pose_gives_its_heading(kind):
    from geometry_msgs import msg
    from scipy.spatial.transform import Rotation

    from field_estimation.ros.hardware.pose_sources import POSE_TYPES, PoseSource

    wire, source = getattr(msg, kind)(), PoseSource(*POSE_TYPES[f"geometry_msgs/msg/{kind}"])
    pose = getattr(wire.pose, "pose", wire.pose)
    pose.position.x, turn = 3.0, pose.orientation
    turn.x, turn.y, turn.z, turn.w = Rotation.from_euler("ZYX", [2.5, 0.2, -0.3]).as_quat().tolist()
    source.receive(wire)
    found = source.take().pose
    assert (found.x, found.heading, source.origin) == (3.0, pytest.approx(2.5), "map")
    assert source.take() is None


def test_a_reading_is_any_number_in_a_message():
    from sensor_msgs.msg import Imu, LaserScan

    from field_estimation.errors import InputError
    from field_estimation.formats.field_path import FieldPath

    imu = Imu(orientation_covariance=np.arange(9.0))
    imu.linear_acceleration.z = 9.8
    assert FieldPath("linear_acceleration.z").read(imu) == 9.8
    assert FieldPath("orientation_covariance[4]").read(imu) == 4
    assert FieldPath("ranges[-1]").read(LaserScan(ranges=[1.0, 2.0])) == 2
    for path, words in [
        ("orientation", "Add one of x, y, z, w"),
        ("orientation_covariance[9]", "no element"),
        ("header.frame_id", "not a number"),
        ("a b", "not a field"),
    ]:
        with pytest.raises(InputError, match=words):
            FieldPath(path).read(imu)
