"""`adaptive` goes where the objective needs it, and is judged against the truth."""

import numpy as np
import pytest

from field_estimation.network.messages import Roll
from field_estimation.strategies.adaptive import revision
from fleet import Run
from support import small_mission

#: The larger leak is the farther from the start. Their peaks are 60 and 100.
LEAKS = [
    {"position": [7, 6], "intensity": 60 * 4 * np.pi * 3},
    {"position": [31, 18], "intensity": 100 * 4 * np.pi * 3},
]
LEVEL = {"kind": "level", "value": 30.0}


def yard(**overrides):
    settings = {
        "area": {"polygon": [[0, 0], [40, 0], [40, 24], [0, 24]]},
        "schedule": {"steps": 20, "period": 8.0},
        "robots": {"start": [[1, 1], [3, 1]], "max_step": 5, "separation": 0.5, "motion": "ideal"},
        "stations": {"count": 2},
        "sensor": {"rate": 0.5},
        "model": None,
        "strategy": {"name": "adaptive", "exchanges": 4},
        "field": {"kind": "diffusion", "diffusivity": 3, "noise_variance": 1, "sources": LEAKS},
        "map": {"resolution": 0.5},
    }
    return small_mission(**settings | overrides)


def answer(**overrides):
    run = Run(yard(**overrides))
    run.assert_within_limits()
    return run.result.summary["objective"]


def test_it_outlines_a_level_better_than_the_lawnmower():
    mown = answer(objective=LEVEL, strategy={"name": "lawnmower"})
    assert answer(objective=LEVEL)["area_misjudged"] < 0.75 * mown["area_misjudged"]


def test_it_passes_the_first_leak_for_the_larger_one_though_a_station_fails():
    faults = [{"target": "station_2", "event": "crash", "after_step": 12}]
    found = answer(objective={"kind": "maximum"}, faults=faults)
    assert np.hypot(found["x"] - 31, found["y"] - 18) < 0.5
    assert found["value"] == pytest.approx(100, abs=2)


def test_it_finds_a_minimum_at_rest_round_an_obstacle(tmp_path):
    x, y = np.mgrid[0:41, 0:25].reshape(2, -1)
    hollow = -50 * np.exp(-((x - 28) ** 2 + (y - 8) ** 2) / 40)
    np.savetxt(tmp_path / "bed.csv", np.c_[x, y, hollow], "%g", ",", header="x,y,z", comments="")
    found = answer(
        objective={"kind": "minimum"},
        sensor=None,
        area__holes=[[[18, 4], [21, 4], [21, 18], [18, 18]]],
        field={"kind": "grid", "file": str(tmp_path / "bed.csv"), "noise_variance": 0.1},
    )
    assert np.hypot(found["x"] - 28, found["y"] - 8) < 1
    assert found["value"] == pytest.approx(-50, abs=1)


@pytest.mark.parametrize(
    "objective", [LEVEL | {"tolerance": 25.0}, {"kind": "maximum", "tolerance": 1.5}]
)
def test_it_ends_once_the_question_is_answered_but_not_before_its_survey(objective):
    run = Run(yard(objective=objective, schedule__steps=36))
    assert 18 < run.record.last_step < 34
    assert {roll.sender for roll in run.said(Roll) if roll.done} == {"station_1", "station_2"}
    assert run.result.summary["objective"]["tolerance_met"]


def test_a_given_model_that_expects_no_leak_does_not_end_the_search():
    model = {"space": {"kernel": "matern52", "length": 6}, "variance": 300, "noise_variance": 1}
    found = answer(objective={"kind": "level", "value": 70.0, "tolerance": 30.0}, model=model)
    assert found["regions"] == 1
    assert found["area_misjudged"] < 0.3 * found["area_above"]


def test_a_guessed_model_meets_no_tolerance():
    found = answer(objective=LEVEL | {"tolerance": 1e4}, schedule__steps=2, sensor=None)
    assert not found["tolerance_met"]


def test_no_reading_gives_no_answer():
    faults = [{"target": ["robot_1", "robot_2"], "event": "blind", "after_step": 0}]
    run = Run(yard(objective=LEVEL, schedule__steps=2, faults=faults))
    assert "objective" not in run.result.summary


def test_a_change_of_kind_keeps_a_tolerance_that_is_set_before_it():
    mission = yard(objective=LEVEL, objective__tolerance=2, objective__kind="maximum")
    assert (mission.objective.kind, mission.objective.tolerance) == ("maximum", 2)


def half_rough(path):
    """Write a field whose southern half has waves thirty times as high as its northern."""
    x, y = np.mgrid[0:40.1:0.5, 0:24.1:0.5].reshape(2, -1)
    rng = np.random.default_rng(1)
    waves = np.cos(np.c_[x, y] @ rng.normal(0, 0.5, (2, 60)) + rng.uniform(0, 7, 60)).sum(axis=1)
    z = waves * (0.03 + 1 / (1 + np.exp(2 * (y - 12))))
    np.savetxt(path, np.c_[x, y, z], "%g", ",", header="x,y,z", comments="")
    return {"kind": "grid", "file": str(path), "noise_variance": 1e-4}


@pytest.mark.slow
def test_a_map_spends_its_path_on_rough_ground(tmp_path):
    settings = {"field": half_rough(tmp_path / "ground.csv"), "schedule__steps": 30}
    free, even = (Run(yard(**settings, model=model)) for model in (None, {"stationary": True}))
    free.assert_within_limits()
    shares = [np.mean(run.places()[..., 1] < 12) for run in (free, even)]
    assert shares[0] > shares[1] + 0.05
    assert free.result.summary["rmse"] < 0.9 * even.result.summary["rmse"]


def test_a_given_model_is_never_revised():
    mission = small_mission(schedule__steps=30)
    assert not any(revision.is_due(mission, step) for step in range(1, 31))
