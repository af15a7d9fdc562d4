"""Maps of ground that is rough in places, against fields whose roughness is known."""

from dataclasses import replace

import numpy as np
import pytest

from field_estimation.model.fitting.fit import fit
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import MOST_EXACT, Posterior
from field_estimation.model.kriging.residuals import Stretches
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField

MODEL = Model(Kernel("matern32", 6.0), 1.0, 0.001)
LOCAL = replace(MODEL, stationary=False)


def survey(count, seed, model=MODEL, calm=0.2, rough=2.0):
    """Return rows (x, y, t, reading), and 1,000 of the truth: calm in the west, rough east."""
    rng = np.random.default_rng(seed)
    rows = rng.uniform(0, 100, (count + 1000, 3))
    size = np.interp(rows[:, 0], [40, 60], [calm, rough])
    values = size * RandomField(model, np.zeros(2), rng).quickly(rows[:, :2], rows[:, 2])
    values[:count] += rng.normal(0, model.noise_variance**0.5, count)
    return np.split(np.column_stack([rows, values]), [count])


def mapped(model, seen, truth, **more):
    posterior = Posterior(model, seen[:, :2], seen[:, 3], seen[:, 2], **more)
    return posterior, posterior.predict(truth[:, :2], truth[:, 2])


def held(field, truth):
    low, high = field.interval()
    inside = (low <= truth[:, 3]) & (truth[:, 3] <= high)
    return inside[truth[:, 0] < 35].mean(), inside[truth[:, 0] > 65].mean()


@pytest.mark.parametrize(
    ("count", "time"), [(500, None), (700, Kernel("matern32", 150.0)), (MOST_EXACT + 100, None)]
)
def test_intervals_hold_on_calm_ground_and_on_rough(count, time):
    model = replace(MODEL, time=time)
    seen, truth = survey(count, 1, model)
    _, plain = mapped(model, seen, truth)
    posterior, local = mapped(replace(model, stationary=False), seen, truth)
    assert held(plain, truth)[1] < 0.8
    assert all(0.88 <= share <= 0.995 for share in held(local, truth))
    logs = np.log(posterior.scale_at(truth[:, :2]))
    found = logs[truth[:, 0] < 35].mean(), logs[truth[:, 0] > 65].mean()
    np.testing.assert_allclose(found, np.log([0.04, 4]), atol=0.7)
    np.testing.assert_array_equal(local.conditional_variance, plain.conditional_variance)


@pytest.mark.parametrize("seed", range(3))
def test_a_stationary_field_gets_the_stationary_map(seed):
    seen, truth = survey(300, seed, calm=1, rough=1)
    np.testing.assert_array_equal(*(mapped(m, seen, truth)[1].variance for m in (MODEL, LOCAL)))


def test_a_cell_is_scaled_against_the_fleets_variance():
    seen, truth = survey(600, 2)
    fleet, west = mapped(MODEL, seen, truth)[0].parameters, seen[seen[:, 0] < 35]
    cell, _ = mapped(LOCAL, west, truth, _parameters=fleet, _counts=np.full(len(west), 2.0))
    assert cell.scale_at([[15, 50]])[0] == pytest.approx(0.04, rel=0.6)


def test_a_residual_is_that_of_kriging_from_its_neighbours():
    seen, _ = survey(80, 3)
    rows, counts = seen[:, :3] * [1, 1, 0], np.linspace(1, 5, 80)
    stretches = Stretches(MODEL, rows, counts)
    found = stretches.residuals(MODEL, seen[:, 3])
    for index, (own, *others) in enumerate(stretches.members[:10]):
        _, field = mapped(MODEL, seen[others], seen[[own]], _counts=counts[others])
        assert found.errors[index] == pytest.approx(seen[own, 3] - field.mean[0])
        expected = field.variance[0] + MODEL.noise_variance / counts[own]
        assert found.field[index] + found.noise[index] == pytest.approx(expected)


def test_on_a_dense_track_a_stretch_is_left_out():
    x, y = np.meshgrid(np.arange(0, 100, 0.1), np.arange(0, 100, 10.0))
    rows = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    places = rows[Stretches(MODEL, rows, np.ones(len(rows))).members]
    assert np.median(np.linalg.norm(places[:, 1:] - places[:, :1], axis=2).min(axis=1)) > 2


def test_peaks_on_level_ground_are_mapped_better():
    rng = np.random.default_rng(0)
    rows = rng.uniform(0, 100, (1400, 3))
    peaks = (((30, 30), 90), ((70, 60), 50))
    values = 7 + sum(h * np.exp(-np.sum((rows[:, :2] - at) ** 2, 1) / 72) for at, h in peaks)
    seen, truth = np.split(np.column_stack([rows, values]), [400])
    seen[:, 3] += rng.normal(0, 2, 400)
    model = fit(seen[:, :2], seen[:, 3]).model
    plain, local = (mapped(replace(model, stationary=s), seen, truth)[1] for s in (True, False))
    assert not model.stationary
    assert np.std(local.mean - truth[:, 3]) < 0.75 * np.std(plain.mean - truth[:, 3])
    assert np.mean(held(local, truth)) > 0.9


def test_ridges_are_followed_whichever_way_they_run():
    west, east = (
        survey(600, 4, Model(Kernel("exponential", 60.0, None, angle, 0.15), 1.0, 1e-4), 0.5, 1.5)
        for angle in (45, 135)
    )
    seen, truth = (np.where(a[:, :1] < 50, a, b) for a, b in zip(west, east, strict=True))
    model = Model(Kernel("exponential", 20.0), 1.0, 1e-4)
    plain, local = (mapped(replace(model, stationary=s), seen, truth)[1] for s in (True, False))
    assert np.std(local.mean - truth[:, 3]) < 0.95 * np.std(plain.mean - truth[:, 3])


def test_the_readings_decide_unless_the_variance_or_the_key_is_given():
    seen, _ = survey(200, 5)
    found = [
        fit(seen[:, :2], seen[:, 3], given={"space": {"kernel": "matern32"}} | given)
        for given in ({}, {"variance": 2.0}, {"stationary": True})
    ]
    assert [each.model.stationary for each in found] == [False, True, True]
    assert "stationary" in found[0].fitted


@pytest.mark.parametrize("values", [np.zeros(70), np.eye(70)[5] * 1e9, np.arange(70.0)])
@pytest.mark.parametrize("kernel", ["exponential", "gaussian"])
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_awkward_readings_on_a_line_give_a_finite_map(values, kernel, noise):
    model = Model(Kernel(kernel, 3.0), 1.0, noise, stationary=False)
    field = Posterior(model, np.c_[np.arange(70.0), np.zeros(70)], values).predict(
        [[3, 2], [1e6, 0]]
    )
    assert np.isfinite([field.mean, field.variance]).all()
