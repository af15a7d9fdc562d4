"""The controller, on a base that slips and lags, with no ROS."""

import math
from collections import deque

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.controller.controller import Command, Controller
from field_estimation.controller.frames import Pose, map_zero, start_zero
from field_estimation.controller.settings import Settings
from field_estimation.errors import InputError
from field_estimation.geometry.routes import free_space
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg
from support import ROOT, small_mission

TICK, EPOCH = 0.05, 1.8e9
MISSION = small_mission(
    schedule={"steps": 5, "period": 30.0},
    robots={
        "start": [[2, 2], [8, 6]],
        "max_step": 2.0,
        "separation": 0.6,
        "max_speed": 0.5,
        "max_turn_rate": 1.5,
    },
)
EVERYWHERE = [[-50, -50], [50, -50], [50, 50], [-50, 50]]
BOX = [[1, 1], [3, 1], [3, 3], [1, 3]]
angles = st.floats(-math.pi, math.pi)


def settings(**given):
    return Settings.read(MISSION, lambda name, default, _: given.get(name, default))


class Rig:
    """A base that acts two ticks late, loses a fifth of its speed, and pulls to one side."""

    def __init__(self, x=2.0, y=2.0, heading=0.0, steers=True, mission=MISSION, **given):
        self.controller = Controller("robot_1", mission, settings(**given), steers)
        self.pose, self.ticks, self.now, self.state = Pose(x, y, heading), 0, 30.0, Control.RUNNING
        self.posing, self.skew, self.listening, self.reading_ticks = True, 0.0, True, 2
        self.commands, self.path, self.measurements = [], [], []
        self._queue = deque([Command()] * 2)

    def drive(self, *corners, region=EVERYWHERE, **more):
        route = np.array([self.pose.position, *corners], dtype=float)
        leg = {"route": route, "safe_region": np.reshape(region, (-1, 2)), "until": 60.0}
        self.controller.drive(Leg(stamp=self.now, robot="robot_1", **leg, **more))
        return self

    def hear(self, x, y, heading=0.0, speed=0.0, checksum=MISSION.checksum):
        place = {"x": x, "y": y, "heading": heading, "speed": speed}
        self.controller.collision_monitor.hear(
            Beacon(stamp=0.0, name="robot_2", checksum=checksum, **place)
        )
        return self

    def run(self, seconds):
        controller = self.controller
        for _ in range(round(seconds / TICK)):
            self.ticks += 1
            clock = EPOCH + self.ticks * TICK
            self.now = round(self.now + TICK * (self.state == Control.RUNNING), 6)
            acting = self._queue.popleft()
            speed = 0.2 if acting.goal else 0.8 * acting.speed
            turn = 0.8 * acting.turn_rate + 0.1 * speed
            self.pose = self.pose.place(Pose(speed * TICK, 0.0, turn * TICK))
            controller.advance(clock, self.now, self.state)
            if self.posing:
                controller.locate(self.pose, clock + self.skew, continuous=True)
            if self.reading_ticks and self.ticks % self.reading_ticks == 0:
                controller.sense(self.pose.x + self.now, clock)
            self._queue.append(controller.command(self.listening))
            self.commands.append(self._queue[-1])
            self.path.append(self.pose.position)
            self.measurements += filter(None, [controller.measure()])
        return self

    def assert_stopped(self, reason):
        assert self.commands[-1] == Command()
        assert reason in self.controller.problems()["stop"]


def moving():
    rig = Rig().drive([6, 2]).run(2)
    assert rig.commands[-1].speed > 0.4
    return rig


@given(angles, angles, angles)
def test_it_follows_a_polyline_within_its_limits(heading, first, second):
    corner = Pose(4, 4, first).ahead(1.2)
    goal = Pose(*corner, second).ahead(0.8)
    rig = Rig(4, 4, heading, max_speed=0.4, max_turn_rate=9.0).run(TICK)
    rig.drive(corner, goal).run(22)
    line = shapely.LineString([[4, 4], corner, goal])
    assert shapely.distance(line, shapely.points(rig.path)).max() < settings().tolerance
    assert math.dist(rig.pose.position, goal) < settings().tolerance
    commands = np.array([[0, 0]] + [[each.speed, each.turn_rate] for each in rig.commands])
    assert (np.abs(commands) <= [0.4, 1.5]).all()
    assert (np.abs(np.diff(commands, axis=0)) <= np.array([0.4, 1.5]) * TICK * 1.001).all()
    assert rig.commands[-1] == Command()


@given(angles, st.sampled_from([[3, 3], [1, 3], [1, 1], [3, 1.5]]))
def test_it_drives_along_the_edge_of_its_safe_region_without_crossing_it(heading, goal):
    rig = Rig(2.999, 2.9, heading).drive(goal, region=BOX).run(20)
    assert shapely.distance(shapely.Polygon(BOX), shapely.points(rig.path)).max() < 1e-3
    assert math.dist(rig.pose.position, goal) < 3 * settings().tolerance


@pytest.mark.parametrize("state", [Control.WAITING, Control.PAUSED, Control.ABORTED])
def test_it_stands_unless_the_fleet_is_running(state):
    rig = moving()
    rig.state = state
    assert set(rig.run(3).commands[-60:]) == {Command()}
    rig.state = Control.RUNNING
    assert rig.run(15).pose.x == pytest.approx(6, abs=0.04)


def test_it_stops_while_its_pose_is_stale_and_then_takes_no_sample():
    rig = moving()
    rig.posing = False
    rig.run(0.55).assert_stopped("pose is stale")
    assert rig.controller.beacon() is None
    rig.posing = True
    assert rig.run(1).commands[-1].speed > 0
    rig.posing = False
    assert rig.run(28).measurements == []
    assert "no fresh pose" in rig.controller.problems()["sample"]


def test_poses_stamped_in_the_past_are_stale_and_the_skew_is_named():
    rig = moving()
    rig.skew = -3.0
    rig.run(0.3).assert_stopped("pose is stale")
    assert "3.00 s behind" in rig.controller.poses.skew_problem("odom")


def test_it_stops_when_its_odometry_is_reset():
    rig = moving().run(4)
    rig.pose = Pose(2, 2, 0)
    rig.run(2).assert_stopped("odometry was reset")


def test_it_stops_when_nothing_listens():
    rig = moving()
    rig.listening = False
    rig.run(TICK).assert_stopped("not listening")


def test_it_does_not_go_on_with_a_plan_that_is_overdue():
    rig = Rig(max_speed=0.1).drive([9, 2]).run(50)
    rig.assert_stopped("plan is overdue")
    assert rig.pose.x < 5
    assert set(rig.commands[round(28 / TICK) :]) == {Command()}


def test_no_plan_is_overdue_once_the_mission_has_ended_early():
    rig = Rig().drive([9, 2])
    rig.controller.expects_plan = False
    assert rig.run(50).commands[-1] == Command()
    assert not rig.controller.problems()["stop"]


@pytest.mark.parametrize(
    ("region", "name", "edge"), [(EVERYWHERE, "the area", 0), (BOX, "its safe region", 1)]
)
def test_it_stops_before_it_would_leave(region, name, edge):
    rig = Rig(heading=math.pi).drive([-2, 2], [2, 2.5], region=region).run(20)
    rig.assert_stopped(f"about to leave {name}")
    assert edge <= np.min(rig.path, axis=0)[0] < edge + 0.1


def test_it_comes_back_from_just_outside_but_not_from_far_away():
    assert Rig(-0.1, 2, math.pi).drive([1.5, 2], region=BOX).run(15).pose.x > 1.4
    far = Rig(-3, 2).drive([1.5, 2]).run(1)
    far.assert_stopped("far outside")


def test_it_stays_where_it_is_with_no_safe_region():
    assert set(Rig().drive([3, 2], region=[]).run(1).commands) == {Command()}


def test_it_stops_for_a_robot_that_has_fallen_silent_until_that_is_heard_elsewhere():
    rig = Rig().hear(4, 2.2).drive([6, 2]).run(12)
    rig.assert_stopped("robot_2 is too near")
    assert 0.6 <= np.hypot(*(np.array(rig.path) - [4, 2.2]).T).min() < 0.7
    rig.hear(8, 6, checksum=1).hear(math.nan, 6).run(1).assert_stopped("too near")
    assert rig.hear(8, 6).run(12).pose.x > 5.9


def test_a_robot_that_was_never_heard_is_at_its_start():
    Rig(6, 6).drive([9, 6]).run(12).assert_stopped("robot_2 is too near")


def test_it_leaves_room_for_a_robot_that_is_coming_to_stop():
    assert Rig().hear(4, 2, math.pi, 0.5).drive([6, 2]).run(12).pose.x < 4 - 0.6 - 0.25


def test_it_can_drive_away_from_a_robot_that_is_too_near():
    assert Rig().hear(2.4, 2).drive([1, 2]).run(15).pose.x < 1.05


def test_a_goal_is_withdrawn_for_the_rest_of_a_leg_when_the_base_strays():
    rig = Rig(steers=False).drive([2, 2.5], region=BOX).run(15)
    assert rig.commands[0].goal == Pose(2, 2.5, math.pi / 2)
    assert rig.commands[-1] == Command()
    assert 2.8 < rig.pose.x < 3


def test_a_sample_is_the_mean_of_the_readings_at_rest_even_if_the_leg_is_cut_short():
    rig = Rig(max_speed=0.1, settle=2.0, average=3.0).drive([9, 2]).run(30)
    (taken,) = rig.measurements
    assert set(rig.commands[-round(5 / TICK) :]) == {Command()}
    assert (taken.step, taken.x, taken.y) == pytest.approx((2, rig.pose.x, rig.pose.y))
    assert (taken.stamp, taken.value) == pytest.approx((58.5, 58.5 + taken.x), abs=0.06)
    assert MISSION.control_ticks <= len(taken.track) <= MISSION.control_ticks + 1
    assert "period is too short" in Rig(max_speed=0.05).controller.problems()["period"]
    assert Rig().controller.problems()["period"] == ""


@pytest.mark.parametrize("ticks", [70, 130, 170])
def test_it_stops_early_for_a_slow_sensor(ticks):
    rig = Rig(max_speed=0.1).drive([9, 2])
    rig.reading_ticks = ticks
    (taken,) = rig.run(31).measurements
    assert taken.value - taken.stamp == pytest.approx(taken.x) == rig.pose.x


def test_with_no_reading_the_value_is_nan_and_comes_in_time():
    rig = moving()
    rig.reading_ticks = 0
    (taken,) = rig.run(28 + MISSION.window / 2 - TICK).measurements
    assert math.isnan(taken.value)
    assert "no finite reading" in rig.controller.problems()["sample"]


def test_a_robot_that_is_not_at_its_start_says_so():
    rig = Rig(5, 2)
    rig.state = Control.WAITING
    assert "3.00 m from its place" in rig.run(TICK).controller.problems()["start"]


def test_poses_come_into_the_working_frame_of_a_site_in_utm():
    east, north = 470121, 5118838
    corners = (np.array(BOX) * 5 + [east, north]).tolist()
    robots = {"start": [[east + 7, north + 8]], "max_step": 1.0}
    mission = small_mission(area={"polygon": corners}, robots=robots)
    start = mission.robots.starts[0]
    zero = start_zero(mission, "robot_1", math.pi / 2)
    assert zero.place(Pose(1, 0.5, 0)).position == pytest.approx(np.add(start, [-0.5, 1]))
    assert zero.localise(zero.place(Pose(1, 2, 3))).position == pytest.approx([1, 2])
    for seen in (Pose(east + 7, north + 8, 0), Pose(*start, 0)):
        assert map_zero(mission, seen).place(seen).position == pytest.approx(start)


@pytest.mark.parametrize("value", [0.0, -1.0, math.nan, math.inf])
def test_a_senseless_limit_is_refused(value):
    with pytest.raises(InputError, match="max_acceleration must be more than 0"):
        settings(max_acceleration=value)


@pytest.mark.parametrize("name", ["turtlebot3", "turtlebot4", "clearpath"])
def test_a_profile_sets_only_parameters_that_the_guide_describes(name):
    profile = yaml.safe_load((ROOT / f"config/robots/{name}.yaml").read_text())
    parameters = profile["/**"]["ros__parameters"]
    guide = "".join((ROOT / f"docs/{page}.md").read_text() for page in ("deployment", "obstacles"))
    keys = {*parameters, *vars(settings())} - {"max_step"}  # which is the mission's
    assert all(f"| `{key}` |" in guide for key in keys)
    assert settings(**parameters).max_speed == min(parameters["max_speed"], 0.5)


def walled():
    hole = [[2.6, 1.0], [2.62, 1.0], [2.62, 2.2], [2.6, 2.2]]
    robots, schedule = MISSION.document["robots"], MISSION.document["schedule"]
    mission = small_mission(schedule=schedule, robots=robots, area__holes=[hole])
    return mission, free_space(mission.area, 0.3).route(np.array([2.0, 2.0]), np.array([3.2, 2.0]))


@pytest.mark.parametrize("heading", [0.0, 2.0, -2.0])
def test_it_drives_round_a_wall_and_keeps_its_clearance(heading):
    mission, route = walled()
    rig = Rig(heading=heading, mission=mission).run(TICK).drive(*route[1:]).run(27)
    assert math.dist(rig.pose.position, route[-1]) < settings().tolerance
    assert mission.area.shape.boundary.distance(shapely.LineString(rig.path)) > 0.3


@pytest.mark.parametrize("width", [0.1, 0.2, 0.3])
def test_it_drives_into_a_wedge_of_its_safe_region_along_a_wall_without_stopping(width):
    mission, tip, start = walled()[0], [5.0, 0.3], [6.5, 0.3 + 0.8 * width]
    wedge = [tip, [7.0, 0.3], [7.0, 0.3 + 4 / 3 * width]]
    rig = Rig(*start, heading=math.pi, mission=mission).run(TICK).drive(tip, region=wedge).run(31)
    assert not rig.measurements[-1].stopped_by
    assert math.dist(rig.pose.position, tip) < 0.03 / width


def test_it_stops_short_of_a_wall_that_its_route_crosses():
    mission, route = walled()
    rig = Rig(mission=mission).run(TICK).drive(route[-1]).run(20)
    assert "clearance" in rig.controller.stopped_by
    assert 2.1 < rig.pose.x < 2.3 + settings().tolerance


def test_a_base_that_drives_itself_is_given_the_corner_first():
    mission, route = walled()
    rig = Rig(steers=False, mission=mission).run(TICK).drive(*route[1:]).run(TICK)
    assert rig.commands[-1].goal.y > 2.3


def test_the_next_measurement_says_what_stopped_it_and_the_one_after_does_not():
    rig = Rig().hear(4, 2.2).drive([6, 2]).run(61)
    assert [taken.stopped_by for taken in rig.measurements] == ["robot_2 is too near", ""]


def test_without_beacons_it_stops_for_a_robot_where_its_agent_heard_it():
    rig = Rig().drive([6, 2], others={"robot_2": np.array([4, 2.2])}).run(12)
    rig.assert_stopped("robot_2 is too near")


def streaming(**given):
    sections = {key: MISSION.document[key] for key in ("robots", "schedule")}
    return Rig(mission=small_mission(sensor={"rate": 10}, **sections), **given).run(TICK)


def join_on(rig, until, *corners):
    """Give a streaming robot a leg from the end of its last, as its agent would."""
    start = rig.measurements[-1].route[-1] if rig.measurements else rig.pose.position
    route, region = np.array([start, *corners]), np.array(EVERYWHERE)
    rig.controller.drive(
        Leg(stamp=rig.now, robot="robot_1", route=route, safe_region=region, until=until)
    )


def test_a_streaming_robot_keeps_an_even_pace_from_one_leg_into_the_next():
    rig = streaming()
    join_on(rig, 66.0, [4.2, 2])
    rig.run(32)
    assert rig.measurements[-1].route[-1] == pytest.approx([4.2, 2])
    join_on(rig, 96.0, [6.2, 2])
    speeds = np.array([each.speed for each in rig.run(25).commands[40:]])
    assert 0.05 < speeds.min() < speeds.max() < 0.2


def test_a_streaming_robot_drives_max_step_a_period_and_gives_up_what_it_cannot_reach():
    rig = streaming()
    join_on(rig, 66.0, [3, 2], [3, 7])
    (taken,) = rig.run(30).measurements
    assert 1.9 < shapely.LineString(rig.path).length <= 2.0
    assert 0.4 < shapely.LineString(taken.route).length < 0.7
    assert taken.route[0, 1] < rig.run(20).pose.y <= taken.route[-1, 1]


def test_the_rate_of_a_sensor_is_right_though_its_readings_come_in_bursts():
    controller = Rig().controller
    for cycle in range(20):
        controller.advance(EPOCH + cycle * TICK, 30.0, Control.RUNNING)
        for _ in range(5):
            controller.sense(0.0, 0.0)
    assert controller.readings.rate == pytest.approx(5 / TICK, rel=0.15)


def test_a_streaming_base_that_drives_itself_cuts_no_corner_of_its_line():
    rig = streaming(steers=False)
    join_on(rig, 66.0, [3, 2], [3, 3])
    assert rig.run(1).commands[-1].goal.position == pytest.approx([3, 2])
    assert rig.run(3).commands[-1].goal.position == pytest.approx([3, 3])
