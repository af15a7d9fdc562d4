"""The nodes, started one by one."""

import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from field_estimation import run
from field_estimation.ros.bringup.fleet import Options, Process, prepare_fleet
from field_estimation.ros.bringup.supervisor import command
from ros_support import LIMIT, processes, samples_in, start_node
from support import small_mission

pytestmark = pytest.mark.ros
OBSERVER = [sys.executable, Path(__file__).with_name("observer.py")]
TOPICS = {
    "/sample": "field_estimation/msg/Sample",
    "/voronoi": "field_estimation/msg/Voronoi",
    "/jor": "field_estimation/msg/Jor",
    "/consensus": "field_estimation/msg/Consensus",
    "/plan": "field_estimation/msg/Plan",
    "/waypoints": "field_estimation/msg/Waypoints",
    "/tile": "field_estimation/msg/Tile",
    "/robot_1/odom": "nav_msgs/msg/Odometry",
    "/robot_1/cmd_vel": "geometry_msgs/msg/Twist",
    "/robot_1/reading": "field_estimation/msg/Reading",
    "/truth": "sensor_msgs/msg/PointCloud2",
    "/map/mean": "sensor_msgs/msg/PointCloud2",
    "/map/variance": "sensor_msgs/msg/PointCloud2",
    "/map/mean_grid": "nav_msgs/msg/OccupancyGrid",
    "/map/variance_grid": "nav_msgs/msg/OccupancyGrid",
    "/markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}


def observe(start, fleet, *topics):
    observer = start([*OBSERVER, *topics], fleet.variables, stdout=subprocess.PIPE, text=True)
    return dict(line.split() for line in observer.communicate(timeout=LIMIT)[0].splitlines())


@pytest.mark.slow
def test_start_order_does_not_matter_and_the_fleet_needs_no_monitor(tmp_path):
    mission = small_mission(robots__count=2)
    fleet = prepare_fleet(mission, tmp_path / "ros", False, Options())
    with processes() as start:
        nodes = [start_node(start, fleet, name) for name in ("robot_2", "simulator", "station_2")]
        observe(start, fleet, "/lockstep", "/clock")
        nodes += [start_node(start, fleet, n) for n in ("station_1", "field_server", "robot_1")]
        assert "/tile" in observe(start, fleet, "/tile")
        assert start_node(start, fleet, "monitor").wait(LIMIT) == 0
        for node in nodes:
            node.send_signal(signal.SIGTERM)
        assert [node.wait(LIMIT) for node in nodes] == [0] * 6
    names, rows = samples_in(run(mission, tmp_path / "local").folder)
    assert samples_in(fleet.folder)[0] == names
    np.testing.assert_allclose(samples_in(fleet.folder)[1], rows, rtol=0, atol=1e-6)


def udp_addresses(pid):
    """Return the local addresses of a process's UDP sockets, as /proc writes them."""
    links = {str(path.readlink()) for path in Path(f"/proc/{pid}/fd").iterdir() if path.exists()}
    tables = [path.read_text().splitlines()[1:] for path in Path(f"/proc/{pid}/net").glob("udp*")]
    rows = [line.split() for table in tables for line in table]
    return {row[1].partition(":")[0] for row in rows if f"socket:[{row[9]}]" in links}


def test_every_topic_is_typed_and_readable_and_no_socket_leaves_loopback(tmp_path):
    mission = small_mission(robots__count=2, robots__motion="unicycle", schedule__steps=500)
    fleet = prepare_fleet(mission, tmp_path, False, Options(speed=20))
    with processes() as start:
        nodes = [start_node(start, fleet, process.name) for process in fleet.processes]
        assert observe(start, fleet, *TOPICS) == TOPICS
        assert set().union(*(udp_addresses(node.pid) for node in nodes)) == {"0100007F"}


def test_more_than_32_processes_find_each_other(tmp_path):
    # Each context is a DDS participant of its own, as a process would be.
    program = """
import time, rclpy
contexts = [rclpy.Context() for _ in range(40)]
for context in contexts:
    context.init()
light = {"start_parameter_services": False, "enable_rosout": False}
nodes = [rclpy.create_node(f"n{i}", context=c, **light) for i, c in enumerate(contexts)]
while len(nodes[-1].get_node_names()) < 40:
    time.sleep(0.1)
"""
    fleet = prepare_fleet(small_mission(), tmp_path, False, Options())
    with processes() as start:
        assert start([sys.executable, "-c", program], fleet.variables).wait(LIMIT) == 0


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("robot_9", {"mission": "demo"}, "no agent 'robot_9'"),
        ("robot_1", {}, "mission:=PATH"),
    ],
)
def test_a_node_that_is_set_up_wrongly_says_so(tmp_path, name, parameters, words):
    fleet = prepare_fleet(small_mission(), tmp_path, False, Options())
    with processes() as start:
        arguments = command(Process("robot", name, parameters))
        node = start(arguments, fleet.variables, stderr=subprocess.PIPE, text=True)
        text = node.communicate(timeout=LIMIT)[1]
    assert (node.returncode, words in text, "Traceback" in text) == (2, True, False)
