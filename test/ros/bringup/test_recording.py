"""A fleet's own bag: writing it, reading it back, and what is recorded and replayed."""

import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import Reader

from field_estimation import InputError, run
from field_estimation.formats.bag.reader import Bag
from field_estimation.network.control import Control
from field_estimation.network.onboard import OnboardMessage
from field_estimation.registry import load_mission
from field_estimation.results.packed_mission import pack_mission, unpack_mission
from field_estimation.results.recorded import find_fleet, read_recorded
from field_estimation.results.result import Result
from field_estimation.ros.bringup.recording import record_arguments
from field_estimation.ros.bringup.replay import REPLAY_ARGUMENTS, REPLAYED, play_arguments
from launch_support import defaults
from ros_support import LIMIT, processes
from support import SMALL, small_mission

MISSION = small_mission(robots__motion="unicycle", schedule__steps=3)
STREAMING = small_mission(schedule__steps=3, sensor={"rate": 2.0}, strategy={"name": "random"})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(MISSION, tmp_path_factory.mktemp("run"), record=True).folder


def map_in(folder):
    return np.loadtxt(folder / "map.csv", delimiter=",", skiprows=1)


def assert_bag_gives_map(folder):
    record, warnings = read_recorded(folder / "bag")
    final = Result(record).final.map
    found = np.column_stack([final.mean, final.variance])
    np.testing.assert_allclose(found, map_in(folder)[:, 2:], rtol=0, atol=1e-9)
    assert not warnings


def test_a_bag_gives_the_runs_map_and_has_definitions_and_qos(folder):
    assert_bag_gives_map(folder)
    with Reader(folder / "bag") as reader:
        topics = {each.topic: each for each in reader.connections}
    assert topics["/sample"].msgcount == 9
    assert "float64 value" in topics["/sample"].msgdef.data
    assert topics["/mission"].ext.offered_qos_profiles[0].durability.name == "TRANSIENT_LOCAL"


def test_ctrl_c_leaves_a_whole_bag(tmp_path):
    def interrupt(step):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(MISSION, tmp_path, record=True, on_step=interrupt)
    assert_bag_gives_map(tmp_path)


def test_a_packed_mission_carries_its_file_and_can_name_no_other(tmp_path):
    table, grid = tmp_path / "depth.csv", "x,y,z\n0,0,1\n10,0,2\n0,8,3\n10,8,4\n"
    table.write_text(grid)
    text = pack_mission(small_mission(field={"kind": "grid", "file": str(table)}), "local")
    table.unlink()
    assert str(tmp_path) not in text
    file, name, _ = unpack_mission(text.replace("depth.csv", str(table)), "bag")
    assert Path(load_mission(file).document["field"]["file"]).read_text() == grid
    assert (name, table.exists()) == ("small", False)
    with pytest.raises(InputError, match="bag: the mission is damaged"):
        unpack_mission(text[:-12], "bag")


def test_only_the_fleets_own_topics_are_recorded(tmp_path, monkeypatch):
    monkeypatch.setattr("field_estimation.ros.bringup.recording._takes_profiles", lambda: True)
    arguments = record_arguments(MISSION, tmp_path, "/lab", lockstep=False)
    pattern = re.compile(arguments[arguments.index("--regex") + 1])
    for topic in ("mission", "sample", "control", "beacon", "robot_3/odom"):
        assert pattern.search(f"/lab/{topic}")
    for topic in ("/sample", "/lab/samples", "/lab/b/sample", "/a/lab/sample", "/lab/lockstep"):
        assert not pattern.search(topic)
    file = Path(arguments[arguments.index("--qos-profile-overrides-path") + 1])
    profiles = yaml.safe_load(file.read_text())
    assert profiles["/lab/sample"]["durability"] == "transient_local"
    assert profiles["/lab/robot_1/odom"]["reliability"] == "best_effort"


def test_a_replay_plays_no_command(folder):
    assert not any(issubclass(kind, OnboardMessage | Control) for kind in REPLAYED)
    fleet = find_fleet(folder / "bag")
    assert "/robot_1/cmd_vel" in fleet.bag.topics
    arguments = play_arguments(fleet, defaults(REPLAY_ARGUMENTS))
    played = arguments[arguments.index("--topics") + 1 : arguments.index("--remap")]
    assert {"/sample", "/tile"} <= set(played)
    assert not [name for name in played if re.search("cmd_vel|goal|control", name)]


def test_a_stream_is_recorded_and_replayed_once(tmp_path):
    arguments = record_arguments(STREAMING, tmp_path, "/", lockstep=True)
    pattern = re.compile(arguments[arguments.index("--regex") + 1])
    found = [
        name for name in ("/readings", "/bins", "/robot_1/reading_batch") if pattern.search(name)
    ]
    assert found == ["/readings", "/bins"]
    fleet = find_fleet(run(STREAMING, tmp_path, record=True).folder / "bag")
    assert "/readings" in play_arguments(fleet, defaults(REPLAY_ARGUMENTS))


@pytest.mark.parametrize("engine", ["local", pytest.param("ros", marks=pytest.mark.ros)])
def test_a_streaming_bag_holds_each_reading_once(engine, tmp_path):
    run(STREAMING, tmp_path, engine=engine, record=True, processes=1 if engine == "ros" else None)
    assert_bag_gives_map(tmp_path)
    bag = Bag(tmp_path / "bag")
    assert sum(len(wire.readings) for _, _, wire in bag.messages(["/readings"])) == 4 * 3 * 60
    assert [name for name in sorted(bag.topics) if re.search("bins|reading", name)] == [
        *("/bins", "/readings")
    ]


@pytest.mark.ros
@pytest.mark.slow
def test_the_ros_engine_records_all_that_the_local_one_does(folder, tmp_path):
    run(MISSION, tmp_path, engine="ros", record=True, processes=1)
    assert_bag_gives_map(tmp_path)
    local, ros = (Bag(each / "bag").topics for each in (folder, tmp_path))
    assert ros.keys() == local.keys()
    for name in local:
        last_stop = name.endswith("cmd_vel")  # which a node sends as it ends
        assert 0 <= ros[name].count - local[name].count <= last_stop


@pytest.mark.ros
@pytest.mark.skipif(not (shutil.which("ros2") and find_spec("ros2bag")), reason="no `ros2 bag`")
@pytest.mark.parametrize("sensor", ["", "sensor: {rate: 2.0}"], ids=["at rest", "streaming"])
def test_ros2_bag_records_a_launch_and_replays_it_to_the_same_map(sensor, tmp_path):
    live, again, mission = tmp_path / "live", tmp_path / "again", tmp_path / "small.yaml"
    mission.write_text(SMALL.read_text() + sensor)
    record = ["record:=true", "namespace:=lab/north", "processes:=1"]
    for arguments in (
        ["sim.launch.py", f"mission:={mission}", f"out:={live}", *record],
        ["replay.launch.py", f"bag:={live / 'bag'}", f"out:={again}", "speed:=10"],
    ):
        with processes() as start:
            child = start(
                ["ros2", "launch", "field_estimation", *arguments], stdin=subprocess.DEVNULL
            )
            assert child.wait(LIMIT) == 0
    assert_bag_gives_map(live)
    np.testing.assert_allclose(map_in(again), map_in(live), rtol=0, atol=1e-9)
    for name in ("samples.csv", "tracks.csv", *["readings.csv"] * bool(sensor)):
        assert (again / name).read_bytes() == (live / name).read_bytes()
