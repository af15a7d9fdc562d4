import numpy as np
import pytest
import shapely

from field_estimation.agents.survey_plan import best_survey
from field_estimation.geometry import polyline
from field_estimation.model.design.local_variance import local_variance
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from support import small_mission

STATIC = {"space": {"kernel": "matern32", "length": 2.5}, "variance": 1.0, "noise_variance": 0.01}
STARTS = np.array([[1.0, 1.0], [2.0, 1.0], [9.0, 7.0]])
HOLES = {
    "open": [],
    "pillar": [[[4, 3], [6, 3], [6, 5], [4, 5]]],
}


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("site", HOLES)
def test_lines_use_each_length_and_leave_no_ground_far_off(site, closed):
    mission = small_mission(model=STATIC, area__holes=HOLES[site], sensor__rate=1)
    lengths = np.array([30.0, 40.0, 50.0])
    lines = best_survey(mission, STARTS, lengths, STARTS if closed else None)
    driven = np.array([polyline.length(line) for line in lines])
    assert np.all((0.97 * lengths < driven) & (driven <= lengths + 1e-9))
    for line, start in zip(lines, STARTS, strict=True):
        np.testing.assert_allclose(line[[0, -1 if closed else 0]], [start, start])
    shape = shapely.MultiLineString(lines)
    assert mission.area.shape.buffer(1e-6).covers(shape)
    # Lanes with no journeys and no turns would be this far apart, and a quarter of it from a place.
    gap = mission.area.shape.area / lengths.sum()
    assert shape.distance(shapely.points(mission.grid.points)).mean() < 0.33 * gap


@pytest.mark.parametrize(("drift", "patrols"), [(30.0, True), (1e7, False)])
def test_only_a_field_that_drifts_is_patrolled(drift, patrols):
    model = STATIC | {"time": {"kernel": "exponential", "length": 10 * drift}}
    lines = best_survey(small_mission(model=model, sensor__rate=1), STARTS, 60.0)
    distinct = shapely.MultiLineString(lines).buffer(0.01).area / 0.02
    assert (distinct < 0.7 * 180) == patrols


def test_the_local_variance_is_exact_for_few_readings_and_a_little_high_for_many():
    rng = np.random.default_rng(1)
    space, time = Kernel("matern32", 2.0, angle=30, ratio=0.5), Kernel("exponential", 50.0)
    model = Model(space, 1.0, 0.1, time, trend="known")
    probes = rng.uniform(0, 10, (200, 3))
    for count, most in (12, 1.0001), (150, 1.05):
        rows = rng.uniform(0, 10, (count, 3))
        posterior = Posterior(model, rows[:, :2], np.zeros(count), rows[:, 2])
        exact = posterior.predict(probes[:, :2], probes[:, 2]).variance.mean()
        assert 0.9999 < local_variance(model, probes, rows, 0.1) / exact < most
