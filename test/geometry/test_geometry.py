"""Areas, cells, safe regions and placement, on random convex polygons, against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist, pdist

from field_estimation.errors import InputError
from field_estimation.geometry import convex, placement, voronoi
from field_estimation.geometry.area import Area

SQUARE = Area.from_corners([[0, 0], [10, 0], [10, 10], [0, 10]])
rngs = st.integers(0, 10_000).map(np.random.default_rng)
#: Whole-number sites are often in a row, on a circle or on the edge.
lattice_sites = st.lists(
    st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=10, unique=True
).map(lambda sites: 2.0 * np.array(sites))


def random_area(rng):
    points = rng.uniform(0, [10, rng.uniform(3, 20)], (rng.integers(6, 15), 2))
    return Area(shapely.MultiPoint(points).convex_hull)


def hull(corners):
    return shapely.MultiPoint(corners).convex_hull


@pytest.mark.parametrize(
    "corners",
    [
        [[0, 10], [10, 10], [10, 0], [0, 0]],
        [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]],
        [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0], [0, 0]],
        [[5, 0], [10, 0], [10, 3], [10, 3], [10, 10], [0, 10], [0, 0]],
    ],
    ids=["clockwise", "closed", "closed twice", "collinear and repeated corners"],
)
def test_an_outline_means_the_same_however_it_is_written(corners):
    area = Area.from_corners(corners)
    np.testing.assert_array_equal(area.corners, SQUARE.corners)
    assert shapely.LinearRing(area.corners).is_ccw
    assert area.is_convex


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([[0, 0], [4, 2], [4, 0], [0, 2]], r"crosses itself at \(2, 1\)"),
        ([[0, 0], [1, 1], [2, 2]], "encloses no ground"),
        ([[0, 0], [1, 1], [0, 0]], "encloses no ground"),
    ],
)
def test_a_bad_outline_is_refused(corners, words):
    with pytest.raises(InputError, match=words):
        Area.from_corners(corners)


@given(rngs, st.sampled_from([0, 0.01, 0.5, 2, 20]))
def test_inset_is_a_negative_buffer(rng, margin):
    area = random_area(rng)
    expected = area.shape.buffer(-margin, join_style="mitre")
    assert hull(area.inset(margin)).symmetric_difference(expected).area < 1e-6


@given(rngs, st.floats(0.5, 30))
def test_quadrature_integrates_a_plane_exactly(rng, spacing):
    area = random_area(rng)
    points, weights = area.quadrature(spacing)
    assert weights.sum() == pytest.approx(area.shape.area, rel=1e-5)
    np.testing.assert_allclose(
        weights @ points / weights.sum(), area.shape.centroid.coords[0], 1e-5
    )


def test_the_grid_holds_pixel_centres_row_by_row():
    grid = Area.from_corners([[1, 1], [4, 1], [1, 4]]).grid(1.0)
    expected = [[1.5, 1.5], [2.5, 1.5], [3.5, 1.5], [1.5, 2.5], [2.5, 2.5], [1.5, 3.5]]
    assert grid.points.tolist() == expected
    np.testing.assert_array_equal(grid.image(np.arange(6))[1], [3, 4, np.nan])


@given(rngs, st.sampled_from([1, 2, None]))
def test_projection_gives_the_nearest_point(rng, size):
    corners, points = random_area(rng).corners[:size], rng.uniform(-5, 20, (30, 2))
    found = convex.project(corners, points)
    expected = shapely.distance(hull(corners), shapely.points(points))
    np.testing.assert_allclose(np.hypot(*(found - points).T), expected, atol=1e-12)
    assert shapely.distance(hull(corners), shapely.points(found)).max() < 1e-12


def test_projection_ignores_an_edge_of_rounding_error_length():
    corners = np.array([[0, 0], [1, 0], [1, 1], [1 + 1e-15, 1], [0, 1]])
    points = np.array([[0.3, 0.4], [2, 0.5]])
    np.testing.assert_allclose(convex.project(corners, points), [[0.3, 0.4], [1, 0.5]])


def check_cells(area, sites):
    cells = voronoi.cells(area.corners, sites)
    assert sum(hull(cell).area for cell in cells) == pytest.approx(area.shape.area)
    for index, cell in enumerate(cells):
        gaps = cdist(cell, sites)
        assert np.all(gaps[:, index] <= gaps.min(axis=1) + 1e-9)
        assert area.distance(cell).max() < 1e-9
        assert shapely.Polygon(cell).area == pytest.approx(hull(cell).area)
        assert shapely.LinearRing(cell).is_ccw
    linked = np.array([voronoi.neighbours(c, s, sites) for c, s in zip(cells, sites, strict=True)])
    np.testing.assert_array_equal(linked, linked.T)
    return linked & ~np.eye(len(sites), dtype=bool)


@given(rngs, st.integers(1, 12))
def test_cells_tile_the_area_and_hold_what_is_nearest(rng, count):
    area = random_area(rng)
    sites = placement.scatter(area.corners, count, 0.0, rng)
    check_cells(area, sites)
    points = placement.scatter(area.corners, 10, 0.0, rng)
    cells = np.array([hull(cell) for cell in voronoi.cells(area.corners, sites)])
    assert shapely.contains_xy(cells[voronoi.nearest(sites, points)], *points.T).all()


@given(lattice_sites)
def test_cells_of_degenerate_sites(sites):
    check_cells(SQUARE, sites)


@pytest.mark.parametrize(
    ("sites", "degrees"),
    [
        ([[3, 3]], [0]),
        ([[3, 3], [4, 5]], [1, 1]),
        ([[1, 1], [3, 3], [4, 4], [8, 8]], [1, 2, 2, 1]),
        (
            5 + 3 * np.array([[np.cos(a), np.sin(a)] for a in 0.3 + np.arange(4) * np.pi / 2]),
            [2] * 4,
        ),
    ],
    ids=["one", "two", "in a row", "on a circle"],
)
@pytest.mark.parametrize("shift", [(0, 0), (9000, 9000)])
def test_neighbours_share_an_edge_and_not_just_a_corner(sites, degrees, shift):
    area = Area.from_corners(SQUARE.corners + shift)
    assert check_cells(area, np.array(sites, float) + shift).sum(axis=1).tolist() == degrees


@given(rngs)
def test_neighbours_are_delaunay_edges(rng):
    sites, wide = rng.uniform(0, 1, (8, 2)), Area(shapely.box(-1e4, -1e4, 1e4, 1e4))
    expected = np.zeros((8, 8), bool)
    for triangle in Delaunay(sites).simplices:
        expected[np.ix_(triangle, triangle)] = ~np.eye(3, dtype=bool)
    np.testing.assert_array_equal(check_cells(wide, sites), expected)


def test_a_lone_site_has_no_neighbours():
    others = np.empty((0, 2))
    assert others[voronoi.neighbours(SQUARE.corners, np.ones(2), others)].size == 0


def test_two_sites_at_one_point_share_a_cell():
    cells = voronoi.cells(SQUARE.corners, np.array([[2.0, 5], [2, 5], [6, 5]]))
    assert [hull(cell).area for cell in cells] == pytest.approx([40, 40, 60])


@given(rngs, st.integers(2, 7), st.booleans())
def test_robots_keep_apart_all_along_their_paths_at_any_speeds(rng, count, well_placed):
    """Badly placed robots, too near each other or the edge, must at least come no nearer."""
    area, separation = random_area(rng), 0.6
    bounds = area.inset(0.2)
    here = placement.scatter(bounds if well_placed else area.corners, count, 0.6 * well_placed, rng)
    first, second = np.triu_indices(count, 1)
    for _ in range(8):
        target = rng.uniform(0, 10, 2)  # all make for one point
        there = np.array(
            [
                voronoi.step_towards(voronoi.safe_region(bounds, p, here, separation), p, target, 2)
                for p in here
            ]
        )
        paths = shapely.linestrings(np.stack([here, there], axis=1))
        least = np.minimum(separation, pdist(here))
        assert np.all(shapely.distance(paths[first], paths[second]) >= least - 1e-9)
        assert shapely.length(paths).max() <= 2 + 1e-12
        room = hull(bounds) if well_placed else area.shape
        assert shapely.distance(room, shapely.points(there)).max() < 1e-9
        here = there


def test_a_safe_region_gives_away_only_half_the_separation():
    region = voronoi.safe_region(SQUARE.corners, np.array([2.0, 5]), np.array([[8.0, 5]]), 1.0)
    assert hull(region).equals(shapely.box(0, 0, 4.5, 10))
    step = voronoi.step_towards(region, np.array([2.0, 5]), np.array([9.0, 5]), 2.0)
    assert step.tolist() == [4, 5]


@pytest.mark.parametrize("side", [1, 2, 3])
def test_even_spread_on_a_square_is_a_grid(side):
    axis = (np.arange(side) + 0.5) * 10 / side
    expected = [[x, y] for y in axis for x in axis]
    np.testing.assert_allclose(placement.spread_evenly(SQUARE, side * side), expected)


@given(rngs, st.integers(1, 7))
def test_even_spread_is_inside_and_balanced(rng, count):
    area = random_area(rng)
    points = placement.spread_evenly(area, count)
    assert len(np.unique(points, axis=0)) == count
    assert area.distance(points).max() == 0
    np.testing.assert_allclose(points.mean(axis=0), area.shape.centroid.coords[0])


def test_scatter_is_uniform():
    area = Area.from_corners([[0, 0], [9, 0], [10, 2], [4, 8], [0, 1]])
    points = placement.scatter(area.corners, 1500, 0.0, np.random.default_rng(0))
    for box in (shapely.box(0, 0, 3, 9), shapely.box(0, 0, 10, 2), shapely.box(4, 3, 10, 9)):
        share = area.shape.intersection(box).area / area.shape.area
        assert shapely.contains_xy(box, *points.T).mean() == pytest.approx(share, abs=0.04)


def test_scatter_keeps_the_separation_or_says_that_it_cannot():
    rng = np.random.default_rng(0)
    assert pdist(placement.scatter(SQUARE.corners, 40, 1.0, rng)).min() >= 1
    with pytest.raises(InputError, match="of 10 robots fit 9 m apart"):
        placement.scatter(SQUARE.corners, 10, 9.0, rng)
