import math
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.controller.controller import Command, Controller
from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_detector import ObstacleDetector, Scan
from field_estimation.controller.obstacle_map import ObstacleMap
from field_estimation.controller.settings import Settings
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg
from support import small_mission

MISSION = small_mission(
    robots={"start": [[2, 4], [8, 7]], "max_step": 3.0, "separation": 0.6, "max_speed": 0.5},
    schedule__period=20.0,
)
BOX, NOBODY = shapely.box(4, 3.5, 5, 4.5), np.empty((0, 2, 2))
CENTRE = Pose(0.0, 0.0, 0.0)


def scan_of(shape, pose, mount=CENTRE, increment=math.tau / 180, beams=180):
    """Cast each beam with shapely."""
    lidar = pose.place(mount)
    ends = [lidar.place(Pose(0, 0, k * increment)).ahead(9) for k in range(beams)]
    hits = shapely.intersection(shapely.linestrings([[lidar.position, end] for end in ends]), shape)
    ranges = shapely.distance(shapely.Point(lidar.position), hits)
    return Scan(mount, increment, np.nan_to_num(ranges, nan=np.inf), 9.0)


def watch(detector, shape, times, pose=Pose(2, 4, 0.3), others=NOBODY, **lidar):  # noqa: B008
    for now in times:
        detector.look(now, pose, scan_of(shape, pose, **lidar), others)
    return detector.map.points


@pytest.mark.parametrize(
    "lidar",
    [
        {},
        {"mount": Pose(0.2, -0.1, math.pi / 2)},
        {"mount": Pose(0.1, 0, 1.0), "increment": -0.02, "beams": 100},
    ],
)
def test_what_stays_is_mapped_where_it_is_and_forgotten_when_beams_pass(lidar):
    detector = ObstacleDetector(MISSION, patience=2.0)
    assert not len(watch(detector, BOX, [0, 1], **lidar))
    assert len(detector.points)
    points = watch(detector, BOX, [2], **lidar)
    assert shapely.distance(BOX.boundary, shapely.points(points)).max() < 1e-9
    assert np.ptp(points[:, 1]) > 0.8
    hidden = watch(detector, shapely.box(3, 2, 3.1, 6), [3], **lidar)
    assert np.array_equal(hidden, points)
    assert not len(watch(detector, shapely.Polygon(), [4, 6], **lidar))
    assert not len(detector.points)


def test_what_moves_is_never_mapped():
    detector = ObstacleDetector(MISSION, patience=2.0)
    for now in np.arange(0, 8, 0.2):
        assert not len(watch(detector, shapely.Point(4, 1 + 0.7 * now).buffer(0.25), [now]))


def test_walls_and_fellow_robots_are_no_obstacles():
    detector, robot = ObstacleDetector(MISSION, 1.0), shapely.Point(4, 5).buffer(0.25)
    world = shapely.union_all([robot, shapely.box(0.04, 0.04, 9.96, 7.96).boundary])
    assert not len(watch(detector, world, range(4), others=np.array([[[4.05, 5], [4.2, 5]]])))
    assert len(watch(detector, world, range(4, 8)))  # while its beacons are not heard
    assert not len(watch(detector, world, [8], others=np.array([[[4, 5], [4, 5]]])))


def test_a_scan_is_placed_at_the_pose_of_its_own_time():
    detector = ObstacleDetector(MISSION, patience=0.0)
    detector.add_pose(10.0, Pose(2, 4, 3.0))
    detector.add_scan(10.1, scan_of(BOX, Pose(2.1, 4, 3.2)))
    detector.update(0.0, NOBODY)
    assert not len(detector.points)
    detector.add_pose(10.2, Pose(2.2, 4, 3.4 - math.tau))
    detector.update(0.1, NOBODY)
    assert shapely.distance(BOX.boundary, shapely.points(detector.points)).max() < 1e-9


ROWS = st.tuples(*[st.sampled_from([1.0, 1.01, 3.0])] * 2, st.integers(0, 3), st.integers(0, 1))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(ROWS, min_size=1, max_size=12), st.randoms())
def test_maps_merge_in_any_order_and_the_last_look_wins(rows, random):
    whole, parts = ObstacleMap(MISSION), ObstacleMap(MISSION)
    whole.merge(3, np.array(rows, float))
    for row in random.sample(rows * 2, 2 * len(rows)):
        parts.merge(3, np.array([row], float))
    assert np.array_equal(whole.sightings, parts.sightings)
    for x, y, time, _ in whole.sightings:
        assert time == max(t for u, v, t, _ in rows if abs(u - x) + abs(v - y) < 0.1)


def test_a_sighting_that_nobody_renews_expires():
    known = ObstacleMap(MISSION)
    known.merge(20.0, np.array([[4, 4, 20.0, 1]]))
    assert not known.free_space().contains(np.array([4.3, 4]))
    known.merge(2000.0)
    assert known.free_space().contains(np.array([4.0, 4]))


class Rover:
    """A controller with a lidar, on a base that obeys at once, sent straight at the box."""

    def __init__(self):
        limits = Settings.read(MISSION, lambda name, default, about: default)
        self.controller, self.pose, self.now = (
            Controller("robot_1", MISSION, limits),
            Pose(2, 4, 0),
            20,
        )
        self.controller.needs_scans = True
        self.drive(shapely.Polygon(), 0.1)
        route = np.array([[2, 4], [5, 4.0]])
        leg = Leg(stamp=20, robot="robot_1", route=route, safe_region=MISSION.bounds, until=40)
        self.controller.drive(leg)

    def drive(self, shape, seconds):
        for tick in range(round(seconds / 0.05)):
            self.now += 0.05
            self.controller.advance(self.now, self.now, Control.RUNNING)
            self.controller.locate(self.pose, self.now)
            if shape is not None and tick % 2 == 0:
                self.controller.see(scan_of(shape, self.pose), self.now)
            command = self.controller.command()
            self.pose = self.pose.place(Pose(command.speed * 0.05, 0, command.turn_rate * 0.05))
        return command


def test_it_stops_for_what_is_in_its_way_and_goes_on_when_that_has_left():
    rover = Rover()
    assert rover.drive(BOX, 7).speed == 0
    assert rover.controller.stopped_by == "something is in its way"
    assert 0.3 <= 4 - rover.pose.x < 0.4
    rover.drive(shapely.Polygon(), 6)
    assert rover.pose.x == pytest.approx(5, abs=0.05)


def test_it_passes_a_fellow_robot_and_tells_nobody_of_it():
    rover, place = Rover(), {"x": 3.5, "y": 4.62, "heading": 0, "speed": 0}
    beacon = Beacon(stamp=20, name="robot_2", checksum=MISSION.checksum, **place)
    rover.controller.collision_monitor.hear(beacon)
    rover.drive(shapely.Point(3.5, 4.62).buffer(0.27), 9)
    assert rover.pose.x == pytest.approx(5, abs=0.05)
    assert not len(rover.controller.collision_monitor.detector.map.sightings)


def test_a_stale_scan_stops_it_until_the_next():
    rover = Rover()
    assert rover.drive(shapely.Polygon(), 1).speed > 0
    assert rover.drive(None, 1.1) == Command()
    assert rover.controller.stopped_by == "its scan is stale"
    assert rover.drive(shapely.Polygon(), 0.5).speed > 0


@pytest.mark.ros
def test_a_laser_scan_is_read_as_its_standard_says():
    from field_estimation.ros.hardware.lidar import scan_of as read

    ranges = [np.inf, -np.inf, np.nan, 0.0, 0.05, 0.15, 2.0, 13.0]
    limits = {"range_min": 0.1, "range_max": 12.0, "angle_min": -1.0, "angle_increment": 0.25}
    scan = read(SimpleNamespace(ranges=ranges, **limits), Pose(0.1, 0, 0.5))
    assert np.array_equal(
        scan.ranges, [np.inf, 0.1, *[np.nan] * 3, 0.15, 2, np.inf], equal_nan=True
    )
    assert scan.mount == Pose(0.1, 0, -0.5)
    assert np.isnan(read(SimpleNamespace(ranges=ranges, **limits), CENTRE, 0.2).ranges[5])
    for nothing in ([], [0.0] * 8):
        assert read(SimpleNamespace(ranges=nothing, **limits), CENTRE) is None


def test_poses_that_lag_by_many_scans_still_place_them():
    detector, pose = ObstacleDetector(MISSION, patience=0.0), Pose(2, 4, 0)
    scan = scan_of(BOX, pose)
    for now in np.arange(0, 1, 0.02):
        detector.add_pose(now - 0.4, pose)
        detector.add_scan(now, scan)
        detector.update(now, NOBODY)
    assert len(detector.points)


def test_something_close_beside_it_does_not_let_it_near_what_is_ahead():
    rover = Rover()
    assert (
        rover.drive(shapely.box(2.25, 3.5, 2.6, 4.5) | shapely.box(1.9, 4.1, 2, 4.2), 3).speed == 0
    )
    assert rover.pose.x < 2.05
