"""Robots that are each given one line, and follow it with `Navigator.leg_along`."""

import numpy as np
import pytest
import shapely

from field_estimation.geometry import polyline
from field_estimation.strategies import lawnmower
from fleet import Run
from support import small_mission


@pytest.fixture
def follow(monkeypatch):
    def tracks(lines, steps, **changes):
        lines = [np.array(line, float) for line in lines]
        monkeypatch.setattr(lawnmower, "first_plan", lambda mission: lines)
        monkeypatch.setattr(lawnmower.Roster, "note", lambda *_: None)
        starts = [line[0].tolist() for line in lines]
        robots = {"start": starts, "max_step": 1.0, "separation": 0.4, "motion": "ideal"}
        fixed = {"strategy__name": "lawnmower", "sensor__rate": 0.2, "stations__count": 1}
        run = Run(small_mission(robots=robots, schedule__steps=steps, **fixed, **changes))
        run.assert_within_limits()
        return run.places(np.linspace(10, 10 * steps, 40 * steps))

    return tracks


def test_a_turn_costs_no_step(follow):
    line = [[1, 1], [3.3, 1], [3.3, 1.5], [1, 1.5], [1, 2], [3.3, 2]]
    (track,) = follow([line], 9)
    assert shapely.LineString(line).hausdorff_distance(shapely.LineString(track)) < 0.02


def test_robots_that_meet_head_on_pass_and_go_back_to_their_lanes(follow):
    lines = [[[1, 4], [9, 4]], [[9, 4], [1, 4]]]
    for line, track in zip(lines, follow(lines, 13), strict=True):
        np.testing.assert_allclose(track[-1], line[-1], atol=0.01)
        assert np.abs(track[np.abs(track[:, 0] - 5) > 3, 1] - 4).max() < 0.1


def test_robots_abreast_on_close_lanes_keep_their_pace(follow):
    for track in follow([[[1, 4], [9.5, 4]], [[1.15, 4.5], [9.5, 4.5]]], 9):
        assert track[-1, 0] - track[0, 0] > 7.2


@pytest.mark.parametrize("event", ["stop", "stall"])
@pytest.mark.parametrize("dead", [[4, 4], [6, 4], [6, 5]])
def test_a_line_through_a_dead_robot_is_finished(follow, dead, event):
    lines = [[[1, 4], [6, 4], [6, 6], [3, 6]], [dead, [dead[0], 0.5]], [[9, 1], [9, 2]]]
    faults = [{"target": "robot_2", "event": event, "after_step": 1}]
    track = follow(lines, 17, faults=faults)[0]
    np.testing.assert_allclose(track[-1], [3, 6], atol=0.01)
    assert polyline.length(track) < 13
