from dataclasses import replace

import numpy as np
import pytest

from field_estimation.model.fitting.model_grid import ModelGrid
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model

ALL = frozenset({"space.kernel", "space.length", "variance", "noise_variance"})
GUESS = Model(Kernel("matern32", 2.5), 1.0, 0.01)


def draw(model, seed, blocks=9, size=50):
    """Return one field's samples (x, y, t, value), in square blocks that are 5 m wide."""
    rng = np.random.default_rng(seed)
    rows = rng.uniform(0, [5, 5, 100], (blocks, size, 3))
    rows[..., :2] += 5 * np.column_stack(np.divmod(np.arange(blocks), 3))[:, None]
    rows = rows.reshape(-1, 3)
    K = model.variance * model.correlation(rows, rows) + model.noise_variance * np.eye(len(rows))
    values = np.linalg.cholesky(K) @ rng.normal(size=len(rows))
    return np.column_stack([rows, values]).reshape(blocks, size, 4)


def choose(blocks, guess=GUESS, unknown=ALL):
    model_grid = ModelGrid(guess, frozenset(unknown))
    return model_grid.choose(sum(map(model_grid.terms, blocks)))


@pytest.mark.parametrize(("trend", "size"), [("known", 0), ("constant", 1), ("linear", 3)])
def test_the_terms_are_those_of_the_readings_contrasts(trend, size):
    model = replace(GUESS, trend=trend, mean=0.7)
    (block,) = draw(model, 0, blocks=1, size=20)
    F = np.column_stack([np.ones(20), block[:, :2]])[:, :size]
    A = np.linalg.qr(F, mode="complete")[0][:, size:]
    K = A.T @ (model.correlation(block, block) + 0.01 * np.eye(20)) @ A
    z = A.T @ (block[:, 3] - 0.7)
    expected = [np.linalg.slogdet(K)[1], z @ np.linalg.solve(K, z), 20 - size]
    np.testing.assert_allclose(ModelGrid(model, frozenset()).terms(block), expected)


@pytest.mark.parametrize(
    "truth",
    [
        Model(Kernel("matern52", 1.2), 400.0, 4.0),
        Model(Kernel("exponential", 1.5), 1e-4, 0.0),
        Model(Kernel("matern32", 0.9), 3.0, 0.3),
    ],
)
def test_it_recovers_a_simulated_field(truth):
    found = [choose(draw(truth, seed)) for seed in range(3)]
    assert [model.space.name for model in found].count(truth.space.name) >= 2
    length, variance, noise = np.median(
        [(model.space.length, model.variance, model.noise_variance) for model in found], axis=0
    )
    assert length == pytest.approx(truth.space.length, rel=0.35)
    assert variance == pytest.approx(truth.variance, rel=0.35)
    assert noise == pytest.approx(truth.noise_variance, rel=0.5, abs=0.01 * truth.variance)


def test_it_recovers_a_length_in_time():
    guess = replace(GUESS, time=Kernel("matern32", 270.0))
    truth = replace(guess, time=Kernel("matern32", 30.0))
    assert choose(draw(truth, 0), guess, {"time.length"}) == truth


def test_the_choice_ignores_the_unit_and_the_offset():
    blocks = draw(GUESS, 1, blocks=3, size=15)
    plain, moved = choose(blocks), choose(blocks * [1, 1, 1, 1e-3] + [0, 0, 0, 101_325])
    assert moved.space == plain.space
    assert moved.variance == pytest.approx(1e-6 * plain.variance, rel=1e-5)
    assert moved.nugget == pytest.approx(plain.nugget)


@pytest.mark.parametrize("noise", [0.0, 1e-20, 0.5])
def test_a_given_noise_stays_and_leaves_the_variance_free(noise):
    truth = Model(Kernel("matern32", 1.0, taper=9.0), 50.0, noise)
    guess = replace(truth, variance=10 * noise or 1.0)
    found = choose(draw(truth, 2), guess, {"variance"})
    assert replace(found, variance=50.0) == truth
    assert found.variance == pytest.approx(50.0, rel=0.3)


def test_few_or_equal_readings_choose_nothing():
    blocks = draw(GUESS, 3, blocks=2, size=10)
    assert choose([blocks[0, :3], blocks[1, :1], blocks[1, :0]]) is None
    assert choose(blocks * [1, 1, 1, 0] + [0, 0, 0, 0.1]) is None


def test_samples_in_a_line_fix_only_part_of_a_linear_trend():
    (block,) = draw(GUESS, 4, blocks=1, size=12) * [1, 0, 1, 1]
    assert ModelGrid(replace(GUESS, trend="linear"), ALL).terms(block)[-1] == 10
