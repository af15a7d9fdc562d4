"""The world, the bridge and the launch for Gazebo. Gazebo itself is not run."""

import math
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml

from field_estimation.errors import InputError
from field_estimation.geometry.area import Area
from field_estimation.registry import load_mission
from field_estimation.ros.gazebo.launching import GAZEBO_ARGUMENTS, gazebo_launch
from field_estimation.ros.gazebo.world import bridges, world_text
from launch_support import defaults
from support import small_mission

HOLE = [(4, 3), (6, 3.5), (5, 5)]


def with_hole():
    mission = small_mission()
    return replace(mission, area=Area(shapely.Polygon(mission.area.corners, [HOLE])))


def world_of(mission):
    return ElementTree.fromstring(world_text(mission)).find("world")


def numbers(parent, path, default=""):
    return np.array(parent.findtext(path, default).split(), dtype=float)


def position(part):
    return numbers(part, "pose", "0 0 0")[:3]


@pytest.mark.parametrize("make", [lambda: load_mission("gazebo"), with_hole])
def test_libsdformat_accepts_the_world(tmp_path, make):
    if shutil.which("sdfcheck"):
        validator = ["sdfcheck"]
    elif shutil.which("gz"):
        validator = ["gz", "sdf", "--check"]
    else:
        pytest.skip("there is no SDF validator: install Gazebo")
    (tmp_path / "world.sdf").write_text(world_text(make()))
    subprocess.run([*validator, tmp_path / "world.sdf"], check=True, timeout=60)


@pytest.mark.parametrize(
    ("separation", "clearance"), [(0.1, 0.05), (0.4, 1.0), (2.0, 0.15), (2, 1)]
)
def test_a_robot_fits_its_room_and_stands_on_its_wheels(separation, clearance):
    mission = small_mission(robots__separation=separation, robots__clearance=clearance)
    robot = world_of(mission).find("model[@name='robot_2']")
    np.testing.assert_allclose(position(robot), [*mission.robots.starts[1], 0])
    contacts, masses, centres = [], [], []
    for link in robot.iter("link"):
        for solid in link.iter("collision"):
            (x, y, z), (radius,) = position(link) + position(solid), numbers(solid, ".//radius")
            assert math.hypot(x, y) + radius < min(separation / 2, clearance)
            depth = numbers(solid, ".//length", str(2 * radius))[0] / 2
            assert z - depth > -1e-9
            contacts += [(x, y)] * bool(z - depth < 1e-9)
        masses.append(numbers(link, "inertial/mass")[0])
        centres.append(position(link) + position(link.find("inertial")))
        a, b, c = sorted(numbers(link, f".//{axis}")[0] for axis in ("ixx", "iyy", "izz"))
        assert 0 < a <= c < a + b
    assert len(contacts) == 3
    weight = np.average(centres, axis=0, weights=masses)
    assert shapely.Polygon(contacts).contains(shapely.Point(weight[:2]))


def test_the_drive_is_told_the_wheels_that_the_model_has():
    robot = world_of(small_mission()).find("model[@name='robot_1']")
    drive = robot.find("plugin[@name='gz::sim::systems::DiffDrive']")
    for side, sign in (("left", 1), ("right", -1)):
        joint = robot.find(f"joint[@name='{drive.findtext(f'{side}_joint')}']")
        wheel = robot.find(f"link[@name='{joint.findtext('child')}']")
        (radius,), (track,) = numbers(drive, "wheel_radius"), numbers(drive, "wheel_separation")
        np.testing.assert_allclose(position(wheel), [0, sign * track / 2, radius])
        assert numbers(wheel, "collision//radius") == radius
        assert np.cross(numbers(joint, "axis/xyz"), [0, 0, 1]).tolist() == [1, 0, 0]  # forwards


def test_a_robot_with_no_room_is_refused():
    with pytest.raises(InputError, match=r"robots\.separation to 0\.1 m"):
        world_text(small_mission(robots__separation=0))


def test_walls_follow_a_hole_and_nothing_else_is_in_the_way():
    world = world_of(with_hole())
    solid = [m.get("name") for m in world.iterfind("model[static]") if m.findall(".//collision")]
    assert solid == ["ground", "obstacle_1"]
    walls = []
    for wall in world.iterfind("model[@name='obstacle_1']//collision"):
        x, y, *_, yaw = numbers(wall, "pose")
        half = numbers(wall, ".//size")[0] / 2 * np.array([math.cos(yaw), math.sin(yaw)])
        walls.append(np.array([x, y]) + np.array([-half, half]))
    assert shapely.MultiLineString(walls).hausdorff_distance(shapely.LinearRing(HOLE)) < 1e-6


def test_a_utm_site_is_the_same_world_and_no_name_gets_into_it():
    corners = np.add([[0, 0], [10, 0], [10, 8], [0, 8]], (470121, 5118838))
    far = replace(small_mission(area={"polygon": corners.tolist()}), name="<%= 1 %>")
    assert world_text(far) == world_text(small_mission())


def test_the_bridge_carries_the_topics_that_the_plugins_use():
    mission = small_mission()
    world, rows = world_of(mission), {row["ros_topic_name"]: row for row in bridges(mission)}
    assert rows.pop("/clock")["gz_topic_name"] == f"/world/{world.get('name')}/clock"
    for name in mission.robots.names:
        drive, locator = world.findall(f"model[@name='{name}']/plugin")
        command, odometry = rows.pop(f"{name}/cmd_vel"), rows.pop(f"{name}/odom")
        assert (command["direction"], odometry["direction"]) == ("ROS_TO_GZ", "GZ_TO_ROS")
        assert command["gz_topic_name"] == drive.findtext("topic")
        assert odometry["gz_topic_name"] == locator.findtext("odom_topic")
        assert odometry["gz_topic_name"] != drive.findtext("odom_topic")
    assert not rows


def test_without_gazebo_the_launch_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="ros-gz"):
        gazebo_launch(defaults(GAZEBO_ARGUMENTS) | {"out": str(tmp_path / "run")})
    assert not (tmp_path / "run").exists()


@pytest.mark.ros
@pytest.mark.parametrize("gui", ["true", "false"])
def test_the_launch_passes_an_awkward_path_whole_and_stays_on_loopback(tmp_path, monkeypatch, gui):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr("field_estimation.ros.gazebo.launching.find_bindings", lambda: True)
    monkeypatch.setenv("DISPLAY", ":0")
    out = tmp_path / "my run; $HOME 'x'"
    launch = gazebo_launch(defaults(GAZEBO_ARGUMENTS) | {"out": str(out), "gui": gui})
    launch.domain.release()
    processes = {process.name: process for process in launch.processes}
    assert processes["gazebo"].arguments == ("sim", "-s", "--headless-rendering", "world.sdf")
    assert processes["gazebo"].cwd == out
    assert ("gazebo_gui" in processes) == (gui == "true")
    assert processes["bridge"].parameters == {"config_file": str(out / "bridge.yaml")}
    assert len(yaml.safe_load((out / "bridge.yaml").read_text())) == 7
    assert processes["robot_1"].parameters["use_sim_time"]
    assert launch.variables["GZ_IP"] == "127.0.0.1"
    assert launch.variables["GZ_PARTITION"].endswith(launch.variables["ROS_DOMAIN_ID"])
