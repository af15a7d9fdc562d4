import runpy

import numpy as np
import pytest
from scipy import stats

from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField
from field_estimation.simulation.fields.spectra import wavenumber
from support import ROOT

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "coverage.py"))
DRIFTING = Model(
    Kernel("exponential", 3.0, taper=5.0),
    2.0,
    time=Kernel("gaussian", 10.0),
    trend="linear",
    mean=7.0,
    trend_variance=0.05,
)


def draw(model, seed, corner=(0, 0)):
    return RandomField(model, np.array(corner), np.random.default_rng(seed))


@pytest.mark.parametrize("dof", [None, 5.0], ids=["known variance", "unknown variance"])
@pytest.mark.parametrize("kernel", ["exponential", "gaussian", "matern52", "spherical"])
def test_95_percent_intervals_hold_the_truth_93_to_97_percent_of_the_time(kernel, dof):
    model = BENCHMARK["model_for"](kernel, dof)
    assert 0.93 < np.mean([BENCHMARK["coverage"](model, seed) for seed in range(100)]) < 0.97


def test_a_field_is_one_draw_whatever_order_it_is_asked_in():
    rows = np.random.default_rng(0).uniform(0, 10, (300, 3))
    together, other = draw(DRIFTING, 1)(rows[:, :2], rows[:, 2]), draw(DRIFTING, 1)
    singly = [other(row[None, :2], row[2])[0] for row in rows[::-1]]
    np.testing.assert_array_equal(singly[::-1], together)
    assert np.abs(draw(DRIFTING, 2)(rows[:, :2], rows[:, 2]) - together).max() > 1


def test_the_grid_is_the_same_field():
    field, x, y = draw(DRIFTING, 1, (3, 4)), np.linspace(0, 9, 7), np.linspace(2, 5, 4)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    np.testing.assert_allclose(field.on_grid(x, y, 3.0).ravel(), field(points, 3.0), atol=1e-9)
    grids = field.on_grid(x, y, np.array([3.0, 8.0])).reshape(2, -1)
    np.testing.assert_allclose(grids, [field(points, 3.0), field(points, 8.0)], atol=1e-9)


def test_a_static_field_does_not_change():
    field = draw(Model(Kernel("cubic", 2.0), 1.0), 1)
    assert field(np.ones((1, 2)), 0.0) == field(np.ones((1, 2)), 1e4)


@pytest.mark.parametrize("name", SHAPES)
def test_each_spectrum_transforms_back_into_its_kernel(name):
    k, r = wavenumber(name, (np.arange(20_000) + 0.5) / 20_000), np.linspace(0, 3, 31)
    back = np.sinc(np.outer(r, k) / np.pi).mean(axis=1)
    np.testing.assert_allclose(back, Kernel(name, 1.0)(r), atol=1e-3)


def test_draws_have_the_models_mean_and_covariance():
    rows = np.array(
        [[0, 0, 0], [1e-3, 0, 0], [0, 1, 0], [3, 1, 0], [0, 0, 9], [2, 2, 5], [9, 0, 0]]
    )
    draws = np.array([draw(DRIFTING, seed)(rows[:, :2], rows[:, 2]) for seed in range(600)])
    F = np.column_stack([np.ones(len(rows)), rows[:, :2]])
    covariance = 2.0 * (DRIFTING.correlation(rows, rows) + 0.05 * F @ F.T)
    # Whitening magnifies any error in the difference between the two close points.
    white = np.linalg.solve(np.linalg.cholesky(covariance), (draws - 7).T)
    np.testing.assert_allclose(white @ white.T / 600, np.eye(len(rows)), atol=0.18)
    assert stats.kstest(white.ravel(), "norm").pvalue > 0.01


def test_an_unknown_variance_is_drawn_from_its_prior():
    model = Model(Kernel("cubic", 2.0), 2.0, variance_dof=6)
    variances = [draw(model, seed).variance for seed in range(300)]
    assert stats.kstest(variances, stats.invgamma(3, scale=6).cdf).pvalue > 0.01


def test_a_streams_quick_values_are_the_fields():
    field, rng = draw(DRIFTING, 1), np.random.default_rng(0)
    points, times = rng.uniform(0, 1000, (100, 2)), rng.uniform(0, 1e4, 100)
    np.testing.assert_allclose(field.quickly(points, times), field(points, times), atol=2e-6)


def test_a_kernel_with_no_spectrum_is_named():
    with pytest.raises(NotImplementedError, match="cauchy has no spectrum"):
        wavenumber("cauchy", np.array([0.5]))
