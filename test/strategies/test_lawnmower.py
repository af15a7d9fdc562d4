import numpy as np
import pytest

from field_estimation.model.kernels import distances
from field_estimation.registry import load_mission
from fleet import Run
from support import shared, small_mission

STATIC = {"space": {"kernel": "matern32", "length": 2.5}, "variance": 1.0, "noise_variance": 0.01}


@pytest.mark.parametrize(
    ("polygon", "robots", "steps"),
    [
        ([[0, 0], [10, 0], [10, 8], [0, 8]], 1, 45),
        ([[0, 0], [12, 1], [4, 9]], 3, 14),
        ([[0, 0], [14, 9], [12, 12], [-2, 3]], 4, 14),
    ],
)
def test_no_ground_is_left_far_from_a_sample(polygon, robots, steps):
    mission = small_mission(
        strategy__name="lawnmower",
        model=STATIC,
        area__polygon=polygon,
        robots__count=robots,
        schedule__steps=steps,
    )
    gaps = distances(mission.grid.points, Run(mission).places().reshape(-1, 2)).min(axis=1)
    # No set of samples does better than a hexagonal lattice, for which this is 0.40.
    assert np.sqrt(np.mean(gaps**2) * robots * steps / mission.area.shape.area) < 0.53


def test_a_crowd_that_starts_in_a_corner_spreads_over_the_area():
    starts = [[0.6 + 0.9 * i, 0.6 + 0.9 * j] for i in range(4) for j in range(3)]
    robots = {"start": starts, "max_step": 1.2, "separation": 0.8, "motion": "ideal"}
    run = Run(
        small_mission(strategy__name="lawnmower", model=STATIC, robots=robots, schedule__steps=12)
    )
    run.assert_within_limits()
    assert distances(run.mission.grid.points, run.places().reshape(-1, 2)).min(axis=1).max() < 2.0


def test_the_papers_mission():
    changes = {"strategy.name": "lawnmower", "stations.count": 1}
    run = Run(load_mission(shared("missions/paper.yaml"), changes))
    run.assert_within_limits()
    assert run.result.score <= 0.78
