import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.model.screening.outliers import Outlier, find_outliers, outliers_along
from support import shared


def lanes(per_lane=50):
    x = np.concatenate([np.linspace(0, 120, per_lane)[:: (-1) ** lane] for lane in range(7)])
    return np.column_stack([x, np.repeat(np.arange(7) * 12.0, per_lane), np.arange(len(x))])


def scattered(count=200, seed=0):
    return np.c_[np.random.default_rng(seed).uniform(0, [120, 72], (count, 2)), np.zeros(count)]


def hills(rows, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.04, len(rows))
    return 9 + 2 * np.cos(rows[:, 0] / 25) * np.sin(rows[:, 1] / 19) + rows[:, 0] / 80 + noise


def screen(rows, values):
    return find_outliers(rows, values, [np.arange(len(rows))])


LAYOUTS = pytest.mark.parametrize("rows", [lanes(), scattered()], ids=["lanes", "scattered"])


@LAYOUTS
def test_spikes_of_either_sign_are_found_and_nothing_else(rows):
    values, spikes = hills(rows), [0, 41, 130, len(rows) - 1]
    values[spikes] += [6, -5, 4000, 7]
    found = screen(rows, values)
    assert np.flatnonzero(found).tolist() == spikes
    assert set(found[spikes]) == {Outlier.SPIKE}


def test_a_pair_of_spikes_on_a_track_is_no_hot_spot():
    values = hills(lanes())
    values[[70, 71]] += [20, 24]
    assert np.flatnonzero(screen(lanes(), values)).tolist() == [70, 71]


def test_a_spike_is_found_where_the_logger_repeats_each_reading():
    rows = lanes(250)
    values = np.repeat(hills(rows)[::5], 5)
    values[600:605] += 10
    assert np.flatnonzero(screen(rows, values)).tolist() == list(range(600, 605))


@pytest.mark.parametrize("code", [0, 655.35])
def test_runs_of_one_impossible_value_are_dropouts(code):
    values, lost = hills(lanes()), np.r_[20:34, 120, 200:203, 260:262]
    values[lost] = code
    found = screen(lanes(), values)
    assert np.flatnonzero(found).tolist() == lost.tolist()
    assert set(found[lost]) == {Outlier.DROPOUT}


@pytest.mark.parametrize(
    ("rows", "width"),
    [(lanes(), 1.8), (lanes(), 4), (scattered(), 6)],
    ids=["narrow", "wide", "any"],
)
@pytest.mark.parametrize("height", [-8, 50])
def test_a_hot_spot_stays(rows, width, height):
    spot = height * np.exp(-np.sum((rows[:, :2] - [61, 36]) ** 2, axis=1) / 2 / width**2)
    assert not screen(rows, hills(rows) + spot).any()


def test_a_boulder_a_cliff_and_a_ditch_stay():
    rows = lanes()
    boulder, cliff = np.isin(rows[:, 2], [80, 81, 82]), rows[:, 0] > 70
    assert not screen(rows, hills(rows) - 5 * boulder + 30 * cliff).any()
    grid = np.c_[np.reshape(np.mgrid[:20, :20].T, (-1, 2)) * 4.0, np.zeros(400)]
    assert not screen(grid, hills(grid) - 6 * (grid[:, 0] == 40)).any()


@LAYOUTS
def test_the_ends_of_a_sensors_range_are_no_dropouts(rows):
    values = hills(rows)
    assert not screen(rows, np.where(values < 8.8, 0, values)).any()
    assert not screen(rows, np.minimum(values, 10.5)).any()
    assert not screen(rows, np.maximum(values - 10.5, 0)).any()


def test_fixed_sensors_are_compared_at_the_same_time():
    places, days = scattered(30)[:, :2], np.arange(20.0)
    rows = np.c_[np.tile(places, (20, 1)), np.repeat(days, 30)]
    values = hills(rows) + 100 * (rows[:, 2] == 7) + 5 * np.sin(rows[:, 2])
    assert not find_outliers(rows, values).any()  # a storm, which all of them saw
    values[400] += 60
    assert np.flatnonzero(find_outliers(rows, values)).tolist() == [400]


def test_under_one_reading_in_500_of_random_fields_is_rejected():
    rng, rejected, total = np.random.default_rng(1), 0, 0
    for draw in range(200):
        rows = lanes(30) if draw % 2 else scattered(120, draw)
        kernel = Kernel(("exponential", "matern32", "gaussian")[draw % 3], rng.uniform(5, 50))
        K = Model(kernel, 1.0, 0.0).correlation(rows, rows) + 1e-8 * np.eye(len(rows))
        values = np.linalg.cholesky(K) @ rng.normal(size=len(rows))
        values += rng.normal(0, rng.choice([0, 0.05, 0.5]), len(rows))
        found = screen(rows, np.exp(values) if draw % 5 == 0 else values)
        rejected, total = rejected + np.count_nonzero(found), total + len(rows)
    assert rejected <= total / 500


@pytest.mark.parametrize(
    ("file", "column"),
    [
        *(("meuse/meuse.csv", metal) for metal in ("zinc", "cadmium")),
        *(("holdout/sic2004_train.csv", day) for day in ("dayx", "joker")),
        ("holdout/sic97_observed.csv", "rainfall"),
    ],
)
def test_public_data_are_left_alone(file, column):
    table = np.genfromtxt(shared(f"data/{file}"), delimiter=",", names=True)
    assert not screen(np.c_[table["x"], table["y"], 0 * table["x"]], table[column]).any()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([0.0, 1.0, 1.5, -3.0, 1e12, np.nan]) | st.floats(-9, 9), max_size=40),
    st.sampled_from([0.0, 1.0]),
)
def test_any_readings_get_a_verdict_and_most_are_kept(values, spread):
    values = np.array(values)
    rows = scattered(len(values)) * spread
    for found in (screen(rows, values), outliers_along(rows[:, :2], values)):
        assert not found[np.isnan(values)].any()
        assert np.count_nonzero(found) <= 0.6 * len(values)


@LAYOUTS
def test_units_and_origin_change_nothing(rows):
    values = hills(rows)
    values[[33, 150]] += 9
    moved = rows * [1e-3, 1e-3, 60] + [470121, 5118838, 1.7e9]
    assert screen(moved, 1e6 * values + 7).tolist() == screen(rows, values).tolist()


def test_one_run_of_minus_one_among_positive_readings_is_a_dropout():
    values = hills(lanes())
    values[110:117] = -1
    found = screen(lanes(), values)
    assert np.flatnonzero(found).tolist() == list(range(110, 117))
    assert set(found[110:117]) == {Outlier.DROPOUT}


def test_a_track_may_end_on_the_flank_of_a_peak_but_not_on_a_lone_spike():
    rows, values = lanes()[:40], hills(lanes())[:40]
    assert not outliers_along(rows[:, :2], values + np.r_[np.zeros(38), 2, 9]).any()
    assert outliers_along(rows[:, :2], values + np.r_[np.zeros(39), 9])[-1]
