import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from field_estimation.model.kernels import distances
from field_estimation.network.messages import Consensus, Jor, Plan, Sample, Waypoints
from field_estimation.registry import load_mission
from field_estimation.strategies.adaptive import distant_goals
from field_estimation.strategies.adaptive.ascent import Ascent
from field_estimation.strategies.adaptive.pace import pace_of
from field_estimation.strategies.adaptive.paths import PathSpace
from fleet import Run
from support import shared, small_mission

STATIC = {"space": {"kernel": "matern32", "length": 2.5}, "variance": 1.0, "noise_variance": 0.01}


def legs_of(paths):
    return np.linalg.norm(np.diff(paths, axis=-2), axis=-1)


@given(angle=st.floats(0, 6.3), max_step=st.floats(0.2, 30), length=st.integers(2, 17))
def test_alternatives_keep_to_the_limits(angle, max_step, length):
    mission = small_mission(area__polygon=[[0, 0], [20, 1], [3, 5]], robots__max_step=max_step)
    space, heading = PathSpace(mission, pace_of(mission)), np.array([np.cos(angle), np.sin(angle)])
    path = space.carry_on(mission.robots.starts[0], np.empty((0, 2)), length, heading)
    choices = space.alternatives(path, angle % 1)
    assert np.all(choices[:, 0] == mission.robots.starts[0])
    assert legs_of(choices).max() <= 1.002 * max_step
    outside = shapely.distance(shapely.Polygon(mission.bounds), shapely.points(choices))
    assert outside.max() <= 0.001 * max_step


def test_ascent_finds_the_constrained_optimum():
    mission = small_mission()
    start, weights = np.array([1.0, 1.0]), np.array([[0.2], [1.0], [0.3], [3.0]])
    wishes = np.array([[1.0, 4.0], [4.0, 1.0], [2.0, 5.0], [9.0, 6.0]])
    best = minimize(
        lambda x: np.sum(weights * (x.reshape(4, 2) - wishes) ** 2),
        wishes.ravel(),
        constraints={
            "type": "ineq",
            "fun": lambda x: 1.5 - legs_of(np.vstack([start, x.reshape(4, 2)])),
        },
    )
    ascent, path = Ascent(PathSpace(mission, pace_of(mission)), 4, 0.4), np.tile(start, (5, 1))
    for _ in range(40):
        path = ascent.improve(path, weights * (wishes - path[1:]))
    np.testing.assert_allclose(path[1:].ravel(), best.x, atol=0.03)


@pytest.mark.parametrize("changes", [{}, {"model": STATIC}], ids=["drifting", "static"])
def test_it_beats_every_baseline(changes):
    scores = {
        name: Run(small_mission(strategy__name=name, schedule__steps=10, **changes)).result.score
        for name in ("adaptive", "lawnmower", "random", "static")
    }
    assert scores["adaptive"] < scores["lawnmower"] < scores["random"] < scores["static"]


def test_a_robot_in_covered_ground_leaves_for_distant_uncertainty(monkeypatch):
    # Five robots cover one end of a corridor. The one at the back sees only their ground, as the
    # rest is beyond its horizon and its station's peers. Then the four in front stop.
    mission = small_mission(
        area__polygon=[[0, 0], [30, 0], [30, 1], [0, 1]],
        model={
            **STATIC,
            "space": {"kernel": "wendland", "length": 3.0},
            "time": {"kernel": "matern32", "length": 1e6},  # so that there is no itinerary
            "trend": "known",
            "mean": 0,
        },
        robots={
            "start": [[x, 0.5] for x in (0.5, 3, 6, 9, 12)],
            "max_step": 1.0,
            "separation": 0,
            "motion": "ideal",
        },
        stations__count=6,
        schedule__steps=30,
        strategy={"name": "adaptive", "horizon": 2, "exchanges": 3},
        faults=[{"target": f"robot_{n}", "event": "stop", "after_step": 7} for n in (2, 3, 4, 5)],
    )
    run = Run(mission)
    x = run.places()[..., 0]
    assert np.diff(x[0, 7:21]).min() > 0.95  # at full speed, over all that the others covered
    assert x[0, -1] > x[1:].max() + 3
    monkeypatch.setattr(distant_goals, "MARGIN", np.inf)
    assert run.result.score < Run(mission).result.score


def test_the_others_take_over_the_ground_of_a_silent_robot():
    robots = {"start": [[1, 4], [9, 4]], "max_step": 1.5, "separation": 0.4, "motion": "ideal"}
    both = {"robots": robots, "model": STATIC, "schedule__steps": 14}
    both["strategy"] = {"name": "adaptive", "horizon": 3}
    stop = [{"target": "robot_2", "event": "stop", "after_step": 1}]
    together, alone = Run(small_mission(**both)), Run(small_mission(**both, faults=stop))
    ground = together.places()[1]
    before, after = (distances(ground, run.places()[0]).min(axis=1) for run in (together, alone))
    assert after.mean() < 0.75 * before.mean()
    assert all("robot_2" not in plan.robots for plan in alone.said(Plan) if plan.step > 1)


def test_stations_talk_only_to_those_that_matter_to_their_cell():
    mission = small_mission(
        area__polygon=[[0, 0], [40, 0], [40, 4], [0, 4]],
        model__space={"kernel": "spherical", "length": 2.0},
        robots__count=6,
        stations__count=8,
        strategy={"name": "adaptive", "horizon": 3},
    )
    run, middle = Run(mission), {f"station_{n + 1}": 2.5 + 5 * n for n in range(8)}

    def cells_apart(*kinds):
        pairs = [(m.sender, name) for m in run.said(kinds) for name in m.recipients]
        return {round(abs(middle[a] - middle[b]) / 5) for a, b in pairs}

    assert all(m.recipients for m in run.said((Jor, Consensus, Plan, Sample, Waypoints)))
    assert cells_apart(Jor, Consensus) == {1}  # the kernel ends within the next cell
    assert cells_apart(Plan) == {1, 2}  # and three steps of 1.5 m add one more
    for sample in run.said(Sample):
        assert all(abs(middle[name] - sample.x) <= 2.5 + 2.0 for name in sample.recipients)
    places = dict(zip(mission.robots.names, run.places(), strict=True))
    assert len(run.said(Waypoints)) == 6 * 4
    for message in run.said(Waypoints):
        (robot,) = message.recipients
        assert abs(middle[message.sender] - places[robot][message.step - 1, 0]) <= 2.5 + 1e-6


def test_delay_and_loss_change_nothing_while_plans_arrive_in_time():
    lossy = Run(small_mission(radio={"delay": 0.01, "loss": 0.2}))
    np.testing.assert_array_equal(lossy.places(), Run(small_mission()).places())


def test_a_radio_too_slow_to_finish_planning_still_gives_a_safe_and_useful_run():
    changes = {"radio": {"delay": 0.3, "loss": 0.02}, "schedule__steps": 10}
    slow, walk = (Run(small_mission(strategy__name=n, **changes)) for n in ("adaptive", "random"))
    slow.assert_within_limits()
    assert max(plan.round for plan in slow.said(Plan)) < 20
    assert slow.result.score < walk.result.score


def test_at_most_30_rounds_lie_between_a_sample_and_its_waypoint():
    run = Run(small_mission(stations__count=4))
    # The robots' positions, their cells, the plans, and the waypoints.
    assert 2 + (max(plan.round for plan in run.said(Plan)) + 1) + 1 <= 30


def test_the_volcano_mission():
    run = Run(load_mission(shared("missions/volcano.yaml")))
    run.assert_within_limits()
    assert run.result.summary["mean_variance"] <= 2.4
    assert run.result.summary["rmse"] <= 3.0
    assert max(run.record.rounds().values()) <= 100


@pytest.mark.slow
def test_the_papers_mission():
    run = Run(load_mission(shared("missions/paper.yaml")))
    run.assert_within_limits()
    assert run.result.score <= 0.745
    assert max(run.record.rounds().values()) <= 100
