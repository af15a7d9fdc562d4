"""Samples that break a naive kriging solver."""

import tracemalloc

import numpy as np
import pytest

from field_estimation.errors import InputError
from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging.factor import factorise
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.model.trend import TERMS

POINTS = np.random.default_rng(0).uniform(0, 10, (30, 2))
VALUES = np.sin(POINTS[:, 0] / 2) + POINTS[:, 1] / 5
TARGETS = np.random.default_rng(1).uniform(0, 10, (50, 2))


def model_of(name="matern32", noise=0.0, **others):
    return Model(Kernel(name, 2.0), 1.0, noise, **others)


def assert_same_map(first, second):
    first, second = first.predict(TARGETS, 0.0), second.predict(TARGETS, 0.0)
    np.testing.assert_allclose(first.mean, second.mean, atol=1e-9)
    np.testing.assert_allclose(first.variance, second.variance, atol=1e-9)


@pytest.mark.parametrize("time", [None, Kernel("exponential", 5.0)])
def test_noise_free_repeats_count_as_one_sample_at_their_mean(time):
    model = model_of(time=time, variance_dof=5)
    twice = Posterior(model, [*POINTS, *POINTS], [*(VALUES + 1), *(VALUES - 1)], 1.0)
    assert_same_map(twice, Posterior(model, POINTS, VALUES, 1.0))
    assert twice.warnings == []


@pytest.mark.parametrize("trend", ["constant", "linear"])
@pytest.mark.parametrize("noise", [0.0, 0.1])
@pytest.mark.parametrize("count", [1, 50])
def test_a_parked_robot_gives_a_level_map(trend, noise, count):
    values = 7 + np.random.default_rng(0).normal(0, 0.3, count)
    posterior = Posterior(model_of(noise=noise, trend=trend), [[3.0, 4.0]] * count, values)
    found = posterior.predict([[3.0, 4.0], *TARGETS])
    np.testing.assert_allclose(found.mean, values.mean())
    assert found.variance[0] == pytest.approx(noise / count, abs=1e-9)
    assert np.isfinite(found.variance).all()
    assert any("trend_variance" in text for text in posterior.warnings) == (trend == "linear")


def test_samples_in_a_line_leave_the_slope_across_it_unknown():
    along = np.linspace(0, 10, 12)
    posterior = Posterior(model_of(trend="linear"), np.column_stack([along, along]), 2 * along)
    found = posterior.predict([[5.0, 5.0], [0.0, 10.0]])
    np.testing.assert_allclose(found.mean, 10.0)
    assert found.variance[0] < 1 < 1000 < found.variance[1]
    assert "in a line" in posterior.warnings[0]


@pytest.mark.parametrize("dof", [None, 4])
def test_a_constant_field_is_mapped_as_constant(dof):
    found = Posterior(model_of(variance_dof=dof), POINTS, np.full(30, 1e6)).predict(TARGETS)
    np.testing.assert_allclose(found.mean, 1e6, rtol=1e-12)
    assert np.all(found.variance > 0)


def test_readings_that_are_not_finite_are_skipped_and_counted():
    posterior = Posterior(model_of(), POINTS, [np.nan, np.inf, -np.inf, None, *VALUES[4:]])
    assert posterior.skipped == 4
    assert posterior.warnings == ["Skipped 4 readings that are not finite."]
    assert_same_map(posterior, Posterior(model_of(), POINTS[4:], VALUES[4:]))


@pytest.mark.parametrize("trend", TERMS)
def test_with_no_usable_reading_the_map_is_the_prior(trend):
    model = model_of(trend=trend, mean=3.0, variance_dof=4)
    found = Posterior(model, POINTS, np.full(30, np.nan)).predict(TARGETS)
    assert np.all(found.mean == 3)
    assert np.all((found.variance >= 1) & np.isfinite(found.variance))


@pytest.mark.parametrize("variance", [0.01, 1.0, 100.0])
@pytest.mark.parametrize("deviation", [0.01, 0.1, 1.0])
@pytest.mark.parametrize("layout", ["track", "patch"])
def test_close_noisy_readings_with_no_noise_in_the_model_do_not_swing(layout, deviation, variance):
    rng, index = np.random.default_rng(0), np.arange(200)
    if layout == "track":
        points = np.column_stack([0.03 * index, 5 + rng.normal(0, 0.01, 200)])
    else:
        points = 5 + 0.03 * np.column_stack([index % 20, index // 20])
    values = 20 + np.sin(points[:, 0]) + rng.normal(0, deviation, 200)
    posterior = Posterior(Model(Kernel("gaussian", 2.0), variance, 0.0), points, values)
    assert np.abs(posterior.predict(points).mean - values.mean()).max() < np.ptp(values)
    # Far off, a smooth kernel rightly carries a slope on, so compare with knowing the true noise.
    informed = Posterior(Model(Kernel("gaussian", 2.0), variance, deviation**2), points, values)
    found, expected = posterior.predict(TARGETS), informed.predict(TARGETS)
    assert np.all(np.abs(found.mean - expected.mean) < np.ptp(values) + np.sqrt(expected.variance))
    assert "Set the sensor's real noise" in posterior.warnings[0]


@pytest.mark.parametrize("name", SHAPES)
def test_noise_free_samples_are_interpolated_and_the_variance_is_never_negative(name):
    posterior = Posterior(model_of(name, trend="linear"), POINTS, VALUES)
    found = posterior.predict(POINTS)
    np.testing.assert_allclose(found.mean, VALUES, atol=1e-8)
    assert np.all((found.variance >= 0) & (found.variance < 1e-10))
    assert posterior.warnings == []


def test_a_matrix_that_is_not_finite_is_refused_and_not_retried_for_ever():
    with pytest.raises(InputError, match="not finite"):
        factorise(np.full((2, 2), np.nan), 0.0)


def peak_megabytes(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_a_million_pixels_take_bounded_memory():
    rng = np.random.default_rng(0)
    posterior = Posterior(model_of("wendland"), rng.uniform(0, 10, (100, 2)), rng.normal(size=100))
    pixels = np.mgrid[0:10:1000j, 0:10:1000j].reshape(2, -1).T
    found, peak = peak_megabytes(lambda: posterior.predict(pixels))
    assert peak < 100  # the whole matrix of correlations would take 800
    np.testing.assert_allclose(found.mean[-3:], posterior.predict(pixels[-3:]).mean)


@pytest.mark.parametrize("jitter", [0.0, 0.01])
def test_120000_samples_take_bounded_memory_and_a_long_stop_crowds_out_none(jitter):
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(5, jitter, (119_700, 2)), rng.uniform(0, 10, (300, 2))])
    values = np.sin(points[:, 0] / 2) + rng.normal(0, 0.03, len(points))
    model = model_of("matern52", 0.001)
    found, peak = peak_megabytes(lambda: Posterior(model, points, values).predict(TARGETS))
    assert peak < 200  # the whole matrix of correlations would take 115,000
    moving = Posterior(model, points[-300:], values[-300:]).predict(TARGETS)
    assert found.variance.mean() < 1.02 * moving.variance.mean()
    assert np.all(np.abs(found.mean - np.sin(TARGETS[:, 0] / 2)) < 4 * np.sqrt(found.variance))
