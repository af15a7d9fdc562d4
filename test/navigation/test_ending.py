"""Targets, budgets, and coming home."""

import numpy as np
import pytest

from fleet import Run
from support import small_mission

STATIC = {"model__time": None, "model__variance_dof": None, "schedule__steps": 40}


def driven(run):
    return np.linalg.norm(np.diff(run.places(), axis=1), axis=-1).sum(axis=1)


@pytest.mark.parametrize("separation", [0.0, 0.4])
def test_a_mission_ends_soon_after_its_worst_deviation_meets_the_target(separation):
    mission = small_mission(**STATIC, schedule__target_deviation=0.9, robots__separation=separation)
    run = Run(mission)
    last, summary = run.record.last_step, run.result.summary
    assert summary["max_variance"] <= 0.9**2 < run.result.snapshot(last - 3).map.variance.max()
    assert (summary["samples"], summary["target_met"], summary["warnings"]) == (3 * last, True, [])


def test_a_target_that_is_not_met_is_a_warning():
    summary = Run(small_mission(schedule__target_deviation=0.01)).result.summary
    assert (summary["steps"], summary["target_met"]) == (5, False)
    assert "target_deviation" in summary["warnings"][0]


@pytest.mark.parametrize("strategy", ["adaptive", "random"])
def test_no_robot_drives_past_its_budget_also_across_a_restart(strategy):
    faults = [
        {"target": "robot_1", "event": event, "after_step": step}
        for event, step in (("crash", 2.5), ("resume", 3.5))
    ]
    run = Run(
        small_mission(strategy__name=strategy, robots__budget=5, schedule__steps=12, faults=faults)
    )
    assert 4.8 < driven(run).min() <= driven(run).max() <= 5 + 1e-9


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
@pytest.mark.parametrize(
    "limit", [{"schedule__steps": 16}, {"robots__budget": 14}, {"schedule__target_deviation": 1.1}]
)
def test_robots_end_at_their_starts(limit, motion):
    robots = {"start": [[1, 1], [1.6, 1], [1, 1.6]], "max_step": 1.5, "separation": 0.4}
    robots |= {"motion": motion, "return_to_start": True}
    run = Run(small_mission(**STATIC | {"robots": robots} | limit))
    run.assert_within_limits()
    places = run.places()
    np.testing.assert_allclose(places[:, -1], places[:, 0], atol=0.08)
    assert 7 < driven(run).min() <= driven(run).max() <= run.mission.robots.budget
    assert (run.record.last_step < run.mission.schedule.steps) == ("target" in str(limit))


def test_a_robot_that_does_not_get_home_is_named():
    stall = [{"target": "robot_2", "event": "stall", "after_step": 3}]
    run = Run(small_mission(robots__return_to_start=True, schedule__steps=10, faults=stall))
    (warning,) = run.result.warnings
    assert warning.startswith("robot_2 ended")
