"""Robots that are told only where to go get there, whoever is in the way."""

import numpy as np
import pytest
import shapely

from field_estimation.agents.robot import Robot
from field_estimation.agents.strategy import Strategy
from field_estimation.controller.settings import Settings
from field_estimation.network.messages import Voronoi
from field_estimation.strategies import static
from fleet import Run
from support import small_mission

HALL = shapely.box(0, 0, 12, 5)


def rooms(length, width):
    """Return two rooms that an aisle joins."""
    wall = shapely.box(6 - length / 2, 0, 6 + length / 2, 5)
    return HALL - (wall - shapely.box(0, 2.5 - width / 2, 12, 2.5 + width / 2))


def ring(count, radius):
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([6 + radius * np.cos(angles), 2.5 + radius * np.sin(angles)]).tolist()


def send(monkeypatch, shape, starts, targets, steps, motion="ideal", **more):
    class Courier(Robot):
        def choose(self, here):
            return np.array(targets[self.index], dtype=float)

    monkeypatch.setattr(static, "STRATEGY", Strategy(Courier))
    outline, *holes = (shapely.get_coordinates(r).tolist() for r in shapely.get_rings(shape))
    mission = small_mission(
        strategy={"name": "static"},
        area={"polygon": outline} | ({"holes": holes} if holes else {}),
        robots={"start": starts, "max_step": 1.5, "separation": 0.6, "motion": motion},
        stations={"count": 1},
        schedule__steps=steps,
        map__resolution=1.0,
        model__time=None,
        **more,
    )
    run = Run(mission)
    run.assert_within_limits()
    return run


LEFT, RIGHT = [[1, 2.5], [1, 1.5]], [[11, 2.5], [11, 3.5]]
DEAD_END = shapely.box(0, 0, 4, 5) | shapely.box(0, 2.1, 9, 2.9)
PARKED = [[6.5, 2.5], [5, 2.5]]
CLUSTER = [[x, y] for x in (5.3, 6, 6.7) for y in (1.8, 2.5, 3.2) if [x, y] != [6, 2.5]]
#: The area, the starts, the targets, and the steps allowed.
CASES = {
    "corridor for two": (
        shapely.box(0, 1.8, 12, 3.2),
        [LEFT[0], RIGHT[0]],
        [RIGHT[0], LEFT[0]],
        16,
    ),
    "aisle for one": (rooms(6, 0.8), [LEFT[0], RIGHT[0]], [RIGHT[0], LEFT[0]], 24),
    "two each way in an aisle": (rooms(6, 0.8), LEFT + RIGHT, RIGHT + LEFT, 36),
    "door": (rooms(0.2, 0.7), LEFT + RIGHT, RIGHT + LEFT, 30),
    "parked in the door": (rooms(0.2, 0.7), [[6, 2.5], LEFT[0]], [[6, 2.5], RIGHT[0]], 20),
    "dead end": (DEAD_END, [[6, 2.5], [8, 2.5]], [[8, 2.5], [6, 2.5]], 30),
    "two parked in an aisle": (rooms(6, 0.8), [*PARKED, RIGHT[0]], [*PARKED, LEFT[1]], 30),
    "pillar": (HALL - shapely.box(5, 1, 7, 4), [LEFT[0], RIGHT[0]], [RIGHT[0], LEFT[0]], 20),
    "head on": (HALL, [LEFT[0], RIGHT[0]], [RIGHT[0], LEFT[0]], 11),
    "parked in the open": (HALL, [[6, 2.5], LEFT[0]], [[6, 2.5], RIGHT[0]], 11),
    "crowd": (HALL, ring(8, 2), ring(8, -2), 32),
    "middle of a cluster": (HALL, [*CLUSTER, LEFT[0]], [*CLUSTER, [6, 2.5]], 20),
}


@pytest.mark.parametrize("case", CASES)
def test_robots_get_past_each_other(monkeypatch, case):
    shape, starts, targets, steps = CASES[case]
    motion = "unicycle" if case in ("aisle for one", "pillar") else "ideal"
    run = send(monkeypatch, shape, starts, targets, steps, motion)
    np.testing.assert_allclose(run.places()[:, -1] + run.mission.origin, targets, atol=0.05)


@pytest.mark.parametrize("event", ["crash", "stall"])
def test_a_robot_takes_the_long_way_round_one_that_is_lost_in_a_door(monkeypatch, event):
    shape = shapely.box(0, 0, 12, 9) - shapely.box(5.9, 0.8, 6.1, 8.2)
    faults = [{"target": "robot_2", "event": event, "after_step": 1.5}]
    starts, targets = [[1, 0.4], [6, 0.4], [1, 5]], [[9, 0.4], [6, 0.4], [1, 5]]
    run = send(monkeypatch, shape, starts, targets, 26, faults=faults)
    np.testing.assert_allclose(run.places()[0, -1] + run.mission.origin, targets[0], atol=0.05)


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
def test_a_base_drives_every_corner_of_its_leg_in_time(monkeypatch, motion):
    shape = HALL - shapely.box(2, 0, 2.1, 2) - shapely.box(3, 1, 3.1, 5)
    run = send(monkeypatch, shape, [[1.6, 1]], [[3.5, 2]], 8, motion)
    routes = [said.route for said in run.said(Voronoi) if said.round == Voronoi.COMMIT]
    track = shapely.MultiPoint(run.record.tracks["robot_1"][:, 1:])
    assert max(map(len, routes)) > 3
    # The controller moves a corner that touches a limit, by three times its tolerance at most.
    allowed = 1e-3 if motion == "ideal" else 3 * Settings.simulated(run.mission).tolerance
    assert track.distance(shapely.points(np.vstack(routes))).max() < allowed
    np.testing.assert_allclose(run.places()[0, -1] + run.mission.origin, [3.5, 2], atol=1e-3)
