"""What the fleet does when agents and links fail, one case at a time."""

import gc
from numbers import Number
from types import FunctionType, ModuleType
from unittest.mock import patch

import numpy as np
import pytest

import chaos
from field_estimation.agents import resend_buffer
from field_estimation.geometry import voronoi
from field_estimation.local.engine import LocalEngine
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.navigation.safe_region import SafeRegionTracker
from field_estimation.network.messages import Backlog, FleetMessage, Tile, Waypoints
from field_estimation.results.failures import failures
from field_estimation.results.fleet_view import running_stations
from field_estimation.simulation.simulated_agent import SimulatedAgent
from fleet import Run
from support import small_mission

STARTS = [[2, 2], [8, 2], [2, 6], [8, 6]]


def fault(target, event, start, end=None):
    events = [(event, start), ("resume", end)][: 1 + (end is not None)]
    return [{"target": target, "event": name, "after_step": step} for name, step in events]


def fly(faults, strategy="random", steps=10, **overrides):
    robots = {"start": STARTS, "max_step": 2.5, "separation": 0.8, "motion": "ideal"}
    settings = {"strategy__name": strategy, "schedule__steps": steps, "robots": robots}
    run = Run(small_mission(**settings | overrides, faults=faults))
    run.assert_within_limits()
    return run


def moved(run):
    """Return whether each robot moved after each step, from step 1."""
    return np.linalg.norm(np.diff(run.places(), axis=1), axis=-1) > 0


def test_both_parts_of_a_split_fleet_go_on_mapping_and_then_merge():
    run = fly(fault(["robot_1", "station_1"], "split", 2, 7), "adaptive", steps=12)
    assert moved(run)[:, 1:7].mean(axis=1).min() > 0.6
    assert moved(run)[:, 9:].all()
    assert len(run.record.samples) == 48
    cut_off = {
        w.sender for w in run.said(Waypoints) if w.recipients == ("robot_1",) and w.step == 5
    }
    assert cut_off == {"station_1"}


def test_a_robot_that_is_cut_off_alone_waits_and_is_used_again():
    run = fly(fault("robot_2", "split", 2, 6))
    assert moved(run)[1].tolist() == [True, *[False] * 6, True, True]
    assert moved(run)[[0, 2, 3]].all()


def test_it_is_the_keep_out_zones_that_keep_the_parts_of_a_split_apart(monkeypatch):
    split = fault(["robot_1", "station_1"], "split", 1)
    fly(split, steps=40)
    monkeypatch.setattr(voronoi, "clear_of", lambda region, *rest: region)
    monkeypatch.setattr(SafeRegionTracker, "keep_out_zones", lambda *_: [])  # as routes use them
    with pytest.raises(AssertionError):
        fly(split, steps=40)


def test_robots_that_die_one_by_one_leave_the_last_one_free():
    faults = [fault(f"robot_{index}", "stop", 2 * index - 1) for index in (1, 2, 3)]
    run = fly([event for events in faults for event in events], steps=40)
    assert moved(run)[3].all()
    assert np.ptp(run.places()[3, 6:], axis=0).min() > 5


def test_robots_go_on_when_every_station_dies():
    assert moved(fly(fault(["station_1", "station_2"], "stop", 2), "lawnmower")).all()


@pytest.mark.parametrize("event", ["stop", "crash"])
def test_a_stations_cell_and_robots_are_taken_over_and_given_back(event):
    run = fly(fault("station_1", event, 3, 6), "adaptive", stations__count=3)
    pixels = dict.fromkeys(range(1, 11), 0)
    for tile in run.said(Tile):
        pixels[tile.step] += len(tile.points)
    assert [pixels[step] for step in (4, 5, 6, 8, 9, 10)] == [pixels[1]] * 6
    for step in (4, 5, 6, 7, 8, 9):
        assert len([w for w in run.said(Waypoints) if w.step == step]) == 4
    assert any(w.sender == "station_1" for w in run.said(Waypoints) if w.step > 7)
    # On each graph in turn, the stations' estimate is that of a dense solve on all samples.
    for step in (6, 10):
        rows = np.array([(s.x, s.y, s.t, s.value) for s in run.record.samples if s.step <= step])
        dense = Posterior(run.mission.model, rows[:, :2], rows[:, 3], rows[:, 2]).parameters
        held = [a.variance_scale for (k, _), a in run.record.estimates.items() if k == step]
        assert held == pytest.approx([dense.variance] * (2 if step == 6 else 3), rel=1e-3)


def test_a_restarted_robot_sends_its_log_again_and_rejoins():
    run = fly(fault("robot_3", "crash", 3.5, 5.5))
    assert [s.step for s in run.record.samples if s.sender == "robot_3"] == [1, 2, 3, *range(6, 11)]
    (again,) = (backlog for backlog in run.said(Backlog) if not backlog.recipients)
    assert [sample.step for sample in again.unpack()] == [1, 2, 3]
    assert moved(run)[2, 6:].all()


def test_a_stalled_robot_samples_where_it_stands_and_a_blind_one_reads_nan():
    run = fly(fault("robot_1", "stall", 2, 5) + fault("robot_2", "blind", 2, 5), "adaptive")
    assert moved(run)[0].tolist() == [True, *[False] * 4, *[True] * 4]
    assert [s.step for s in run.record.samples if np.isnan(s.value)] == [3, 4, 5]
    assert np.isfinite(run.result.final.map.mean).all()


@pytest.mark.parametrize("seed", range(36))
def test_random_faults_break_no_limit_and_lose_no_sample(seed):
    chaos.check(chaos.random_mission(seed))


@pytest.mark.parametrize("event", ["stall", "blind"])
def test_a_robot_that_is_of_no_use_is_left_out_of_plans_until_it_is(event):
    run = fly(fault("robot_1", event, 1, 6), "adaptive")
    planned = [w.step for w in run.said(Waypoints) if w.recipients == ("robot_1",)]
    assert planned == {"stall": [1, 2, 8, 9], "blind": [1, 7, 8, 9]}[event]


def test_the_report_says_what_failed_and_when():
    faults = fault("station_2", "crash", 2, 4) + fault("robot_2", "split", 5, 7)
    found = failures(fly(faults + fault("robot_4", "stop", 9)).record)
    assert (
        found[0] == "station_2 crashed after step 2 and resumed after step 4, as the mission asked."
    )
    assert "Steps 2 to 4: station_2 was not heard." in found
    assert any(
        line.startswith("Steps 5 to 7: robot_2 waits, as it has no quorum") for line in found
    )
    assert found[-1] == "Step 10: robot_4 took no sample."


def test_an_agents_memory_stops_growing():
    def sizes(steps):
        settings = {"strategy__name": "random", "robots__count": 2, "stations__count": 1}
        mission = small_mission(**settings, schedule__steps=steps, model__time__length=10.0)
        engine = LocalEngine(mission)
        engine.run()
        return np.array([held(member, {id(mission)}) for member in engine.members.values()])

    with patch.object(resend_buffer, "KEPT", 40):
        assert (sizes(240) <= 1.02 * sizes(60)).all()


def held(thing, seen):
    """Count the objects that a thing holds on to, apart from code and what is `seen`."""
    if id(thing) in seen or isinstance(thing, type | ModuleType | FunctionType | Number | str):
        return 0
    seen.add(id(thing))
    return 1 + sum(held(each, seen) for each in gc.get_referents(thing))


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("failed", ["transmitter", "receiver"])
def test_a_radio_that_fails_one_way_stops_that_robot_alone(failed, seed, monkeypatch):
    deliver = SimulatedAgent.deliver

    def one_way(member, message, *rest):
        end = getattr(message, "sender", "") if failed == "transmitter" else member.agent.name
        cut = end == "robot_3" and isinstance(message, FleetMessage) and message.step > 3
        return [] if cut else deliver(member, message, *rest)

    monkeypatch.setattr(SimulatedAgent, "deliver", one_way)
    run = fly([], steps=25, seed=seed, robots__separation=1.5)
    assert not moved(run)[2, 3:].any()
    assert moved(run)[[0, 1, 3], 3:].mean() > 0.9


def test_a_run_with_no_reading_says_so_and_a_dead_station_is_not_drawn():
    robots = [f"robot_{index}" for index in range(1, 5)]
    run = fly(fault(robots, "blind", 0) + fault("station_1", "stop", 1), steps=4)
    assert (run.result.summary["samples"], run.result.summary["unread"]) == (16, 16)
    assert run.result.warnings[0].startswith("No sample has a reading")
    ((name, (_, cell)),) = running_stations(run.record).items()
    assert (name, np.ptp(cell, axis=0).tolist()) == ("station_2", [10, 8])
