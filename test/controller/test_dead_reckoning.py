"""The controller on satellite fixes, with a base that slips and lags, and no ROS."""

import math
from collections import deque

import numpy as np
import pytest

from field_estimation.controller.controller import Command, Controller
from field_estimation.controller.dead_reckoning import DeadReckoning
from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg
from support import small_mission

TICK, EPOCH, DECLINATION, HEADING = 0.05, 1.8e9, 0.2, 1.0
SITE = [[0, 0], [60, 0], [60, 60], [0, 60]]
ROUTE = [[20, 20], [32, 22], [30, 34]]
MISSION = small_mission(
    area={"polygon": SITE},
    schedule={"steps": 5, "period": 90.0},
    robots={"start": ROUTE[:1], "max_step": 25.0, "max_speed": 1.0, "max_turn_rate": 1.0},
)
SETTINGS = Settings.read(MISSION, lambda name, default, _: default)


class Rover:
    """Its fixes come 0.2 s late, and their errors wander. Its odometry has a zero of its own."""

    def __init__(self, source, rate=1, error=0.02, start_heading=HEADING):
        self.controller = Controller("robot_1", MISSION, SETTINGS)
        offset = -DECLINATION if source == "imu" else 0.0
        self.reckoning = DeadReckoning(SETTINGS, start_heading, offset)
        self.source, self.every, self.error = source, round(1 / rate / TICK), error
        self.pose, self.odometry = Pose(*ROUTE[0], HEADING), Pose(-7.0, 3.0, -2.5)
        self.sky, self.ticks, self.path, self.errors = True, 0, [], []
        self.commands, self._rng = deque([Command()] * 2, 2), np.random.default_rng(0)
        self._wander = 0j
        shapes = {"route": np.array(ROUTE, float), "safe_region": np.array(SITE, float)}
        self.controller.drive(Leg(stamp=90.0, robot="robot_1", until=180.0, **shapes))

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.ticks += 1
            clock, speed = EPOCH + self.ticks * TICK, 0.8 * self.commands[0].speed
            move = Pose(speed * TICK, 0.0, (0.8 * self.commands[0].turn_rate + 0.05 * speed) * TICK)
            self.pose = self.pose.place(move)
            self.odometry = self.odometry.place(Pose(1.03 * move.x, 0.0, 1.01 * move.heading))
            self.path.append(complex(self.pose.x, self.pose.y))
            self.controller.advance(clock, 90 + self.ticks * TICK, Control.RUNNING)
            self._sense(clock)
            if pose := self.reckoning.pose(clock):
                self.controller.locate(pose, clock)
                wrong = self.pose.localise(pose)
                self.errors.append((math.hypot(wrong.x, wrong.y), abs(wrong.heading)))
            self.commands.append(self.controller.command())
        return self

    def _sense(self, clock):
        if self.source == "imu":
            self.reckoning.compass(self.pose.heading + DECLINATION, self.commands[-1].speed, clock)
        else:
            self.reckoning.odometry(self.odometry, clock)
        self._wander = 0.99 * self._wander + 0.1 * self.error * complex(*self._rng.normal(size=2))
        if self.sky and self.ticks > 4 and self.ticks % self.every == 0:
            self.reckoning.fix(self.path[-5] + self._wander, self.error**2, clock - 0.2, clock)

    def assert_arrived(self, within):
        assert self.commands[-1].speed == 0
        assert math.dist(self.pose.position, ROUTE[-1]) < within


@pytest.mark.parametrize("rate", [1, 5])
@pytest.mark.parametrize(("source", "worst"), [("imu", 0.35), ("odometry", 0.1)])
def test_slow_late_fixes_give_a_pose_in_every_cycle(source, worst, rate):
    rover = Rover(source, rate).run(45)
    rover.assert_arrived(SETTINGS.tolerance)
    assert len(rover.errors) > rover.ticks - 1 / TICK
    assert (np.max(rover.errors, axis=0) < [worst, 0.05]).all()


@pytest.mark.parametrize(("error", "wrong"), [(0.02, 0.5), (0.02, 3.0), (1.0, 0.5)])
def test_the_course_corrects_a_wrong_start_heading(error, wrong):
    rover = Rover("odometry", error=error, start_heading=HEADING + wrong).run(60)
    rover.assert_arrived(SETTINGS.tolerance + 2 * error)
    assert rover.errors[0][1] == pytest.approx(wrong)
    assert rover.errors[-1][1] < 0.03 + 0.1 * error


def test_wandering_fixes_do_not_turn_a_robot_that_stands():
    rover = Rover("odometry", rate=5, error=1.0)
    rover.controller.command = Command
    assert np.max(rover.run(20).errors, axis=0)[1] < 1e-9


@pytest.mark.parametrize("source", ["imu", "odometry"])
def test_it_rides_out_one_lost_fix_stops_for_more_and_goes_on(source):
    rover = Rover(source).run(8)
    rover.sky = False
    assert rover.run(2).commands[-1].speed > 0
    assert rover.run(1).commands[-1] == Command()
    assert rover.controller.stopped_by == "its pose is stale"
    rover.sky = True
    rover.run(40).assert_arrived(SETTINGS.tolerance)


def test_a_reset_of_the_odometry_does_not_move_the_pose():
    rover = Rover("odometry").run(8.5)
    rover.odometry = Pose(0.0, 0.0, 0.0)
    rover.run(40).assert_arrived(SETTINGS.tolerance)
    assert (np.max(rover.errors, axis=0) < [0.15, 0.1]).all()


def test_a_clock_that_jumps_back_waits_for_a_new_fix():
    reckoning = Rover("imu").run(3).reckoning
    reckoning.compass(0.0, 0.0, 5.0)
    assert reckoning.pose(5.0) is None
    reckoning.fix(3 + 4j, 1.0, 5.0, 5.0)
    assert reckoning.pose(5.0) == Pose(3.0, 4.0, pytest.approx(-DECLINATION))
