"""The strategies circumcenter and incenter."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import field_estimation as fe
from fleet import Run
from support import small_mission

SQUARE = [[0, 0], [8, 0], [8, 8], [0, 8]]
FLOWS = ["circumcenter", "incenter"]


def fly(name, start, steps, **more):
    robots = {"start": start, "max_step": 1.5, "separation": 0.0, "motion": "ideal"}
    mission = small_mission(
        strategy={"name": name},
        area__polygon=SQUARE,
        robots=robots,
        stations__count=1,
        schedule__steps=steps,
        **more,
    )
    return Run(mission).places().swapaxes(0, 1)


@pytest.mark.parametrize("name", FLOWS)
def test_four_robots_improve_at_every_step_and_reach_the_quarters(name):
    path = fly(name, [[3, 2.5], [5, 1], [1, 5], [7.5, 6]], 25)
    measure, sign = (fe.covering_radius, 1) if name == "circumcenter" else (fe.packing_radius, -1)
    assert np.max(sign * np.diff([measure(SQUARE, sites) for sites in path])) < 1e-8
    np.testing.assert_allclose(path[-1], [[2, 2], [6, 2], [2, 6], [6, 6]], atol=0.25)


@pytest.mark.parametrize("name", FLOWS)
@pytest.mark.parametrize("spot", [[0, 0], [4, 4]])
def test_robots_at_one_point_part(name, spot):
    assert pdist(fly(name, [spot] * 3, 10)[-1]).min() > 2


@pytest.mark.parametrize("name", FLOWS)
def test_a_robot_takes_over_the_ground_of_a_silent_one(name):
    faults = [{"target": "robot_2", "event": "stop", "after_step": 1}]
    path = fly(name, [[2, 4], [6, 4]], 10, faults=faults)
    np.testing.assert_allclose(path[-1, 0], [4, 4], atol=0.05)
