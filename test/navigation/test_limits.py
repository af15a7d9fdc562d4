"""What must hold of every strategy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chaos import OBSTRUCTED
from field_estimation.errors import InputError
from field_estimation.network.messages import Sample
from field_estimation.registry import NAMES, least_range
from fleet import Run
from support import small_mission

MOVING = ["adaptive", "lawnmower", "random"]
AREAS = [
    [[0, 0], [10, 0], [10, 8], [0, 8]],
    [[0, 0], [9, 1], [3, 7]],
    [[0, 0], [14, 9], [13, 10.5], [-1, 1.5]],
    [[1, 0], [4, 0], [5, 2], [4, 4], [1, 4], [0, 2]],
]
HUDDLE = [[1, 1], [1.5, 1], [1, 1.5], [1.5, 1.5]]


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=6)
@given(
    seed=st.integers(0, 1000),
    polygon=st.sampled_from(AREAS),
    robots=st.integers(1, 5),
    stations=st.integers(1, 3),
    steps=st.integers(1, 6),
    max_step=st.sampled_from([0.3, 1.5, 20.0]),
    separation=st.sampled_from([0.0, 0.2, 0.7]),
    kernel=st.sampled_from(["exponential", "gaussian", "spherical"]),
    stop=st.booleans(),
)
def test_limits_hold_along_whole_tracks(
    name, motion, seed, polygon, robots, stations, steps, max_step, separation, kernel, stop
):
    mission = small_mission(
        seed=seed,
        strategy__name=name,
        area__polygon=polygon,
        robots={"count": robots, "max_step": max_step, "separation": separation, "motion": motion},
        stations__count=stations,
        schedule__steps=steps,
        model__space__kernel=kernel,
        faults=[{"target": "robot_1", "event": "stop", "after_step": 2}] * (stop and steps > 2),
    )
    run = Run(mission)
    run.assert_within_limits()
    assert len(run.record.samples) == robots * steps - len(mission.faults) * (steps - 2)


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
@pytest.mark.parametrize("name", MOVING)
def test_a_huddle_gets_past_a_silent_robot_which_later_resumes(name, motion):
    faults = [
        {"target": "robot_4", "event": "stop", "after_step": 1},
        {"target": "robot_4", "event": "resume", "after_step": 6},
    ]
    robots = {"start": HUDDLE, "max_step": 1.5, "separation": 0.4, "motion": motion}
    run = Run(small_mission(strategy__name=name, robots=robots, schedule__steps=9, faults=faults))
    run.assert_within_limits()
    assert [s.step for s in run.record.samples if s.sender == "robot_4"] == [1, 7, 8, 9]
    legs = np.linalg.norm(np.diff(run.places(), axis=1), axis=-1)
    assert legs[3, :6].max() == 0
    assert legs[3, 6:].sum() > 1.0
    assert legs[:3, :6].sum(axis=1).min() > 3.0


@pytest.mark.parametrize("name", MOVING)
def test_a_run_repeats_exactly_and_is_the_same_at_a_utm_origin(name):
    def run(origin):
        polygon = (np.array([[0, 0], [10, 0], [10, 8], [0, 8]]) + origin).tolist()
        return Run(small_mission(strategy__name=name, area__polygon=polygon, schedule__steps=8))

    origin = np.array([470121.37, 5118838.81])
    first, again, moved = run(0), run(0), run(origin)
    np.testing.assert_array_equal(first.places(), again.places())
    assert [s.value for s in first.record.samples] == [s.value for s in again.record.samples]
    shift = moved.mission.origin - origin
    np.testing.assert_allclose(moved.places() + shift, first.places(), rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", MOVING)
def test_the_least_radio_range_is_enough(name):
    long_and_thin = {
        "strategy__name": name,
        "area__polygon": [[0, 0], [24, 0], [24, 3], [0, 3]],
        "model__space": {"kernel": "spherical", "length": 2.0},
        "robots__count": 5,
        "stations__count": 4,
    }
    least = least_range(small_mission(**long_and_thin))
    assert least < 8
    run = Run(small_mission(**long_and_thin, radio__range=least))
    run.assert_within_limits()
    assert len(run.said(Sample)) == 25
    assert np.linalg.norm(np.diff(run.places(), axis=1), axis=-1).mean() > 0.8
    assert all(held.residual < 1e-3 for held in run.record.estimates.values())


@pytest.mark.parametrize("name", MOVING)
@pytest.mark.parametrize("index", range(len(OBSTRUCTED)))
def test_limits_hold_among_obstacles(name, index):
    motion = ["unicycle", "ideal"][index % 2]
    robots = {"count": 3, "max_step": 1.5, "separation": 0.6, "motion": motion}
    run = Run(small_mission(strategy__name=name, area=OBSTRUCTED[index], robots=robots))
    run.assert_within_limits()
    assert np.linalg.norm(np.diff(run.places(), axis=1), axis=-1).mean() > 0.6


@pytest.mark.parametrize("name", sorted(set(NAMES) - {*MOVING, "static"}))
def test_a_strategy_that_needs_a_convex_area_says_why(name):
    with pytest.raises(InputError, match=f"{name} needs a convex area with no holes, because it"):
        small_mission(strategy__name=name, area=OBSTRUCTED[0])
