"""Transforms, against kriging of transformed readings and against numerical integration."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from field_estimation.model.bins import bin_streams
from field_estimation.model.fitting.fit import fit
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model
from field_estimation.model.thinning import merge_closest
from field_estimation.model.transform import noise_in_readings, transformed

PLAIN = Model(Kernel("matern32", 3.0), 0.6, 0.02)
RNG = np.random.default_rng(0)
POINTS, OTHERS = RNG.uniform(0, 10, (2, 30, 2))
READINGS = np.exp(2 * np.sin(POINTS[:, 0] / 2) - 2 + RNG.normal(0, 0.1, 30))
PAIRS = {"log": (np.log, np.exp), "sqrt": (np.sqrt, lambda z: np.maximum(z, 0) ** 2)}
QUANTILES = norm.ppf((np.arange(100_000) + 0.5) / 100_000)[:, None]


@pytest.mark.parametrize("name", PAIRS)
def test_a_map_is_that_of_the_transformed_readings_brought_back(name):
    forward, back = PAIRS[name]
    field = Posterior(replace(PLAIN, transform=name), POINTS, READINGS).predict(OTHERS)
    latent = Posterior(PLAIN, POINTS, forward(READINGS)).predict(OTHERS)
    draws = back(latent.mean + QUANTILES * np.sqrt(latent.variance))
    np.testing.assert_allclose(field.mean, draws.mean(axis=0), rtol=1e-3)
    np.testing.assert_allclose(field.variance, draws.var(axis=0), rtol=1e-2)
    np.testing.assert_allclose(field.interval(), np.quantile(draws, [0.025, 0.975], 0), atol=2e-3)
    for level in (-1.0, 0.0, 0.2):
        np.testing.assert_allclose(
            field.probability_above(level), (draws > level).mean(0), atol=1e-4
        )
    np.testing.assert_array_equal(field.some([3]).interval()[0], field.interval()[0][[3]])


@pytest.mark.parametrize("name", PAIRS)
def test_noise_is_brought_back_too(name):
    forward, back = PAIRS[name]
    found = noise_in_readings(name, np.array([9.0]), np.zeros(1), np.array([0.04]))
    assert found[0] == pytest.approx(back(forward(9.0) + 0.2 * QUANTILES).var(), rel=1e-3)


def test_the_fit_describes_the_transformed_field():
    found = fit(POINTS, READINGS, given={"transform": "log"})
    assert found.section == fit(POINTS, np.log(READINGS)).section | {"transform": "log"}


def test_zero_is_half_of_the_least_reading_and_a_negative_one_is_reported():
    np.testing.assert_allclose(transformed("log", np.array([0, 4, 8.0])), np.log([2, 4, 8]))
    posterior = Posterior(replace(PLAIN, transform="log"), POINTS, np.r_[-3, 0, READINGS[2:]])
    assert "1 of 30 is negative, down to -3" in posterior.warnings[0]
    assert (posterior.predict(OTHERS).interval()[0] > 0).all()


def test_many_zeros_under_a_log_are_reported():
    values = np.arange(30) % 3
    assert "try model.transform: sqrt" in "".join(
        Posterior(replace(PLAIN, transform="log"), POINTS, values).warnings
    )
    assert not Posterior(replace(PLAIN, transform="sqrt"), POINTS, values).warnings


def test_places_and_bins_average_the_transformed_readings():
    places = np.array([[0, 0, 0, 1, 1], [0, 0, 1, 100, 1], [9, 9, 0, 0, 1.0]])
    merged = merge_closest(replace(PLAIN, transform="log"), places, 2)
    np.testing.assert_allclose(merged[:, 3], [10, 0])
    times = np.arange(5000.0)
    stream = np.c_[times, 0 * times, 0 * times, 5 * np.exp(RNG.normal(size=5000))]
    bins = bin_streams([stream], Lag(), {"transform": "log"})
    assert bins.rows[:, 3].mean() == pytest.approx(5, rel=0.06)  # the plain mean is 8.2
    assert bins.noise_variance == pytest.approx(1, rel=0.1)
