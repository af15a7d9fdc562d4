import numpy as np
import pytest

from field_estimation import Kernel, Model, Posterior
from field_estimation.geometry.area import Area
from field_estimation.model import extremes


def test_climbing_finds_a_summit_between_pixels_and_stops_at_the_edge():
    area = Area.from_corners([[0, 0], [4, 0], [4, 4], [0, 4]])
    for summit, found in [([1.3, 2.1], [1.3, 2.1]), ([-1, 2.1], [0, 2.1])]:

        def height(points, summit=summit):
            return -np.sum((points - summit) ** 2, axis=1)

        start = np.floor(found) + 0.5
        assert extremes.climb(height, area, start, 1.0) == pytest.approx(found, abs=0.01)


@pytest.mark.parametrize(("count", "trend"), [(12, "known"), (12, "constant"), (1500, "constant")])
def test_draws_have_the_mean_and_covariance_of_a_dense_solve(count, trend):
    rng, model = np.random.default_rng(1), Model(Kernel("matern32", 3.0), 2.0, 0.3, trend=trend)
    sampled = np.c_[rng.uniform(0, 10, (count, 2)), np.zeros(count)]
    places = np.array([[5, 5], [5.2, 5], [6, 5], [14, 0], [14, 12.0]])
    posterior = Posterior(model, sampled[:, :2], rng.normal(size=count))
    draws = extremes.joint_draws(posterior, sampled, places, 0.0)

    rows = np.vstack([np.c_[places, np.zeros(5)], sampled])
    prior = 2.0 * model.correlation(rows, rows) + 1e5 * (trend == "constant")
    gain = np.linalg.solve(prior[5:, 5:] + 0.3 * np.eye(count), prior[5:, :5])
    exact = prior[:5, :5] - prior[:5, 5:] @ gain
    deviations = np.sqrt(exact.diagonal())
    assert draws.std(axis=1) == pytest.approx(deviations, rel=0.05)
    assert np.corrcoef(draws) == pytest.approx(exact / np.outer(deviations, deviations), abs=0.07)
    assert np.all(np.abs(draws.mean(axis=1) - posterior.predict(places).mean) < 0.1 * deviations)
