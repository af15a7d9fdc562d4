"""A fleet whose robots do the stations' work."""

import numpy as np
import pytest

from field_estimation.errors import InputError
from field_estimation.network.messages import Bins, Tile, Waypoints
from field_estimation.registry import agent_names
from fleet import Run
from support import small_mission

STATIC = {"model__time": None, "schedule__steps": 10}
LONG = {"polygon": [[0, 0], [24, 0], [24, 5], [0, 5]]}


def places(flown):
    return np.array([(s.x, s.y, s.value) for s in flown.record.samples])


@pytest.mark.parametrize("strategy", ["adaptive", "gradient"])
def test_robots_plan_as_the_same_number_of_stations_would(strategy):
    settings = {"strategy": {"name": strategy}, "schedule__steps": 4}
    carried, standing = (Run(small_mission(stations__count=n, **settings)) for n in (0, 3))
    assert agent_names(carried.mission) == ("robot_1", "robot_2", "robot_3")
    assert places(carried) == pytest.approx(places(standing), abs=1e-9)
    for key in ("messages", "rounds_per_step"):
        assert carried.result.summary[key] == standing.result.summary[key]


@pytest.mark.parametrize("lost", ["robot_1", "robot_3"])
def test_the_others_take_over_the_share_of_any_robot(lost):
    faults = [{"target": lost, "event": "crash", "after_step": 3}]
    flown = Run(small_mission(stations__count=0, faults=faults, **STATIC))
    flown.assert_within_limits()
    assert {said.recipients[0] for said in flown.said(Waypoints) if said.step == 8} == {
        *flown.mission.robots.names
    } - {lost}
    pixels = np.vstack([tile.points for tile in flown.said(Tile) if tile.step == 10])
    assert len(pixels) == len(np.unique(pixels, axis=0))
    assert np.ptp(pixels, axis=0) == pytest.approx([10, 8], abs=0.5)


def test_they_end_the_mission_at_its_target():
    schedule = {"steps": 40, "period": 10, "target_deviation": 0.9}
    settings = {"model__time": None, "model__variance_dof": None, "schedule": schedule}
    flown = Run(small_mission(stations__count=0, **settings))
    assert flown.record.last_step < 30
    assert flown.result.target_met


def test_robots_on_a_short_radio_pass_on_what_was_missed_when_they_meet():
    robots = {"start": [[1, 1], [23, 4]], "max_step": 2, "separation": 0.4, "motion": "ideal"}
    settings = {"area": LONG, "robots": robots, "radio": {"range": 9}, "sensor": {"rate": 1}}
    flown = Run(small_mission(stations__count=0, **settings, **STATIC | {"schedule__steps": 16}))
    flown.assert_within_limits()
    assert any(said.round == Bins.RESENT and said.bins[0, 0] == 1 for said in flown.said(Bins))
    first, *_, last = (tile for tile in flown.said(Tile) if tile.sender == "robot_1")
    far = last.points[:, 0] > 20
    assert flown.record.tracks["robot_1"][:, 1].max() < 18
    assert last.variance[far].mean() < first.variance[far].mean() / 4


def test_there_is_no_station_to_fail():
    with pytest.raises(InputError, match=r"agents, robot_1 to robot_3\. Change it"):
        small_mission(
            stations__count=0, faults=[{"target": "station_1", "event": "stop", "after_step": 1}]
        )
