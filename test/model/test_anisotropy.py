"""A kernel that reaches farther one way."""

import numpy as np
import pytest

from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField
from support import small_mission

MODEL = Model(Kernel("exponential", 4.0, None, 30.0, 0.25), 1.0)
#: The origin, 2 m along the long axis, and 2 m across it.
ROWS = np.array([[0, 0, 0], [np.sqrt(3), 1, 0], [-1, np.sqrt(3), 0]])
EXPECTED = np.exp([0, -2 / 4, -2 / 1])


def test_the_length_holds_along_the_angle_and_is_shorter_across_it():
    np.testing.assert_allclose(MODEL.correlation(ROWS[:1], ROWS)[0], EXPECTED)
    np.testing.assert_allclose(MODEL.correlation_at(ROWS.T), EXPECTED)
    assert MODEL.space.range(np.exp(-1)) == pytest.approx(4.0)


def test_random_fields_have_that_correlation():
    starts = np.random.default_rng(0).uniform(0, 1000, (600, 1, 2))
    field = RandomField(MODEL, np.zeros(2), np.random.default_rng(0))
    values = field((starts + ROWS[:, :2]).reshape(-1, 2), 0.0).reshape(-1, 3)
    np.testing.assert_allclose(np.corrcoef(values.T)[0], EXPECTED, atol=0.12)


def test_a_mission_can_say_so():
    space = {"kernel": "exponential", "length": 4, "anisotropy": {"angle": 30, "ratio": 0.25}}
    assert small_mission(model__space=space).model.space == MODEL.space
