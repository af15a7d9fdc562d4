import numpy as np
import pytest

from field_estimation.geometry import voronoi
from field_estimation.model.kernels import distances
from field_estimation.navigation.detour import step_round
from field_estimation.registry import load_mission
from field_estimation.strategies.lawnmower.lanes import Pattern, route
from fleet import Run
from support import shared, small_mission

STATIC = {"space": {"kernel": "matern32", "length": 2.5}, "variance": 1.0, "noise_variance": 0.01}


def test_lanes_are_even_and_staggered():
    lanes = route(small_mission(), Pattern(np.array([1.0, 0.0]), 4, 2.0, None)).reshape(4, 5, 2)
    np.testing.assert_allclose(lanes[..., 1], np.tile([[1], [3], [5], [7]], 5))
    np.testing.assert_allclose(lanes[::2, :, 0], [[0.5, 2.5, 4.5, 6.5, 8.5]] * 2)
    np.testing.assert_allclose(lanes[1::2, :, 0], [[9.5, 7.5, 5.5, 3.5, 1.5]] * 2)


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


@pytest.mark.parametrize("other_moves", [True, False])
def test_robots_that_meet_head_on_pass(other_moves):
    bounds, places = small_mission().bounds, np.array([[2.0, 4.0], [5.0, 4.0]])
    targets = np.array([[8.0, 4.0], [1.0, 4.0] if other_moves else places[1]])
    for _ in range(10):
        regions = [voronoi.safe_region(bounds, place, places, 0.8) for place in places]
        places = np.array(
            [step_round(*each, 1.5) for each in zip(regions, places, targets, strict=True)]
        )
    np.testing.assert_allclose(places, targets, atol=1e-9)


def test_the_papers_mission():
    changes = {"strategy.name": "lawnmower", "stations.count": 1}
    run = Run(load_mission(shared("missions/paper.yaml"), changes))
    run.assert_within_limits()
    assert run.result.score <= 0.78
