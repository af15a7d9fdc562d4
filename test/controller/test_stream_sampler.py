import math

import numpy as np
import pytest

from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.controller.stream_sampler import StreamSampler
from support import small_mission

MISSION = small_mission(sensor={"rate": 50, "offset": [0.0, 1.0]})


@pytest.fixture
def sampler():
    """A sampler that has taken its first step, after which the robot drives east at 1 m/s."""
    sampler = StreamSampler("robot_1", MISSION, Settings.read(MISSION, lambda _, usual, __: usual))
    sampler.measure(10.0, Pose(10, 0, 0))
    return sampler


def locate(sampler, *times):
    for time in times:
        sampler.add_pose(time, Pose(time, 0, 0))


def test_a_reading_gets_the_pose_of_its_stamp_however_late_either_comes(sampler):
    locate(sampler, *np.arange(10.2, 15.1, 0.2))
    for time in (11.03, 14.91, 15.07):
        sampler.add_reading(time, time)
    np.testing.assert_allclose(sampler.batch(15.1).readings[:, 1:3], [[11.03, 1], [14.91, 1]])
    locate(sampler, *np.arange(15.2, 20.1, 0.2))
    assert sampler.batch(19.0) is None
    np.testing.assert_allclose(sampler.batch(20.0).readings, [[15.07, 15.07, 1, 15.07]])


def test_readings_with_one_stamp_stay_apart_and_the_sample_is_the_last_finite_one(sampler):
    locate(sampler, 19.5, 20.0)
    for value in (1.0, 2.0, math.nan):
        sampler.add_reading(19.75, value)
    assert len(np.unique(sampler.batch(20.0).readings[:, 0])) == 3
    taken = sampler.measure(20.0, Pose(20, 0, 0))
    assert (taken.x, taken.y, taken.value) == pytest.approx((19.75, 1, 2), abs=1e-4)
    assert taken.route.tolist() == [[20, 0]]


def test_readings_in_a_gap_of_the_poses_are_left_out_and_counted(sampler):
    locate(sampler, 10.5, 16.0, 16.5, 20.0)
    for time in (10.25, 12.0, 14.0, 16.25):
        sampler.add_reading(time, 0.0)
    assert sampler.batch(20.0).readings[:, 0].tolist() == [10.25, 16.25]
    sampler.measure(20.0, Pose(20, 0, 0))
    assert "lost 2 readings" in sampler.problem
