"""Free space and shortest routes, against a search over every pair of corners."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

from field_estimation.geometry import polyline
from field_estimation.geometry.area import Area
from field_estimation.geometry.routes import FreeSpace, free_space

HALL = shapely.box(0, 0, 10, 8)


def cluttered(rng):
    """Return a hall less boxes in rows, whose corners are in line, and some triangles."""
    x, y = rng.integers(0, 8, (2, 4))
    obstacles = [*shapely.box(x, y, x + 1, y + 2)]
    obstacles += [*shapely.polygons(rng.uniform(0, 8, (3, 1, 2)) + rng.uniform(0, 3, (3, 3, 2)))]
    return Area(max(shapely.get_parts(HALL - shapely.union_all(obstacles)), key=shapely.area))


@settings(max_examples=12)
@given(seed=st.integers(0, 1000), clearance=st.sampled_from([0.0, 0.1, 0.3]))
def test_routes_are_the_shortest_that_keep_their_clearance(seed, clearance):
    rng = np.random.default_rng(seed)
    area = cluttered(rng)
    space, points = free_space(area, clearance), rng.uniform(-1, 10, (6, 2))
    points = space.project(points)
    nodes = np.vstack([points, np.unique(shapely.get_coordinates(space.shape), axis=0)])
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(nodes[:, None], nodes), axis=2))
    shapely.prepare(room := space.shape.buffer(1e-7))
    lengths = np.where(shapely.covers(room, lines), shapely.length(lines) + 1e-7, np.inf)
    expected = floyd_warshall(lengths)[:6, :6]
    np.testing.assert_allclose(space.distances(points, points), expected, atol=1e-5)
    for target, shortest in zip(points, expected[0], strict=True):
        route = space.route(points[0], target)
        assert area.shape.buffer(1e-6).covers(polyline.shape(route))
        assert area.shape.boundary.distance(polyline.shape(route)) >= 0.999 * clearance
        assert np.isinf(shortest) or polyline.length(route) == pytest.approx(shortest, abs=1e-5)


def test_a_route_to_a_shut_room_ends_at_its_wall():
    space = FreeSpace(HALL - shapely.box(4, 0, 5, 8))
    start, target = np.array([1.0, 1.0]), np.array([9.0, 5.0])
    np.testing.assert_allclose(space.route(start, target), [[1, 1], [4, 5]])
    assert np.isinf(space.distances(start[None], target[None]))


def test_a_line_is_cut_where_it_leaves_a_region():
    line = np.array([[1.0, 1.0], [1.0, 3.0], [9.0, 3.0], [1.0, 1.0]])
    inside = polyline.within(line, np.array([[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]]))
    np.testing.assert_allclose(polyline.cut(line, inside), [[1, 1], [1, 3], [4, 3]])
