"""Finding Gazebo's bindings, and copying its messages."""

import json
import math
import os
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from field_estimation.ros.gazebo.bindings import Bindings, find_bindings


def install(prefix, transport="", msgs="", suffix=EXTENSION_SUFFIXES[0], layout="site-packages"):
    """Make an environment, which has either bindings or a gz, and return its packages' folder."""
    folder = prefix / "lib" / "python3" / layout
    (prefix / "bin").mkdir(parents=True, exist_ok=True)
    if transport:
        for package in (transport, msgs):
            (folder / "gz" / package).mkdir(parents=True)
        (folder / "gz" / transport / f"_transport{suffix}").touch()
    else:
        (prefix / "bin" / "gz").touch(0o755)
    return folder


@pytest.fixture
def on_path(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [])
    monkeypatch.setenv("PATH", os.pathsep.join(str(tmp_path / name / "bin") for name in "ab"))
    return tmp_path / "a", tmp_path / "b"


@pytest.mark.parametrize(
    "names", [("transport13", "msgs10"), ("transport14", "msgs11"), ("transport", "msgs")]
)
def test_those_beside_gz_are_preferred_whatever_their_version(on_path, names):
    first, last = on_path
    install(first, "transport14", "msgs11")
    install(last)
    folder = install(last, *names, layout="dist-packages")
    assert find_bindings() == Bindings(folder, *names)


def test_a_gazebo_without_any_borrows_another_environments(on_path):
    install(on_path[0])
    folder = install(on_path[1], "transport14", "msgs11")
    assert find_bindings() == Bindings(folder, "transport14", "msgs11")


def test_those_for_another_python_or_without_their_messages_are_passed_over(on_path):
    install(on_path[0], "transport14", "msgs11", suffix=".cpython-27-x86_64-linux-gnu.so")
    install(on_path[1], "transport14", "msgs10")
    assert find_bindings() is None


#: A process of its own, as the bindings must be loaded first.
CONVERT = """
import json, sys
from field_estimation.ros.gazebo.bindings import find_bindings
from field_estimation.ros.gazebo.converters import CONVERTERS
_, modules = find_bindings().load(each.module for each in CONVERTERS.values())
from google.protobuf import json_format
from field_estimation.ros.convert import message_class
answers = []
for kind, given, fields in json.load(sys.stdin):
    converter = CONVERTERS[kind, "GZ_TO_ROS"]
    gz = json_format.ParseDict(given, getattr(modules[converter.module], converter.gz_type)())
    converter.fill(gz, ros := message_class(kind)())
    answers.append({field: eval(f"ros.{field}") for field in fields})
print(json.dumps(answers, default=list))
"""
HEADER = {
    "stamp": {"sec": 3, "nsec": 4},
    "data": [{"key": "frame_id", "value": ["a::b"]}, {"key": "child_frame_id", "value": ["c"]}],
}
TURN = {"z": 0.6, "w": 0.8}
CASES = [
    ("rosgraph_msgs/msg/Clock", {"sim": {"sec": 5}, "real": {"sec": 9}}, {"clock.sec": 5}),
    (
        "nav_msgs/msg/Odometry",
        {"header": HEADER, "pose": {"position": {"y": 2}, "orientation": TURN}},
        {"header.stamp.nanosec": 4, "header.frame_id": "a/b", "child_frame_id": "c"}
        | {"pose.pose.position.y": 2, "pose.pose.orientation.w": 0.8},
    ),
    (
        "sensor_msgs/msg/LaserScan",
        {"count": 2, "vertical_count": 3, "ranges": [1, 2, 3, "Infinity", 5, 6], "angle_step": 0.5},
        {"ranges": [3, math.inf], "angle_increment": 0.5},
    ),
    (
        "sensor_msgs/msg/NavSatFix",
        {"header": HEADER, "latitude_deg": 52, "longitude_deg": -1},
        {"latitude": 52, "longitude": -1, "status.status": 0, "header.stamp.sec": 3},
    ),
    (
        "sensor_msgs/msg/Imu",
        {"orientation": TURN, "angular_velocity": {"z": 2}},
        {"orientation.z": 0.6, "angular_velocity.z": 2},
    ),
]


@pytest.mark.ros
@pytest.mark.needs("gz")
def test_gazebos_messages_become_those_of_ros():
    if not find_bindings():
        pytest.skip("Gazebo's Python bindings are not installed")
    program = [sys.executable, "-c", CONVERT]
    answers = subprocess.check_output(program, input=json.dumps(CASES), text=True, timeout=60)
    assert json.loads(answers) == [expected for _, _, expected in CASES]
