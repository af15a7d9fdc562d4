"""What a streaming robot sends, and how it drives, whatever its strategy."""

import numpy as np
import pytest
import shapely

from field_estimation.geometry import polyline
from field_estimation.network.messages import Bins, Readings, Tile, Voronoi
from field_estimation.registry import least_range
from fleet import Run
from support import small_mission

MOTIONS = pytest.mark.parametrize("motion", ["ideal", "unicycle"])


def fly(rate=2.0, motion="ideal", **overrides):
    usual = {"strategy": {"name": "random"}, "robots__motion": motion, "sensor__rate": rate}
    return Run(small_mission(**usual | overrides))


@MOTIONS
def test_every_reading_arrives_once_and_lies_on_the_track(motion):
    run = fly(motion=motion)
    assert len(run.record.samples) == 15
    for index, rows in enumerate(run.record.readings.values()):
        np.testing.assert_allclose(rows[:, 0], np.arange(1, 101) / 2)
        np.testing.assert_allclose(rows[:, 1:3], run.places(rows[:, 0])[index], atol=1e-9)


@MOTIONS
def test_it_drives_on_while_it_listens_and_uses_its_whole_path(motion):
    run = fly(motion=motion, robots__count=2, robots__start=[[2, 2], [8, 6]], schedule__steps=8)
    mission, limit = run.mission, run.mission.robots.max_step
    run.assert_within_limits()
    dues = mission.schedule.times(2, 7)
    moved = np.linalg.norm(run.places(dues + mission.handshake_time) - run.places(dues), axis=-1)
    assert moved.min() > 0.05 * limit
    assert (
        min(polyline.length(rows[:, 1:]) for rows in run.record.tracks.values()) > 0.95 * 7 * limit
    )


@MOTIONS
def test_safe_regions_hold_what_is_left_of_each_leg_and_stay_apart(motion):
    crowd = {"robots__count": 6, "robots__max_step": 3.0, "robots__separation": 1.0}
    run = fly(motion=motion, schedule__steps=8, **crowd)
    run.assert_within_limits()
    cells = [said for said in run.said(Voronoi) if said.round == Voronoi.CELL]
    assert sum(len(said.route) > 1 for said in cells) > 20
    regions = np.array([shapely.multipoints(said.safe_region).convex_hull for said in cells])
    assert (
        max(
            shapely.distance(r, shapely.points(c.way)).max()
            for r, c in zip(regions, cells, strict=True)
        )
        < 1e-9
    )
    for step in range(1, 9):
        own = regions[[said.step == step for said in cells]]
        gaps = shapely.distance(own[:, None].copy(), own)
        assert gaps[~np.eye(len(own), dtype=bool)].min() >= 1.0


def test_the_stations_get_as_many_bins_at_any_rate():
    slow, fast = ([len(said.bins) for said in fly(rate).said(Bins)] for rate in (2.0, 200.0))
    assert slow == fast


def test_the_fleet_is_as_sure_as_the_final_map_and_stops_at_a_target_that_it_meets():
    model = {"space": {"kernel": "matern52", "length": 6.0}, "variance": 2, "noise_variance": 0.25}
    run = fly(
        10.0,
        strategy={"name": "adaptive"},
        model=model,
        schedule__steps=30,
        schedule__target_deviation=0.25,
    )
    last = run.record.last_step
    assert last < 30
    assert run.record.target_met
    assert run.result.target_met
    tiles = [tile for tile in run.said(Tile) if tile.step == last]
    final = run.result.posterior.predict(np.vstack([tile.points for tile in tiles]), 10.0 * last)
    live = np.concatenate([tile.variance for tile in tiles])
    assert 0.95 < np.sqrt(live.mean() / final.variance.mean()) < 1.5


def test_a_restarted_robot_sends_its_disk_again_and_nothing_counts_twice():
    faults = [
        {"target": "robot_1", "event": "crash", "after_step": 2.9},
        {"target": "robot_1", "event": "resume", "after_step": 3.5},
    ]
    run = fly(motion="unicycle", faults=faults)
    sent = np.vstack([said.readings for said in run.said(Readings) if said.sender == "robot_1"])
    held = run.record.readings["robot_1"]
    assert len(sent) > len(held) == len(np.unique(sent[:, 0]))
    lost = np.setdiff1d(np.arange(1, 101) / 2, held[:, 0])
    assert lost.min() >= 29 - run.mission.batch_period - 0.5
    assert lost.max() <= 35.5


def test_a_blind_spell_leaves_nan_readings_and_no_bins():
    faults = [
        {"target": "robot_1", "event": "blind", "after_step": 2},
        {"target": "robot_1", "event": "resume", "after_step": 3.5},
    ]
    run = fly(faults=faults)
    times, values = run.record.readings["robot_1"][:, [0, 3]].T
    assert np.isnan(values).tolist() == ((times > 20) & (times < 35)).tolist()
    assert [said.step for said in run.said(Bins) if said.sender == "robot_1"] == [1, 2, 4, 5]


@MOTIONS
def test_it_keeps_to_its_budget_and_comes_home(motion):
    limits = {"robots__budget": 9.0, "robots__return_to_start": True, "schedule__steps": 14}
    run = fly(motion=motion, sensor__offset=[0.4, 0], **limits)
    robots = run.mission.robots
    lengths = [polyline.length(rows[:, 1:]) for rows in run.record.tracks.values()]
    assert 4 < min(lengths) <= max(lengths) <= 9.0
    assert np.hypot(*(run.places()[:, -1] - robots.starts).T).max() < 0.05 * robots.max_step


@MOTIONS
def test_on_the_shortest_radio_robots_keep_apart(motion):
    site = {
        "area__polygon": [[0, 0], [14, 0], [14, 2], [0, 2]],
        "robots__count": 7,
        "robots__separation": 0.8,
        "schedule__steps": 10,
    }
    shortest = least_range(small_mission(sensor__rate=2.0, strategy={"name": "random"}, **site))
    assert shortest < 5
    fly(motion=motion, radio__range=1.001 * shortest, **site).assert_within_limits()
