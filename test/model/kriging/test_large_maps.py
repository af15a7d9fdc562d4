"""The short cuts for many points and for smooth kernels, against a plain solve."""

import numpy as np
import pytest

from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging import exact, low_rank, posterior, whitening
from field_estimation.model.kriging.exact import Kriging
from field_estimation.model.kriging.low_rank import LowRankKriging
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model

RNG = np.random.default_rng(0)
ROWS = RNG.uniform(0, 10, (300, 3))
VALUES = np.sin(ROWS[:, 0]) * np.cos(ROWS[:, 1]) + RNG.normal(0, 0.1, len(ROWS))
GRID = np.mgrid[3:6:25j, -1:2:25j, 4:5].reshape(3, -1).T


@pytest.fixture
def always_divided(monkeypatch):
    monkeypatch.setattr(exact, "worth_dividing", lambda _, rows: len(rows) >= len(GRID))
    monkeypatch.setattr(whitening, "_POINTS_A_BLOCK", 160)
    monkeypatch.setattr(whitening.PointBlock, "pays", True)


def assert_blocks_change_nothing(model, rows, targets):
    exact = Kriging(model, rows, VALUES)
    (mean, phi), (plain_mean, plain_phi) = exact.at(targets), exact.at(targets[1:])
    np.testing.assert_allclose(mean[1:], plain_mean, rtol=0, atol=1e-7)
    np.testing.assert_allclose(phi[1:], plain_phi, rtol=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        *(Model(Kernel(name, 2.0), 1.0, 0.01) for name in SHAPES),
        Model(Kernel("matern52", 2.0), 1.0, trend="known"),
        Model(Kernel("gaussian", 0.01), 1.0),
        Model(Kernel("spherical", 0.02), 1.0),
        Model(Kernel("matern32", 3.0, 4.0, 30.0, 0.2), 2.0, 0.01, Kernel("cubic", 5.0), "linear"),
    ],
)
def test_blocks_give_the_plain_map(always_divided, model):
    assert_blocks_change_nothing(model, ROWS, GRID)


@pytest.mark.parametrize("squash", [(1, 1, 1), (1, 0, 1), (0, 0, 1)])
def test_blocks_suit_a_far_origin_a_line_and_one_place(always_divided, squash):
    far = np.array([470121.0, 5118838.0, 0.0])
    model = Model(Kernel("matern32", 2.0), 1.0, 0.01)
    assert_blocks_change_nothing(model, ROWS + far, GRID * squash + far)


def test_points_at_several_times_are_not_divided():
    rows = np.zeros((10_000, 3))
    assert whitening.worth_dividing(rows, rows)
    assert not whitening.worth_dividing(rows, rows + np.eye(len(rows), 3))


@pytest.mark.parametrize("trend", ["known", "constant", "linear"])
def test_a_smooth_kernel_needs_few_features(trend):
    model = Model(Kernel("gaussian", 4.0), 2.0, 0.01, trend=trend, variance_dof=4)
    y = VALUES + 1e6 * (trend != "known")
    found, exact = LowRankKriging.attempt(model, ROWS, y), Kriging(model, ROWS, y)
    assert len(found.pivots) < len(ROWS) * 0.7
    np.testing.assert_allclose(found.at(GRID), exact.at(GRID), rtol=0, atol=1e-4)
    assert found.parameters.variance == pytest.approx(exact.parameters.variance)


@pytest.mark.parametrize(("length", "warned"), [(8.0, False), (0.5, True)])
def test_patches_under_a_smooth_kernel_come_with_a_warning(monkeypatch, length, warned):
    monkeypatch.setattr(posterior, "MOST_EXACT", 100)
    monkeypatch.setattr(low_rank, "_CANDIDATES", 200)
    found = Posterior(Model(Kernel("gaussian", length), 1.0, 0.01), ROWS[:, :2], VALUES)
    assert any("in patches" in warning for warning in found.warnings) == warned
