"""The built-in simulator's unicycle obeys the stop rules of a real robot."""

import numpy as np
import pytest

from field_estimation.navigation.navigator import Navigator
from field_estimation.network.messages import Progress, Sample
from field_estimation.network.onboard import Odometry
from field_estimation.results.failures import failures
from fleet import Run
from support import small_mission


def unicycles(**overrides):
    return small_mission(robots__motion="unicycle", strategy={"name": "random"}, **overrides)


def test_a_faulty_plan_is_stopped_at_a_wall_and_the_agent_reports_why(monkeypatch):
    def through_the_wall(self, *args, **kwargs):
        return np.array([[4.0, 4.0], [5.4, 4.0]])

    monkeypatch.setattr(Navigator, "leg", through_the_wall)
    wall = [[4.8, 1], [4.9, 1], [4.9, 7], [4.8, 7]]
    mission = unicycles(area__holes=[wall], robots__count=1, robots__start=[[4, 4]])
    run = Run(mission)
    assert 4.4 < max(pose.x for pose in run.said(Odometry)) <= 4.8 - mission.robots.clearance
    reason = "robot_1 stopped on its way, because it is about to break its clearance."
    assert any(reason in report.trouble for report in run.said(Progress))
    assert any(reason in sentence for sentence in failures(run.record))


def test_a_blind_unicycle_samples_on_time_as_its_sensor_has_answered():
    mission = unicycles(faults=[{"target": "robot_1", "event": "blind", "after_step": 2}])
    own = [sample for sample in Run(mission).said(Sample) if sample.sender == "robot_1"]
    assert np.isnan([sample.value for sample in own]).tolist() == [False] * 2 + [True] * 3
    waits = [sample.stamp - mission.schedule.due(sample.step) for sample in own]
    assert waits == pytest.approx([0] * 5)


def test_a_slow_mission_takes_no_more_ticks_than_a_quick_one():
    poses = [len(Run(unicycles(schedule__period=each)).said(Odometry)) for each in (1.0, 3600.0)]
    assert poses[0] == poses[1]


def test_a_unicycle_that_arrives_early_samples_when_the_step_is_due():
    run = Run(unicycles())
    assert all(sample.t == run.mission.schedule.due(sample.step) for sample in run.said(Sample))
