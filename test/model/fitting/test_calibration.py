"""That a fitted model is as unsure as it should be, and a given one is checked."""

import numpy as np

from field_estimation.model.bins import bin_streams
from field_estimation.model.fitting.fit import fit, fit_rows
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField

MODEL = Model(Kernel("matern32", 30.0), 1.0, 0.02)
SECTION = {"space": {"kernel": "matern32", "length": 30.0}, "variance": 1.0, "noise_variance": 0.02}


def draw(count, seed):
    """Return the places and readings of `count` samples, and 200 more places with the truth."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count + 200, 2))
    truth = RandomField(MODEL, np.zeros(2), rng).quickly(points, np.zeros(len(points)))
    readings = truth[:count] + rng.normal(0, 0.02**0.5, count)
    return points[:count], readings, points[count:], truth[count:]


def test_few_samples_give_intervals_that_hold_and_a_noise_that_is_there():
    shares, noises = [], []
    for seed in range(12):
        points, readings, others, truth = draw(18, seed)
        model = fit(points, readings).model
        low, high = Posterior(model, points, readings).predict(others).interval()
        shares.append(np.mean((low <= truth) & (truth <= high)))
        noises.append(model.noise_variance)
    assert 0.88 <= np.mean(shares) <= 0.995
    assert min(noises) > 0.02 / 20


def test_a_given_model_is_kept_but_warns_if_the_readings_contradict_it():
    for seed in range(4):
        points, readings, _, _ = draw(100, seed)
        assert not fit(points, readings, given=SECTION).warnings
        assert not fit(points, 2 * readings, given=SECTION | {"variance_dof": 4}).warnings
        found = fit(points, 2 * readings, given=SECTION)
        assert found.model == MODEL
        assert "contradict" in found.warnings[0]


def test_sparse_bins_overrule_a_stream_that_takes_the_field_for_noise():
    x, y = np.meshgrid(np.arange(0, 100, 5.0), np.arange(0, 100, 8.0))
    x[1::2] = x[1::2, ::-1]
    points, times = np.c_[x.ravel(), y.ravel()], np.arange(x.size, dtype=float)
    values = RandomField(MODEL, np.zeros(2), np.random.default_rng(0))(points, times)
    bins = bin_streams([np.column_stack([times, points, values])], Lag())
    assert fit_rows(bins.rows, None, 0.3).model.noise_variance < 0.02
