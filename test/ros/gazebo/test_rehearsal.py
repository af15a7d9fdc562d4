"""Rehearsals in real Gazebo, judged by its true poses, and what a profile asks for."""

import csv
import json
import signal
import sys
from contextlib import contextmanager

import numpy as np
import pyproj
import pytest
import shapely
import yaml

from field_estimation.errors import InputError
from field_estimation.registry import load_mission
from field_estimation.ros.bringup.deployment import find_profile
from field_estimation.ros.bringup.supervisor import supervise
from field_estimation.ros.gazebo.launching import GAZEBO_ARGUMENTS, gazebo_launch
from field_estimation.ros.gazebo.rehearsal import describe, outfit_of
from field_estimation.ros.gazebo.sensors import Equipment
from field_estimation.simulation.fields.true_field import true_field
from launch_support import defaults
from ros_support import LIMIT, processes
from support import ROOT, small_mission

MISSION = {
    "format": 1,
    "seed": 1,
    "stations": {"count": 1},
    "model": {
        "space": {"kernel": "matern52", "length": 3.0},
        "variance": 2.0,
        "noise_variance": 1e-4,
        "trend": "constant",
    },
    "strategy": {"name": "adaptive"},
    "field": {"kind": "random"},
    "map": {"resolution": 0.5},
}


@contextmanager
def time_limit(seconds):
    """A fleet that never passes its pre-flight check would wait for ever."""
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the rehearsal did not end"))
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)


def rehearse(folder, keys, profile, topics):
    """Return the mission, its run folder, and for each topic of odometry its rows (t, x, y)."""
    file, log, out, warnings = folder / "site.yaml", folder / "odometry", folder / "run", []
    file.write_text(yaml.safe_dump(MISSION | keys))
    values = {"mission": str(file), "profile": profile, "out": str(out), "gui": "false"}
    fleet = gazebo_launch(defaults(GAZEBO_ARGUMENTS) | values)
    with time_limit(3 * LIMIT), processes() as start:
        start([sys.executable, ROOT / "test/ros/witness.py", log, *topics], fleet.variables)
        supervise(fleet, lambda step: None, warnings.append)
    assert not warnings
    rows = np.loadtxt(log.read_text().splitlines()[:-1])
    return load_mission(file), out, [rows[rows[:, 0] == i, 1:] for i in range(len(topics))]


def at(track, times):
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])


def table(path, *columns):
    with path.open() as file:
        return np.array([[row[key] for key in columns] for row in csv.DictReader(file)], float)


def path_length(track):
    return shapely.LineString(track[:, 1:]).length


@pytest.mark.ros
@pytest.mark.needs("gz")
def test_robots_on_drifting_wheels_stream_and_see_obstacles_come_and_go(tmp_path):
    crate = [[2.6, 1.2], [3.4, 1.2], [3.4, 2.6], [2.6, 2.6]]
    box = [[0.2, 2.3], [0.6, 2.3], [0.6, 2.7], [0.2, 2.7]]
    keys = {
        "area": {"polygon": [[0, 0], [7, 0], [7, 4], [5, 4], [5, 5], [0, 5]]},
        "schedule": {"steps": 5, "period": 7.0},
        "robots": {
            "start": [[1, 1.5], [1, 3.5]],
            "max_step": 1.5,
            "separation": 0.8,
            "max_speed": 0.5,
            "max_turn_rate": 2.0,
        },
        "sensor": {"rate": 4},
        "unmapped_obstacles": [
            {"polygon": crate, "after_step": 0.1},
            {"polygon": box, "until_step": 1.5},
        ],
    }
    topics = [f"robot_{number}/{name}" for name in ("odom", "wheel_odom") for number in (1, 2)]
    mission, out, tracks = rehearse(tmp_path, keys, "gazebo", topics)
    for true, wheels, start in zip(tracks[:2], tracks[2:], mission.robots.starts, strict=True):
        assert np.abs(wheels[0, 1:]).max() < 0.01
        drift = np.linalg.norm(start + wheels[:, 1:] - at(true, wheels[:, 0]), axis=1).max()
        path = shapely.LineString(true[:, 1:])
        assert 0.01 < drift < 0.2
        assert path.length > 0.5 * 4 * mission.robots.max_step
        for solid in (shapely.Polygon(crate), mission.area.shape.boundary):
            assert path.distance(solid) > mission.robots.clearance - 0.05 - drift
    gaps = np.linalg.norm(tracks[0][:, 1:] - at(tracks[1], tracks[0][:, 0]), axis=1)
    assert gaps.min() > mission.robots.separation - 0.1
    # The sensor is read at the true pose, and its readings are filed under the wheels'.
    readings = table(out / "readings.csv", "x", "y", "value")
    assert len(readings) == pytest.approx(2 * 4 * 35, rel=0.05)
    errors = readings[:, 2] - true_field(mission)(readings[:, :2], 0.0)
    assert np.sqrt(np.mean(errors**2)) < 0.1 * readings[:, 2].std()
    summary = json.loads((out / "summary.json").read_text())
    assert not summary["warnings"]
    # Both were found, and nothing else: no wall, and no fellow robot.
    gone, stayed = sorted(summary["obstacles"], key=lambda each: each["last_step"])
    assert gone["last_step"] < stayed["last_step"] == 5
    for found, corners in ((gone, box), (stayed, crate)):
        seen = shapely.MultiPoint([found["low"], found["high"]])
        assert shapely.Polygon(corners).buffer(0.15).contains(seen)


@pytest.mark.ros
@pytest.mark.needs("gz")
def test_robots_steer_by_satellites_and_a_compass(tmp_path):
    west, south = 151.2, -33.85
    corners = [[0, 0], [0.0003, 0], [0.0003, 0.0002], [0, 0.0002]]
    ring = np.add([*corners, corners[0]], (west, south)).tolist()
    (tmp_path / "lawn.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    keys = {
        "area": {"file": "lawn.geojson"},
        "schedule": {"steps": 4, "period": 10.0},
        "robots": {
            "count": 2,
            "max_step": 4.0,
            "separation": 2.0,
            "max_speed": 1.0,
            "max_turn_rate": 2.0,
        },
    }
    # They face north-west, which only the compass can tell them.
    profile = yaml.safe_load(find_profile("gazebo_gnss").read_text())
    profile["/**"]["ros__parameters"]["start_heading"] = 2.4
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(profile))
    topics = ["robot_1/odom", "robot_2/odom"]
    mission, out, tracks = rehearse(tmp_path, keys, str(tmp_path / "mine.yaml"), topics)
    samples = json.loads((out / "samples.geojson").read_text())["features"]
    samples = [each for each in samples if each["properties"]["kind"] == "sample"]
    assert len(samples) == 8
    for name, true in zip(mission.robots.names, tracks, strict=True):
        assert path_length(true) > 0.6 * 3 * mission.robots.max_step
        assert mission.area.shape.contains(shapely.LineString(true[:, 1:]))
        # A sample is taken at rest, so its latitude and longitude are of a place where it stood.
        times = np.arange(true[0, 0], true[-1, 0], 0.1)
        still = np.linalg.norm(at(true, times + 0.5) - at(true, times), axis=1) < 0.005
        rests = mission.projection.to_degrees(at(true, times[still]) + mission.origin)
        for sample in (each for each in samples if each["properties"]["robot"] == name):
            place = np.tile(sample["geometry"]["coordinates"], (len(rests), 1))
            assert pyproj.Geod(ellps="WGS84").inv(*place.T, *rests.T)[2].min() < 0.4
    gaps = np.linalg.norm(tracks[0][:, 1:] - at(tracks[1], tracks[0][:, 0]), axis=1)
    assert gaps.min() > mission.robots.separation - 0.5


def written(folder, **parameters):
    (path := folder / "mine.yaml").write_text(
        yaml.safe_dump({"/**": {"ros__parameters": parameters}})
    )
    return path


@pytest.mark.parametrize(
    ("parameters", "topics"),
    [
        ({"max_speed": 0.2}, {"wheel_odom"}),
        ({"pose_topic": "/tf", "scan_topic": "lidar"}, {"scan"}),
        ({"pose_topic": "mocap", "pose_origin": "map"}, set()),
        ({"pose_topic": "{name}/gps/fix"}, {"fix", "imu"}),
        ({"pose_topic": "gnss", "heading_topic": "odom/filtered"}, {"fix", "wheel_odom"}),
    ],
)
def test_a_robot_gets_what_its_profile_names(tmp_path, parameters, topics):
    outfit = outfit_of(written(tmp_path, **parameters), load_mission("pond"))
    assert set(outfit["robot_3"].topics) == topics


def test_a_robots_own_section_overrules_the_common_one(tmp_path):
    path = written(tmp_path, start_heading=1.0)
    own = {"/**/robot_2": {"ros__parameters": {"start_heading": 2.0, "pose_origin": "map"}}}
    path.write_text(yaml.safe_dump(own) + path.read_text())
    outfit = outfit_of(path, small_mission())
    assert outfit["robot_1"] == Equipment(("wheel_odom",), 1.0)
    assert outfit["robot_2"] == Equipment((), 2.0)
    assert describe(outfit) == (
        "Gazebo gives robot_1, robot_3 wheel odometry. Gazebo gives robot_2 the true pose."
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("/**: {ros__parameters: {pose_topic: gps/fix}}", "latitude and longitude"),
        ("/**: {ros__parameters: {command_type: nav2}}", "no Nav2"),
        ("/**: {ros__parameters: {start_heading: north}}", "start_heading must be a number"),
        ("max_speed: 0.2", "ros__parameters"),
        ("[", "mine.yaml"),
    ],
)
def test_a_profile_that_cannot_be_rehearsed_leaves_no_folder(tmp_path, text, words):
    (tmp_path / "mine.yaml").write_text(text)
    values = {"profile": str(tmp_path / "mine.yaml"), "out": str(tmp_path / "run")}
    with pytest.raises(InputError, match=words):
        gazebo_launch(defaults(GAZEBO_ARGUMENTS) | values)
    assert not (tmp_path / "run").exists()
