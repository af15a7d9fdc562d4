import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.model.lag import Lag

TIMES = np.linspace(0, 400, 4001)


@given(st.floats(0, 20), st.floats(0, 20))
def test_a_ramp_is_late_by_the_delay_and_the_time_constant(delay, time_constant):
    at = np.array([200.0, 333.3])
    lagged = Lag(delay, time_constant).apply(TIMES, 3 * TIMES[:, None], at)
    np.testing.assert_allclose(lagged[:, 0], 3 * (at - delay - time_constant))


def test_a_step_gives_the_first_order_response():
    at = np.linspace(90, 200, 56)
    lagged = Lag(10, 15).apply(TIMES, (TIMES[:, None] > 100) * 1.0, at)[:, 0]
    assert lagged == pytest.approx(1 - np.exp(-np.maximum(at - 110, 0) / 15), abs=0.025)


def test_at_a_steady_speed_a_reading_is_blurred_over_a_time_constant_of_track():
    places, at = np.outer(TIMES, [1.2, 1.6]), np.array([200.0, 333.3])
    assert Lag(10, 15).blur(TIMES, places, at) == pytest.approx((2 * 15) ** 2, rel=0.05)
    assert not Lag(10).blur(TIMES, places, at).any()
