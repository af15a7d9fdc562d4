"""The world of a mission in Gazebo, its topics, and what the window shows."""

import math
import re
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import image
from scipy.spatial.transform import Rotation

from field_estimation.errors import InputError
from field_estimation.geometry.area import Area
from field_estimation.mission.obstacles import UnmappedObstacle
from field_estimation.registry import load_mission
from field_estimation.ros.gazebo.sensors import TOPIC_TYPES, Equipment
from field_estimation.ros.gazebo.staging import Stage
from field_estimation.ros.gazebo.trails import Trails
from field_estimation.ros.gazebo.window import PICTURE, camera, paint_field
from field_estimation.ros.gazebo.world import bridges, world_text
from support import small_mission

HOLE = [(4, 3), (6, 3.5), (5, 5)]
HOOK = [[7, 1], [9, 1], [9, 3], [8.5, 3], [8.5, 1.5], [7, 1.5]]
STARTS = [[1, 1], [2, 1], [1, 2]]


def with_hole(**overrides):
    mission = small_mission(**overrides)
    return replace(mission, area=Area(shapely.Polygon(mission.area.corners, [HOLE])))


def world_of(mission):
    return ElementTree.fromstring(world_text(mission)).find("world")


def numbers(parent, path, default=""):
    return np.array(parent.findtext(path, default).split(), dtype=float)


def position(part):
    return numbers(part, "pose", "0 0 0")[:3]


@pytest.mark.needs("gz")
def test_libsdformat_accepts_a_world_with_everything_in_it(tmp_path):
    mission = load_mission("pond")
    crate = UnmappedObstacle(shapely.Polygon(HOOK), after_step=1)
    outfit = dict.fromkeys(mission.robots.names, Equipment(tuple(TOPIC_TYPES), heading=1.0))
    text = world_text(replace(mission, unmapped_obstacles=(crate,)), outfit)
    (tmp_path / "world.sdf").write_text(text)
    subprocess.run(["gz", "sdf", "--check", tmp_path / "world.sdf"], check=True, timeout=60)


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


def test_only_what_is_solid_gives_a_lidar_an_echo():
    mission = with_hole(unmapped_obstacles=[{"polygon": HOOK}], robots__start=STARTS)
    world = world_of(mission)
    (mask,) = {int(each.text) for each in world.iter("visibility_mask")}
    (height,) = {position(each)[2] for each in world.iter("sensor")}
    seen = {
        model.get("name"): part
        for model in world.iter("model")
        for part in model.iter("visual")
        if int(part.findtext("visibility_flags")) & mask
    }
    assert seen.keys() == {"obstacle_1", "unmapped_1", *mission.robots.names}
    corners = [each.text.split() for each in seen["unmapped_1"].iter("point")]
    assert shapely.Polygon(np.array(corners, float)).equals(shapely.Polygon(HOOK))
    assert numbers(seen["unmapped_1"], ".//height") > 2 * height
    lidars = {sensor.findtext("topic") for sensor in world.iter("sensor")}
    assert lidars == {row["gz_topic_name"] for row in bridges(mission) if "Scan" in str(row)}
    assert not world_of(small_mission()).findall(".//sensor")


def test_an_obstacle_comes_on_time_unless_a_robot_is_in_its_place():
    obstacles = [
        {"polygon": HOOK, "after_step": 1.5, "until_step": 3},
        {"polygon": [*map(list, HOLE)]},
    ]
    mission = small_mission(unmapped_obstacles=obstacles, robots__start=STARTS)
    stage, away, inside = Stage(mission), np.array(STARTS), np.array([[7.2, 1.2]])
    script = [(15, away), (15.1, inside), (16, away), (30, inside), (30.1, away)]
    cues = [stage.cues(time, robots) for time, robots in script]
    expected = ("leave", "leave", "appear", "appear", "leave")
    assert cues == [{f"unmapped_1/{cue}"} for cue in expected]
    world = world_of(mission)
    assert position(world.find("model[@name='unmapped_1']"))[2] < -1
    assert position(world.find("model[@name='unmapped_2']"))[2] == 0
    heard = {each.get("topic") for each in world.iter("input")}
    assert heard == {row["gz_topic_name"] for row in bridges(mission) if "Empty" in str(row)}


@given(st.floats(1, 5000), st.floats(0.02, 50))
def test_the_camera_has_the_whole_site_in_view_and_little_else(width, aspect):
    area = Area(shapely.box(-3, 7, width - 3, width * aspect + 7))
    x, y, z, *angles = camera(area, 0.0)
    corners = np.column_stack([area.corners, np.zeros(4)]) - (x, y, z)
    ahead, left, up = Rotation.from_euler("xyz", angles).inv().apply(corners).T
    across = math.tan(math.radians(45) / 2)
    reach = max(np.abs(left / ahead).max(), np.abs(up / ahead).max() * 1200 / 750) / across
    assert ahead.min() > 0
    assert 0.85 < reach < 1


def test_the_picture_has_the_field_north_up(tmp_path):
    source = {"position": [2, 6], "intensity": 1.0}
    field = {"kind": "diffusion", "sources": [source], "diffusivity": 0.05}
    paint_field(small_mission(field=field), tmp_path)
    green = image.imread(tmp_path / PICTURE)[..., 1]  # which rises along the scale
    row, column = np.argwhere(green == green.max()).mean(axis=0) / green.shape
    np.testing.assert_allclose([10 * column, 8 * (1 - row)], source["position"], atol=0.1)


def test_robots_have_their_colours_and_on_a_large_site_a_pin():
    small, large = world_of(small_mission()), world_of(load_mission("pond"))
    assert not small.findall(".//visual[@name='pin']")
    pins = large.findall(".//visual[@name='pin']")
    assert len({pin.findtext("material/diffuse") for pin in pins}) == 3
    assert numbers(pins[0], ".//radius") > 0.01 * load_mission("pond").area.size.max()


def test_a_trail_covers_the_path_and_is_sent_once():
    mission = small_mission(robots__start=STARTS)
    trails, angles = Trails(mission), np.linspace(0, 6, 900)
    path = np.column_stack([5 - 4 * np.cos(angles), 1 + 3 * np.sin(angles)])
    for place in path:
        trails.extend(0, place)
    text = trails.request()
    a, b, c = (
        np.array(re.findall(r"x: (\S+) y: ([^}]+)", text), float).reshape(-1, 3, 2).swapaxes(0, 1)
    )
    assert (((b - a) @ [1, -1j] * ((c - a) @ [1, 1j])).imag > 0).all()  # they face up
    ribbon = shapely.union_all(shapely.polygons(np.stack([a, b, c], axis=1)))
    assert ribbon.hausdorff_distance(shapely.LineString(path)) < 0.1
    assert text.count("marker {") == len(set(re.findall(r"id: (\d+)", text))) > 1
    assert not trails.request()
