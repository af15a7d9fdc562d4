"""Fitting a model: on draws from known ones, on awkward samples, and on public surveys."""

import runpy
from dataclasses import replace

import numpy as np
import pytest

from field_estimation.errors import InputError
from field_estimation.mission.model import check_partial
from field_estimation.model.fitting.fit import fit
from field_estimation.model.fitting.likelihood import Likelihood
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis
from support import ROOT, shared, small_mission

TRUE = Model(Kernel("matern32", 2.0), 4.0, 0.04)
ROWS = np.random.default_rng(0).uniform(0, 10, (200, 3))
POINTS, TIMES = ROWS[:, :2], ROWS[:, 2]


def covariance(model, rows):
    return model.variance * model.correlation(rows, rows) + model.noise_variance * np.eye(len(rows))


def draw(model, rows=ROWS):
    normal = np.random.default_rng(1).normal(size=len(rows))
    return 20 + np.linalg.cholesky(covariance(model, rows)) @ normal


VALUES = draw(TRUE)


def test_the_likelihood_is_that_of_the_contrasts():
    F = Basis.around("linear", ROWS)(ROWS)
    A = np.linalg.svd(F)[0][:, 3:]
    model = replace(TRUE, variance=1.0, time=Kernel("exponential", 5.0))
    C, z = A.T @ covariance(model, ROWS) @ A, A.T @ VALUES
    expected = np.linalg.slogdet(C)[1] + np.linalg.slogdet(F.T @ F)[1], z @ np.linalg.solve(C, z)
    assert Likelihood(ROWS, VALUES, "linear").terms(model) == pytest.approx(expected, rel=1e-5)


def test_cross_validation_is_kriging_without_the_sample():
    given = {"space": {"kernel": "matern32", "length": 2}, "variance": 4, "noise_variance": 0.04}
    points, values = POINTS[:30], VALUES[:30]
    found = fit(points, values, TIMES[:30], given)
    assert (found.model, found.fitted) == (TRUE, [])
    errors = [
        values[i] - Posterior(TRUE, points[others], values[others]).predict(points[i]).mean[0]
        for i, others in enumerate(~np.eye(30, dtype=bool))
    ]
    np.testing.assert_allclose(np.sort(found.validation.errors), np.sort(errors), atol=1e-4)


def test_a_plain_model_is_found_with_no_drift_or_anisotropy():
    found = fit(POINTS, VALUES, TIMES)
    model = found.model
    assert (model.time, model.space.ratio, found.warnings) == (None, 1, [])
    assert model.space.range(0.5) == pytest.approx(TRUE.space.range(0.5), rel=0.4)
    assert 0.01 < model.noise_variance < 0.16
    assert 0.9 < found.validation.coverage < 0.99
    np.testing.assert_allclose(found.variogram.modelled[:5], found.variogram.measured[:5], rtol=0.5)


def test_drift_is_found():
    found = fit(POINTS, draw(replace(TRUE, time=Kernel("matern32", 5.0))), TIMES).model
    assert found.time.range(0.5) == pytest.approx(Kernel("matern32", 5.0).range(0.5), rel=0.5)


def test_anisotropy_is_found_and_the_section_makes_a_mission():
    found = fit(POINTS, draw(replace(TRUE, space=Kernel("matern32", 4.0, None, 120.0, 0.3))))
    assert found.model.space.angle == pytest.approx(120, abs=10)
    assert found.model.space.ratio == pytest.approx(0.3, abs=0.1)
    assert small_mission(model=found.section).model == found.model


@pytest.mark.parametrize(
    "given",
    [
        {"space": {"kernel": "wendland", "taper": 50.0}, "trend": "linear", "variance_dof": 5},
        {"space": {"length": 1.23456789}, "variance": 3.3333333},
        {"noise_variance": 0.0512345, "trend": "known", "mean": 20.0},
        {"time": {"kernel": "cubic"}, "space": {"anisotropy": {"angle": 5, "ratio": 0.9}}},
    ],
)
def test_what_is_given_is_kept(given):
    found = fit(POINTS[:80], VALUES[:80], TIMES[:80], check_partial(given))
    for key, value in given.items():
        kept = found.section[key]
        assert kept == (kept | value if isinstance(value, dict) else value)
    assert found.validation.rmse < 0.7 * VALUES.std()


def test_origin_units_and_row_order_change_nothing():
    first = fit(POINTS, VALUES, TIMES).model
    second = fit(1000 * POINTS[::-1] + [470121, 5118838], VALUES[::-1] / 10 + 7, TIMES[::-1] + 2e9)
    assert second.model.space.name == first.space.name
    assert second.model.space.length == pytest.approx(1000 * first.space.length, rel=2e-3)
    assert second.model.noise_variance == pytest.approx(first.noise_variance / 100, rel=2e-3)


@pytest.mark.parametrize(
    ("points", "values", "reason"),
    [
        ([[3, 4]], [7], "one sample"),
        ([[3, 4]] * 50, VALUES[:50], "at one place"),
        (POINTS[:3], VALUES[:3], "only 3 places"),
        (POINTS, [0.1] * 200, "every reading is the same"),
    ],
)
def test_samples_that_show_no_kernel_give_a_map_and_a_warning(points, values, reason):
    found = fit(points, values, np.arange(len(values)))
    assert "could not be fitted" in found.warnings[0]
    assert reason in found.warnings[0]
    field = Posterior(found.model, points, values).predict(POINTS)
    assert np.all(np.abs(field.mean - np.mean(values)) <= np.ptp(values) + 1e-9)
    assert np.all(np.isfinite(field.variance) & (field.variance > 0))


def test_readings_that_are_not_finite_are_left_out():
    spoilt = fit(POINTS[:40], [np.nan, np.inf, *VALUES[2:40]])
    assert spoilt.section == fit(POINTS[2:40], VALUES[2:40]).section
    with pytest.raises(InputError, match="No reading"):
        fit(POINTS[:2], [np.nan, np.nan])


def test_a_runaway_length_is_bounded_and_its_intervals_hold():
    values = POINTS @ [1.0, 0.5] + np.random.default_rng(2).normal(0, 0.1, 200)
    found = fit(POINTS[:100], values[:100])
    assert found.model.space.length <= 30
    assert "held at 3 times" in found.warnings[0]
    field = Posterior(found.model, POINTS[:100], values[:100]).predict(POINTS[100:])
    deviation = np.sqrt(field.variance + found.model.noise_variance)
    assert deviation.max() < 0.2
    assert np.mean(np.abs(field.mean - values[100:]) < 1.96 * deviation) > 0.85


def test_close_noisy_readings_with_the_noise_set_to_zero_stay_in_range():
    points = np.column_stack([0.03 * np.arange(200), np.zeros(200)])
    values = np.sin(points[:, 0]) + np.random.default_rng(0).normal(0, 0.1, 200)
    found = fit(points, values, None, {"space": {"kernel": "gaussian"}, "noise_variance": 0})
    assert found.model.noise_variance == 0
    assert "readings are noisy" in found.warnings[0]
    mean = Posterior(found.model, points, values).predict(points + 0.015).mean
    assert np.abs(mean - np.sin(points[:, 0])).max() < 0.2


def test_120000_samples_are_fitted():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 10, (120_000, 2))
    values = np.sin(points).sum(axis=1) + rng.normal(0, 0.1, len(points))
    found = fit(points, values, None, {"space": {"kernel": "matern52"}})
    assert found.model.noise_variance == pytest.approx(0.01, rel=0.15)


def test_a_partial_section_is_checked():
    with pytest.raises(InputError, match="Did you mean 'length'"):
        check_partial({"space": {"lenght": 2}})
    with pytest.raises(InputError, match="needs the samples' times"):
        fit(POINTS, VALUES, None, {"time": {}})


@pytest.mark.slow
def test_public_surveys_meet_their_targets():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "holdout.py"))
    shares = {}
    for name, rows, out in benchmark["public"](shared("data")):
        if name in (*benchmark["TARGETS"], "ozone", "lake_2"):
            found, _, rmse, covered = benchmark["hold_out"](rows[~out], rows[out])
            assert rmse <= benchmark["TARGETS"].get(name, rows[out, 3].std() / 1.5), name
            assert (found.model.time is not None) == (name == "ozone"), name
            shares[name] = covered
    # The lake's hardest fold and its easiest, which one variance must serve alike.
    folds = shares.pop("lake_2"), shares.pop("lake")
    assert min(folds) >= 0.85
    assert all(0.88 <= share <= 0.98 for share in (*shares.values(), np.mean(folds))), shares
