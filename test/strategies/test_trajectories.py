"""The generalized multicircumcenter algorithm."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from field_estimation.controller.settings import Settings
from field_estimation.model.design.correlation_distance import CorrelationDistance
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.registry import load_mission
from field_estimation.strategies.trajectories import history
from field_estimation.strategies.trajectories.centring import Problem, centre_path
from field_estimation.strategies.trajectories.limits import Limits
from field_estimation.strategies.trajectories.messages import Trajectory
from field_estimation.studies.papers.trajectories.trace import Trace
from fleet import Run
from support import shared, small_mission

SQUARE = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
DISTANCE = CorrelationDistance(Model(Kernel("matern32", 2.0), 1.0))
CELLS = [SQUARE + np.array([1.0, 0.0]), SQUARE[:0], SQUARE + np.array([8.0, 0.0])]
SITES = np.array([[0.3, 0.4, 0.0], [1.0, -0.5, 0.0], [2.0, 0.5, 0.0]])
ANCHORED = Limits(20 * SQUARE, 20 * SQUARE, 2.0, np.zeros(2))


def mission_with(seed=1, **overrides):
    return small_mission(seed=seed, strategy={"name": "trajectories", "iterations": 6}, **overrides)


def assert_descends(trace):
    for planning in trace.plannings():
        assert planning.rise <= 1e-9
        assert planning.excess <= 1e-9


def test_the_jacobian_matches_finite_differences():
    problem = Problem(DISTANCE.phi, SITES, CELLS, ANCHORED, 3.0)
    z = problem.start + np.random.default_rng(0).normal(0, 0.05, len(problem.start))
    np.testing.assert_allclose(problem.jacobian(z), approx_fprime(z, problem.slack), atol=1e-5)


@pytest.mark.parametrize(
    ("max_step", "anchor", "first", "last"),
    [(2.0, np.zeros(2), 2.0, 6.0), (2.0, None, 2.5, 6.5), (np.inf, None, 1.0, 8.0)],
)
def test_a_path_is_centred_as_far_as_its_limits_let_it(max_step, anchor, first, last):
    path = centre_path(DISTANCE, SITES, CELLS, Limits(20 * SQUARE, 20 * SQUARE, max_step, anchor))
    np.testing.assert_allclose(path[[0, 2]], [[first, 0], [last, 0]], atol=0.02)


@pytest.mark.parametrize(
    "overrides",
    [
        {"model__space__kernel": "gaussian"},
        {"model__space__kernel": "spherical", "robots__motion": "unicycle"},
        {"model__time": None, "schedule__steps": 8, "strategy__horizon": 3},
        {"model__time": None, "strategy__anchors": False},
        {"model__time": None, "strategy__constrained": False},
        {"robots": {"start": [[2, 2], [2, 2]], "max_step": 1.5, "separation": 0}},
    ],
)
def test_h_never_rises_and_every_iterate_is_feasible(overrides):
    trace = Trace(mission_with(**overrides))
    assert_descends(trace)
    assert trace.plannings()[0].levels[-1] < trace.plannings()[0].levels[0]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_samples_cover_better_than_the_baselines(seed):
    ours = Trace(mission_with(seed, model__time=None)).final_level
    for name in ("circumcenter", "random"):
        other = small_mission(seed=seed, model__time=None, strategy__name=name)
        assert ours < Trace(other).final_level


def test_the_fleet_replans_when_a_robot_leaves_and_when_it_returns():
    trace = Trace(load_mission(shared("missions/trajectories.yaml"), {"strategy.iterations": 5}))
    plannings = trace.plannings()
    assert [len(planning.robots) for planning in plannings] == [8, 7, 7, 8, 8]
    assert [len(planning.levels) - 1 for planning in plannings] == [5, 5, 1, 5, 1]
    assert plannings[1].levels[-1] < plannings[1].levels[0]
    assert_descends(trace)


@pytest.mark.parametrize(("speed", "ticks_short"), [(0.4, 0), (0.3, 1)], ids=["easy", "hurried"])
def test_a_slow_radio_cuts_the_iterations_short_and_robots_still_drive(speed, ticks_short):
    """Talk leaves 6.7 s. At 0.3 m/s the turn and the step take 6.1 s, and then whole ticks of 0.4 s
    and the last one at rest cost more than is left. At 0.4 m/s there is time to arrive.
    """
    robots = {"robots__motion": "unicycle", "robots__max_speed": speed}
    mission = mission_with(radio__delay=0.9, schedule__steps=3, **robots)
    run = Run(mission)
    said = [m for m in run.said(Trajectory) if (m.sender, m.step) == ("robot_1", 1)]
    assert 1 < len(said) < 7
    assert {message.recipients for message in said} == {("robot_2", "robot_3")}
    limits = Settings.simulated(mission)
    allowed = 2 * limits.tolerance + ticks_short * speed / limits.control_rate
    assert np.hypot(*(run.places()[0, 1] - said[-1].path[0])) <= allowed


def test_the_history_is_bounded_keeps_the_newest_and_ignores_order():
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.uniform(-1, 1, (3000, 2)), np.arange(3000)])
    nonsense = np.array([[np.nan, 0, 1], [0, 0, 9999]])
    kept = history.merge(3000, rows[:1000], rows[500:], nonsense)
    assert history.MAX_TAKEN / 2 < len(kept) <= history.MAX_TAKEN
    np.testing.assert_array_equal(kept[0], rows[-1])
    np.testing.assert_array_equal(kept, history.merge(3000, rows[::-1]))
    squares = np.floor((rows[:, :2] + 1) * 2)
    newest = [rows[(squares == square).all(axis=1), 2].max() for square in np.ndindex(4, 4)]
    assert set(newest) <= set(kept[:, 2])
