"""Positions that a receiver repeated, and those that only look so."""

import numpy as np
import pytest

from field_estimation.formats.survey import Survey
from field_estimation.survey.frozen import frozen_fixes, stuck_readings

CORNERS = np.array([[x, 10 * (i // 2)] for i, x in enumerate([0, 100, 100, 0] * 3)], dtype=float)
ALONG = np.append(0, np.cumsum(np.hypot(*np.diff(CORNERS, axis=0).T)))


def survey_of(times, driven, logged=None, **more):
    """A boat that has `driven` so far along lanes, while its receiver shows it at `logged`."""
    true, shown = (
        np.column_stack([np.interp(each, ALONG, axis) for axis in CORNERS.T])
        for each in (driven, driven if logged is None else logged)
    )
    noise = np.random.default_rng(0).normal(0, 0.01, len(times))
    return Survey(shown, np.sin(true[:, 0] / 22) + true[:, 1] / 30 + noise, times, **more)


@pytest.mark.parametrize(("rate", "fixes"), [(1, 1), (10, 10), (10, 1)])
@pytest.mark.parametrize(("start", "end"), [(10, 16), (60, 110), (35, 70)])
def test_a_frozen_fix_is_found_on_a_lane_and_round_a_turn(rate, fixes, start, end):
    times = np.arange(300 * rate) / rate
    fixed = np.floor(times * fixes + 1e-9) / fixes
    fixed[(times >= start) & (times < end)] = start
    found = frozen_fixes(survey_of(times, 2 * times, 2 * fixed))
    assert np.array_equal(found, (times >= start + 1 / fixes - 1e-9) & (times < end))


@pytest.mark.parametrize("fixes", [10, 1, 0.2])
def test_a_robot_that_stood_under_a_slow_receiver_loses_nothing(fixes):
    times = np.arange(3000) / 10
    fixed = np.floor(times * fixes + 1e-9) / fixes
    driven, logged = (np.interp(t, [0, 100, 160, 300], [0, 200, 200, 600]) for t in (times, fixed))
    assert not frozen_fixes(survey_of(times, driven, logged)).any()


def test_a_log_that_pauses_while_the_robot_moves_on_loses_nothing():
    times = np.append(np.arange(150.0), np.arange(200.0, 300))
    driven = np.interp(times, [0, 100, 150, 300], [0, 200, 200, 500])
    assert not frozen_fixes(survey_of(times, driven)).any()


def test_a_position_pinned_at_rest_loses_only_the_readings_after_setting_off():
    times = np.arange(3000) / 10
    driven = np.interp(times, [0, 100, 160, 300], [0, 110, 110, 264])
    logged = np.where((driven > 110) & (driven < 112), 110, driven)
    found = times[frozen_fixes(survey_of(times, driven, logged))]
    assert (found.min(), found.max()) == pytest.approx((160, 161.8), abs=0.2)


def test_each_robot_has_its_own_track():
    times = np.repeat(np.arange(200.0), 2)
    driven = np.tile([0, 200], 200) + 2 * times
    stuck = (times > 20) & (times < 40) & (np.arange(400) % 2 == 0)
    survey = survey_of(times, driven, np.where(stuck, 40, driven), robots=["a", "b"] * 200)
    assert np.array_equal(frozen_fixes(survey), stuck)


def test_a_reading_that_is_held_on_the_move_is_stuck():
    survey = survey_of(np.arange(300.0), 2 * np.arange(300.0))
    survey.values[120:140] = survey.values[120]
    assert np.flatnonzero(stuck_readings(survey)).tolist() == list(range(121, 140))


@pytest.mark.parametrize(
    "change",
    [
        lambda v: v.round(1),
        lambda v: v.clip(0.3, 1.5),
        lambda v: np.repeat(v[::10], 10),
        lambda v: np.where(np.abs(v - 1) < 0.3, 0.7, v),
    ],
    ids=["coarse", "saturated", "slow", "a terrace"],
)
def test_a_reading_that_only_repeats_is_not_stuck(change):
    survey = survey_of(np.arange(300.0), 2 * np.arange(300.0))
    survey.values[:] = change(survey.values)
    assert not stuck_readings(survey).any()
