"""The posterior against dense textbook formulas, which share no algebra with it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

from field_estimation.errors import InputError
from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.model.trend import TERMS

MODEL = Model(Kernel("matern32", 3.0), 2.0, 0.1, time=Kernel("exponential", 40.0), mean=1.5)
RNG = np.random.default_rng(0)
ROWS, TARGETS = (RNG.uniform(0, [10, 10, 50], (count, 3)) for count in (25, 7))
VALUES = 3 + 0.4 * ROWS[:, 0] + RNG.normal(size=25)


def correlation(model, a, b):
    return model.space(cdist(a[:, :2], b[:, :2])) * model.time(cdist(a[:, 2:], b[:, 2:]))


def basis(model, rows):
    return np.column_stack([np.ones(len(rows)), rows[:, :2] + model.origin])[
        :, : TERMS[model.trend]
    ]


def predict(model, count=None):
    rows = ROWS[:count]
    posterior = Posterior(model, rows[:, :2], VALUES[:count], rows[:, 2])
    return posterior.predict(TARGETS[:, :2], TARGETS[:, 2])


@pytest.mark.parametrize("count", [0, 1, 25])
@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("trend", TERMS)
def test_unknown_variance_is_the_conditional_of_a_multivariate_t(trend, name, count):
    q, nu = 2.0, 5.0
    model = replace(
        MODEL, space=Kernel(name, 3.0), trend=trend, trend_variance=0.7, variance_dof=nu
    )
    model = replace(model, origin=(20.0, -5.0))
    rows, y = np.vstack([ROWS[:count], TARGETS]), VALUES[:count] - model.mean
    F = basis(model, rows)
    joint = correlation(model, rows, rows) + 0.7 * F @ F.T
    inverse = np.linalg.inv(joint[:count, :count] + 0.1 / q * np.eye(count))
    cross = joint[count:, :count]
    mean = model.mean + cross @ inverse @ y
    phi = np.diag(joint[count:, count:] - cross @ inverse @ cross.T)
    expected = stats.t(nu + count, mean, np.sqrt((q * nu + y @ inverse @ y) / (nu + count) * phi))

    found = predict(model, count)
    assert found.dof == nu + count
    np.testing.assert_allclose(found.mean, mean, rtol=1e-8)
    np.testing.assert_allclose(found.conditional_variance, phi, rtol=1e-8)
    np.testing.assert_allclose(found.variance, expected.var(), rtol=1e-8)
    np.testing.assert_allclose(found.interval(0.9), expected.interval(0.9), rtol=1e-7)


@pytest.mark.parametrize("dof", [None, 5.0])
@pytest.mark.parametrize("trend", TERMS)
def test_a_flat_prior_is_the_kriging_system_with_lagrange_multipliers(trend, dof):
    model, size = replace(MODEL, trend=trend, variance_dof=dof), TERMS[trend]
    K, F = correlation(model, ROWS, ROWS) + 0.05 * np.eye(25), basis(model, ROWS)
    inverse = np.linalg.inv(np.block([[K, F], [F.T, np.zeros((size, size))]]))
    right = np.vstack([correlation(model, ROWS, TARGETS), basis(model, TARGETS).T])
    y = np.append(VALUES - model.mean, np.zeros(size))
    mean, phi = model.mean + y @ inverse @ right, 1 - np.diag(right.T @ inverse @ right)
    if dof is None:
        expected = stats.norm(mean, np.sqrt(2.0 * phi))
    else:
        left = dof + 25 - size
        expected = stats.t(left, mean, np.sqrt((2.0 * dof + y @ inverse @ y) / left * phi))

    found = predict(model)
    np.testing.assert_allclose(found.mean, mean, rtol=1e-10)
    np.testing.assert_allclose(found.variance, expected.var(), rtol=1e-10)
    np.testing.assert_allclose(found.interval(), expected.interval(0.95), rtol=1e-7)


@pytest.mark.parametrize("trend", TERMS)
def test_the_fleets_sums_give_the_same_parameters(trend):
    model = replace(MODEL, trend=trend, variance_dof=5.0)
    direct = Posterior(model, ROWS[:, :2], VALUES, ROWS[:, 2]).parameters
    B = np.column_stack([direct.basis(ROWS), VALUES - model.mean])
    sums = B.T @ np.linalg.solve(correlation(model, ROWS, ROWS) + 0.05 * np.eye(25), B)
    found = Parameters.from_sums(model, direct.basis, sums, 25)
    np.testing.assert_allclose(found.beta, direct.beta)
    np.testing.assert_allclose(found.spread @ found.spread.T, direct.spread @ direct.spread.T)
    assert (found.variance, found.dof) == pytest.approx((direct.variance, direct.dof))


@given(
    st.sampled_from(list(SHAPES)),
    st.sampled_from(list(TERMS)),
    st.floats(-1e6, 1e6),
    st.sampled_from([1e-6, 0.3048, 1e5]),
    st.sampled_from([1e-9, 1.0, 1e9]),
)
def test_origins_and_units_do_not_matter(name, trend, shift, unit, gain):
    model = replace(MODEL, space=Kernel(name, 3.0), trend=trend, variance_dof=5.0)
    other = replace(
        model,
        space=Kernel(name, 3.0 * unit),
        time=Kernel("exponential", 40.0 * unit),
        variance=2.0 * gain**2,
        noise_variance=0.1 * gain**2,
        mean=1.5 * gain,
    )
    rows, targets = (ROWS + shift) * unit, (TARGETS + shift) * unit
    posterior = Posterior(other, rows[:, :2], VALUES * gain, rows[:, 2])
    found, expected = posterior.predict(targets[:, :2], targets[:, 2]), predict(model)
    np.testing.assert_allclose(found.mean / gain, expected.mean, atol=1e-8)
    np.testing.assert_allclose(found.variance / gain**2, expected.variance, atol=1e-8)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Posterior(MODEL, ROWS, VALUES, 0.0), r"shape \(n, 2\)"),
        (lambda: Posterior(MODEL, ROWS[:, :2], VALUES), "give the times"),
        (lambda: Posterior(MODEL, ROWS[:, :2], VALUES[1:], 0.0), "one value for each"),
        (lambda: Posterior(MODEL, ROWS[:, :2], VALUES, [1, 2]), "one for each of 25"),
        (lambda: Posterior(MODEL, [[0, 0], [np.nan, 1]], [1, 2], 0.0), "Point 1"),
        (lambda: predict(MODEL).interval(95), "between 0 and 1"),
        (lambda: replace(MODEL, trend="liner"), "Did you mean 'linear'"),
        (lambda: replace(MODEL, variance_dof=2), "variance_dof"),
        (lambda: replace(MODEL, noise_variance=-1), "noise_variance"),
        (lambda: replace(MODEL, variance=1e-200, noise_variance=1e200), "noise_variance"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_mean_of_readings_with_its_count_gives_the_map_of_them_all():
    rng = np.random.default_rng(0)
    model = Model(Kernel("matern32", 0.5), 2.0, 0.3, trend="known", mean=4.0)
    places, counts, targets = rng.random((3, 2)), np.array([1, 5, 2]), rng.random((6, 2))
    owners, readings = np.repeat(range(3), counts), rng.normal(4.0, size=8)
    whole = Posterior(model, places[owners], readings).predict(targets)
    means = np.bincount(owners, readings) / counts
    merged = Posterior(model, places, means, _counts=counts).predict(targets)
    np.testing.assert_allclose([merged.mean, merged.variance], [whole.mean, whole.variance])
