from dataclasses import replace

import numpy as np
import pytest

from field_estimation.model.design.variance_reduction import Quadrature, VarianceReduction
from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model

RNG = np.random.default_rng(0)
PAST, PLAN = RNG.uniform(0, 10, (12, 3)), RNG.uniform([0, 0, 10], [10, 10, 20], (4, 3))
QUADRATURE = Quadrature(
    RNG.uniform(0, 10, (40, 2)), RNG.uniform(0.5, 2, 40), np.array([8.0, 14.0, 21.0])
)
BASE = Model(Kernel("matern32", 4.0), 2.0, 0.05, time=Kernel("matern32", 30.0))
MODELS = {
    "known": replace(BASE, trend="known"),
    "constant": BASE,
    "linear": replace(BASE, trend="linear"),
    "linear with a prior": replace(BASE, trend="linear", trend_variance=0.1),
    "static": replace(BASE, time=None),
}

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
every_kernel = pytest.mark.parametrize(
    "kernel",
    [
        *(Kernel(name, 4.0) for name in SHAPES),
        Kernel("exponential", 4.0, 6.0),
        Kernel("matern32", 5.0, None, 35.0, 0.4),
    ],
    ids=[*SHAPES, "tapered", "anisotropic"],
)


def posterior_of(model, rows):
    return Posterior(model, rows[:, :2], np.zeros(len(rows)), rows[:, 2])


def criterion_of(model, past=PAST):
    return VarianceReduction(model, QUADRATURE, past, posterior_of(model, past).parameters)


def integrated_variance(model, rows):
    posterior = posterior_of(model, rows)
    maps = [posterior.predict(QUADRATURE.points, time) for time in QUADRATURE.times]
    return np.mean([each.conditional_variance @ QUADRATURE.weights for each in maps])


@every_model
@every_kernel
def test_gain_is_the_fall_in_integrated_variance(model, kernel):
    model = replace(model, space=kernel)
    fall = integrated_variance(model, PAST) - integrated_variance(model, np.vstack([PAST, PLAN]))
    assert criterion_of(model).gain(PLAN) == pytest.approx(fall, rel=1e-8)


@pytest.mark.parametrize("name", ["known", "linear with a prior"])
def test_gain_with_no_past(name):
    model = MODELS[name]
    fall = integrated_variance(model, PAST[:0]) - integrated_variance(model, PLAN)
    assert criterion_of(model, PAST[:0]).gain(PLAN) == pytest.approx(fall, rel=1e-8)


@every_model
@every_kernel
def test_gradient_matches_finite_differences(model, kernel):
    criterion, expected = criterion_of(replace(model, space=kernel)), np.empty((len(PLAN), 2))
    for index in np.ndindex(expected.shape):
        step = np.zeros(PLAN.shape)
        step[index] = 1e-5
        expected[index] = (criterion.gain(PLAN + step) - criterion.gain(PLAN - step)) / 2e-5
    np.testing.assert_allclose(criterion.gradient(PLAN), expected, rtol=1e-5, atol=1e-7)


@every_model
@pytest.mark.parametrize("count", [0, 4])
def test_gains_beside_is_the_difference_of_two_gains(model, count):
    criterion, others = criterion_of(model), PLAN[:count]
    choices = np.random.default_rng(1).uniform([0, 0, 10], [10, 10, 20], (5, 3, 3))
    choices[2:, 0], choices[4] = choices[0, 0], choices[0]  # shared rows are worked out once
    before = criterion.gain(others) if count else 0.0
    expected = [criterion.gain(np.vstack([others, choice])) - before for choice in choices]
    np.testing.assert_allclose(criterion.gains_beside(others, choices), expected, rtol=1e-8)


@every_kernel
def test_repeating_a_noise_free_sample_gains_nothing_and_stays_finite(kernel):
    criterion = criterion_of(replace(BASE, space=kernel, noise_variance=0.0, time=None))
    repeats = PAST[[0, 0, 1]]
    assert abs(criterion.gain(repeats)) < 1e-3 * criterion.gain(PLAN)
    assert np.isfinite(criterion.gradient(repeats)).all()
