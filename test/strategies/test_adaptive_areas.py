import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.agents.cell_quadrature import CellQuadrature
from field_estimation.mission.topology import topology_of
from field_estimation.model.kernels import distances
from field_estimation.network.messages import Voronoi, Waypoints
from field_estimation.strategies.adaptive.ascent import Ascent
from field_estimation.strategies.adaptive.distant_goals import DistantGoals
from field_estimation.strategies.adaptive.itinerary import itinerary_of
from field_estimation.strategies.adaptive.pace import pace_of
from field_estimation.strategies.adaptive.paths import PathSpace
from field_estimation.strategies.adaptive.short_routes import short_routes
from fleet import Run
from support import small_mission

MODEL = {"space": {"kernel": "wendland", "length": 3.0}, "variance": 1.0, "noise_variance": 0.01}
#: Three rooms in a row. The first door is at the top, and the second at the bottom.
ROOMS = (
    shapely.box(0, 0, 12, 4) - shapely.box(3.8, 0, 4.2, 3) - shapely.box(7.8, 1, 8.2, 4)
).exterior.coords
ROBOT = {"start": [[1, 1]], "max_step": 1.0, "separation": 0.2, "motion": "ideal"}


def rooms(**changes):
    area = {"polygon": [list(corner) for corner in ROOMS]}
    return small_mission(**{"area": area, "model": MODEL, "robots": ROBOT, **changes})


def space_of(mission):
    return PathSpace(mission, pace_of(mission))


def assert_drivable(mission, path):
    free = space_of(mission).free
    assert shapely.distance(free.shape, shapely.points(path)).max() < 0.001
    assert free.distances(path[:-1], path[1:]).diagonal().max() <= 1.003 * mission.robots.max_step


def test_the_variance_counts_on_the_true_ground_alone():
    mission = rooms(stations={"positions": [[6, 0.5], [6, 3.5]]})
    cell_quadratures = [CellQuadrature(mission, topology_of(mission), index) for index in (0, 1)]
    assert [cell_quadrature.weights.sum() for cell_quadrature in cell_quadratures] == pytest.approx(
        [22.8, 22.8]
    )


@settings(max_examples=10)
@given(twist=st.floats(0, 1), length=st.integers(2, 20))
def test_alternatives_go_round_walls(twist, length):
    mission = rooms()
    space = space_of(mission)
    path = space.carry_on(np.array([3.0, 1.0]), np.empty((0, 2)), length, np.array([1.0, 0.0]))
    choices = space.alternatives(path, twist)
    for choice in choices[::4]:
        assert_drivable(mission, choice)
    assert length < 12 or choices[..., 0].max() > 4.2


@pytest.mark.parametrize("most", [0.1, 2.0, 7.0, 30.0])
def test_short_routes_agree_with_the_whole_graph(most):
    free = space_of(rooms()).free
    a, b = np.random.default_rng(0).uniform([0, 0], [12, 4], (2, 200, 2))
    found, expected = short_routes(free, a, b, most), free.distances(a, b).diagonal()
    np.testing.assert_allclose(np.minimum(found, most), np.minimum(expected, most))


def test_a_pull_through_a_wall_leaves_a_path_that_can_be_driven():
    mission, path = rooms(), np.tile([3.0, 1.0], (5, 1))
    ascent = Ascent(space_of(mission), 4, 0.4)
    for _ in range(15):
        path = ascent.improve(path, [6.0, 1.0] - path[1:])
    assert_drivable(mission, ascent.feasible(path))
    assert path[-1] == pytest.approx([3.7, 1.0], abs=0.02)


def test_a_goal_behind_a_wall_is_as_far_as_the_way_round():
    goals, path = DistantGoals(), np.tile([4.5, 0.5], (2, 1))
    goals.add_rows(np.array([[3.0, 0.5, 1.0], [7.5, 0.5, 1.0]]))
    assert goals.best(path, 0.0, space_of(rooms()), 50).tolist() == [7.5, 0.5]


@pytest.mark.parametrize(
    ("model", "horizon"),
    [(MODEL, 16), ({**MODEL, "time": {"kernel": "matern32", "length": 1e6}}, 2)],
    ids=["by the itinerary", "by distant goals"],
)
def test_a_robot_leaves_a_finished_room_for_an_unexplored_one(model, horizon):
    strategy = {"name": "adaptive", "exchanges": 2, "horizon": horizon}
    mission = rooms(model=model, strategy=strategy, schedule__steps=40, stations__count=2)
    run = Run(mission)
    assert np.bincount((run.places()[0, :, 0] // 4).astype(int), minlength=3).min() >= 6
    for message in run.said(Waypoints)[::5]:
        position = run.places()[0, message.step - 1]
        assert_drivable(mission, np.vstack([position, message.path[:horizon]]))


def test_paths_keep_out_of_a_silent_robots_keep_out_zone():
    robots = {**ROBOT, "start": [[1, 4], [5, 4]], "separation": 1.0}
    stop = [{"target": "robot_2", "event": "stop", "after_step": 1}]
    run = Run(small_mission(model=MODEL, robots=robots, faults=stop, schedule__steps=16))
    zones = {m.step: m.claims for m in run.said(Voronoi) if len(m.claims)}
    assert len(zones) > 10
    for message in run.said(Waypoints):
        if message.step in zones:
            zone = shapely.multipoints(zones[message.step]).convex_hull
            assert zone.distance(shapely.multipoints(message.path)) > 0.9


def test_a_budget_is_spread_over_the_whole_mission():
    mission = small_mission(model=MODEL, robots={**ROBOT, "budget": 4.0}, schedule__steps=9)
    legs = np.hypot(*np.diff(Run(mission).places()[0], axis=0).T)
    np.testing.assert_allclose(legs, 0.5, atol=0.02)


def test_robots_in_one_corner_fan_out_over_every_room():
    mission = rooms(robots={**ROBOT, "start": [[0.5, 0.5], [1, 0.5]]}, schedule__steps=24)
    waypoints = np.vstack(itinerary_of(mission).waypoints)
    assert distances(mission.grid.points, waypoints).min(axis=1).max() < 2.0
