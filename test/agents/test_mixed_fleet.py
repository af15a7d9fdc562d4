"""Robots that differ in what they can do."""

import numpy as np
import pytest
import shapely

from field_estimation.errors import InputError
from field_estimation.geometry import polyline
from field_estimation.registry import NAMES
from fleet import Run
from support import small_mission

STARTS, STEPS = [[1, 1], [3, 1], [1, 3]], [2.4, 1.2, 0.4]


def driven(flown):
    return np.array(
        [polyline.length(track[:, 1:]) for track in flown.result.map_data.paths.values()]
    )


@pytest.mark.parametrize("strategy", NAMES)
def test_each_robot_keeps_to_its_own_step(strategy):
    robots = {"start": STARTS, "max_step": STEPS, "separation": 0.4, "motion": "ideal"}
    Run(
        small_mission(robots=robots, strategy={"name": strategy}, schedule__steps=3)
    ).assert_within_limits()


@pytest.mark.parametrize("strategy", ["adaptive", "lawnmower"])
def test_the_ground_is_shared_by_what_each_can_do(strategy):
    robots = {"start": STARTS, "max_step": 2.4, "max_speed": [0.5, 0.12, 0.04], "separation": 0.4}
    settings = {"model__time": None, "schedule__steps": 12, "sensor": {"rate": 1}}
    flown = Run(small_mission(robots=robots, strategy={"name": strategy}, **settings))
    flown.assert_within_limits()
    assert (driven(flown) > 0.6 * 11 * np.array(STEPS)).all()
    assert not any("stuck" in report.trouble for report in flown.record.progress.values())
    pixels = shapely.points(flown.mission.grid.points)
    gaps = [
        shapely.distance(polyline.shape(t[:, 1:]), pixels) for t in flown.record.tracks.values()
    ]
    shares = np.bincount(np.argmin(gaps, axis=0)) / len(pixels)
    assert shares == pytest.approx(np.array(STEPS) / sum(STEPS), abs=0.12)


def test_each_uses_its_own_budget_and_comes_home():
    budgets = np.array([30.0, 20.0, 12.0])
    robots = {"start": STARTS, "max_step": 2.0, "separation": 0.3, "return_to_start": True}
    flown = Run(
        small_mission(
            robots=robots | {"budget": budgets.tolist()}, model__time=None, schedule__steps=24
        )
    )
    assert (driven(flown) <= budgets).all()
    assert (driven(flown) > 0.85 * budgets).all()
    assert flown.places()[:, -1] == pytest.approx(np.array(STARTS), abs=0.1)


@pytest.mark.parametrize(
    "key", ["robots.max_step", "robots.max_speed", "robots.budget", "sensor.bias", "field.bias"]
)
def test_a_list_of_the_wrong_length_is_refused(key):
    with pytest.raises(InputError, match=f"{key} lists 2 numbers, but there are 3 robots"):
        small_mission(**{key: [1, 2]})
