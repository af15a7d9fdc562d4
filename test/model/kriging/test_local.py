"""The map made in patches, against the exact one."""

import numpy as np
import pytest

from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging import posterior as posterior_module
from field_estimation.model.kriging.exact import Kriging
from field_estimation.model.kriging.local import LocalKriging
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model

RNG = np.random.default_rng(0)
ROWS = RNG.uniform(0, 10, (1300, 3)) * [1, 1, 0]
VALUES = np.sin(ROWS[:, 0]) * np.cos(ROWS[:, 1]) + RNG.normal(0, 0.1, len(ROWS))
TARGETS = RNG.uniform(-1, 11, (200, 3))
MODEL = Model(Kernel("matern32", 1.5), 1.0, 0.01)


@pytest.mark.parametrize(
    "model",
    [
        Model(Kernel("matern32", 2.0, None, 30.0, 0.5), 3.0, 0.03, trend="linear", variance_dof=4),
        Model(Kernel("exponential", 2.0), 1.0, 0.01, Kernel("exponential", 20.0), trend="known"),
    ],
)
def test_it_is_close_to_the_exact_map_and_shares_its_variance(model):
    rows = np.vstack([ROWS, ROWS[:100]])
    rows[:, 2] = rows[:, 0] * 977 % 10 if model.time else 0
    y = np.concatenate([VALUES, VALUES[:100] + 0.2])
    exact, local = Kriging(model, rows, y), LocalKriging(model, rows, y)
    (mean, phi), (found_mean, found_phi) = exact.at(TARGETS), local.at(TARGETS)
    assert np.abs((found_mean - mean) / np.sqrt(phi * exact.parameters.variance)).max() < 0.2
    np.testing.assert_allclose(found_phi, phi, rtol=0.03)
    assert local.parameters.variance == pytest.approx(exact.parameters.variance, rel=0.02)
    assert local.parameters.dof == exact.parameters.dof


def test_there_is_no_seam():
    model = Model(Kernel("gaussian", 2.0), 1.0, 0.01)  # on which patches disagree most
    line = np.linspace([-1, 0, 0], [11, 9, 0], 3000)
    error = LocalKriging(model, ROWS, VALUES).at(line)[0] - Kriging(model, ROWS, VALUES).at(line)[0]
    assert np.abs(np.diff(error)).max() < 0.03 * np.abs(error).max()


def test_every_sample_is_used():
    model = Model(Kernel("exponential", 2.0), 1.0)
    np.testing.assert_allclose(LocalKriging(model, ROWS, VALUES).at(ROWS)[0], VALUES, atol=1e-7)


def test_origin_and_row_order_change_nothing():
    far = np.array([470121.0, 5118838.0, 0.0])
    moved = LocalKriging(MODEL, ROWS[::-1] + far, VALUES[::-1]).at(TARGETS + far)
    np.testing.assert_allclose(moved, LocalKriging(MODEL, ROWS, VALUES).at(TARGETS), atol=1e-6)


def test_noisy_readings_with_no_noise_in_the_model_do_not_swing(monkeypatch):
    monkeypatch.setattr(posterior_module, "MOST_EXACT", 100)
    posterior = Posterior(Model(Kernel("gaussian", 2.0), 1.0), ROWS[:600, :2], VALUES[:600])
    assert np.abs(posterior.predict(ROWS[600:, :2]).mean - VALUES[600:]).max() < 1
    assert "Set the sensor's real noise" in posterior.warnings[0]
