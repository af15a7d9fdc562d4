"""What a place is worth to each objective, against closed forms and integrals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from field_estimation.model.design import emphasis as module
from field_estimation.model.design.emphasis import emphasis
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.model.objective import Objective


def field(mean, deviation, phi=0.25):
    return Prediction(*(np.array([each], float) for each in (mean, deviation**2, phi)), np.inf)


@given(st.floats(-3, 3), st.floats(0.5, 4), st.sampled_from(["maximum", "minimum"]))
def test_a_peak_is_sought_by_the_expected_improvement(mean, deviation, kind):
    objective = Objective(kind)
    density = stats.norm(objective.sign * mean, module._CAUTION * deviation).pdf
    heights = np.linspace(1, 61, 20_001)
    improvement = integrate.simpson((heights - 1) * density(heights), x=heights)
    found = emphasis(objective, field(mean, deviation), best=1.0)[0]
    assert found == pytest.approx(improvement / 0.25, rel=1e-4)


def test_a_level_matters_most_where_the_map_is_on_it_and_alike_on_both_sides():
    worth = [emphasis(Objective("level", 5.0), field(m, 2.0), 0.0)[0] for m in (2, 5, 8, 50)]
    assert worth[1] == pytest.approx(2.0 / 0.25)
    assert worth[0] == pytest.approx(worth[2])
    assert worth[3] < 1e-5 < worth[0] < worth[1]


@pytest.mark.parametrize("objective", [Objective(), Objective("level", 1.0), Objective("maximum")])
def test_a_place_that_is_known_exactly_is_worth_nothing(objective):
    assert emphasis(objective, field(1.0, 0.0, 0.0), 1.0)[0] == pytest.approx(0.0)
