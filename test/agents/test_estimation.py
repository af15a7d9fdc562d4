import numpy as np
import pytest

from field_estimation.model.kriging.posterior import Posterior
from field_estimation.network.messages import Tile
from fleet import Run
from support import small_mission


@pytest.mark.parametrize(
    "changes",
    [
        {"stations__count": 1},
        {"stations__count": 4, "model__trend": "linear", "model__trend_variance": 10.0},
        {"stations__count": 3, "model__space": {"kernel": "matern52", "length": 5.0}},
        {"stations__count": 9, "model__space": {"kernel": "spherical", "length": 2.0}},
        {"stations__count": 4, "radio": {"delay": 0.02, "loss": 0.2}},
    ],
)
def test_every_station_holds_the_central_posterior(changes):
    run = Run(small_mission(strategy__name="random", robots__count=5, **changes))
    tiles = run.said(Tile)
    assert len(tiles) == 5 * changes["stations__count"]
    corners = run.mission.area.corners
    for tile in tiles:
        rows = np.array(
            [(s.x, s.y, s.t, s.value) for s in run.record.samples if s.step <= tile.step]
        )
        central = Posterior(run.mission.model, rows[:, :2], rows[:, 3], rows[:, 2]).parameters
        assert tile.variance_scale == pytest.approx(central.variance, rel=1e-3)
        trend = tile.trend[0] + corners @ tile.trend[1:]
        np.testing.assert_allclose(trend, central.basis(corners) @ central.beta, atol=2e-3)


def test_tiles_make_up_the_central_map():
    run = Run(small_mission(strategy__name="random", robots__count=5, stations__count=4))
    assert sum(len(tile.points) for tile in run.record.tiles.values()) == 40 * 32
    for tile in run.record.tiles.values():
        central = run.result.posterior.predict(tile.points, run.mission.schedule.due(5))
        assert np.abs((tile.mean - central.mean) / np.sqrt(central.variance)).max() < 0.1
        np.testing.assert_allclose(tile.variance, central.variance, rtol=0.02)
