"""The reproduction of Graham and Cortes 2009."""

import numpy as np

from field_estimation.model.kriging.posterior import Posterior
from field_estimation.studies.papers.adaptive.runs import Case, run


def test_the_variance_curve_is_the_posterior_of_each_step_in_turn():
    done = run(Case({"name": "gradient", "iterations": 2}, steps=3, robots=3))
    mission = done.case.mission()
    for k in (1, 2, 3):
        x = done.samples[done.samples[:, 2] <= k]
        posterior = Posterior(mission.model, x[:, :2], x[:, 3], x[:, 2])
        maps = [posterior.predict(mission.grid.points, t).variance for t in (1, 2, 3)]
        np.testing.assert_allclose(done.variances[k - 1], np.mean(maps), rtol=1e-8)


def test_costs_count_what_stations_send_each_other():
    alone, pair = (run(Case({"name": "gradient", "iterations": 1}, 2, m, 3)) for m in (1, 2))
    assert alone.costs["messages"] == 0
    assert pair.costs["messages"] == 2 * pair.costs["rounds"]
    assert pair.costs["rounds"] > 100
