"""Centres and the multicenter terms, against shapely, clipped cells and finite differences."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.geometry import voronoi
from field_estimation.geometry.centres.circumcentre import enclosing_circle
from field_estimation.geometry.centres.incentre import inscribed_circle
from field_estimation.geometry.centres.minimax import soft_maximum
from field_estimation.geometry.centres.multicenter import covering_terms, packing_terms
from field_estimation.geometry.placement import scatter
from field_estimation.geometry.walls import Walls

BOX = np.array([[0.0, 0], [6, 0], [6, 4], [0, 4]])
PENTAGON = np.array([[0.0, 0], [5, -1], [7, 2], [4, 5], [-1, 3]])
# Whole numbers give repeats, rows, points on the edge and points on one circle.
on_grid = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 4)), min_size=1, max_size=9)


@given(on_grid, st.sampled_from([0.0, 5118838.0]))
def test_the_enclosing_circle_is_the_smallest(points, origin):
    points = np.array(points, dtype=float)
    centre, radius = enclosing_circle(points + origin)
    assert radius == pytest.approx(shapely.minimum_bounding_radius(shapely.MultiPoint(points)))
    assert np.hypot(*(points + origin - centre).T).max() == pytest.approx(radius)


@pytest.mark.parametrize(
    ("corners", "near", "centre", "radius"),
    [
        ([[0, 0], [4, 0], [0, 3]], [3, 0], [1, 1], 1),
        (BOX, [3.3, 0.5], [3.3, 2], 2),
        (BOX, [6, 4], [4, 2], 2),
        ([[0, 0], [2, 0]], [1, 1], [1, 0], 0),
        ([[1, 2]], [0, 0], [1, 2], 0),
    ],
)
def test_the_incentre_is_the_nearest_of_the_largest_circles(corners, near, centre, radius):
    found = inscribed_circle(np.array(corners, dtype=float), np.array(near, dtype=float))
    np.testing.assert_allclose([*found[0], found[1]], [*centre, radius], atol=1e-7)


@settings(max_examples=150)
@given(on_grid)
def test_the_covering_radius_is_that_of_the_clipped_cells(sites):
    sites = np.array(sites, dtype=float)
    cells = zip(voronoi.cells(BOX, sites), sites, strict=True)
    farthest = max(np.hypot(*(cell - site).T).max() for cell, site in cells)
    assert covering_terms(Walls.of(BOX), sites).values.max() == pytest.approx(farthest)


@pytest.mark.parametrize("terms", [covering_terms, packing_terms])
@pytest.mark.parametrize("count", [1, 2, 12])
def test_slopes_match_finite_differences(terms, count):
    sites, walls = scatter(PENTAGON, count, 0.3, np.random.default_rng(count)), Walls.of(PENTAGON)

    def soft(points):
        return soft_maximum(terms(walls, points), count, 2.0)

    nudges = 1e-6 * np.eye(2 * count).reshape(-1, count, 2)
    numeric = [(soft(sites + nudge)[0] - soft(sites - nudge)[0]) / 2e-6 for nudge in nudges]
    np.testing.assert_allclose(soft(sites)[1].ravel(), numeric, atol=1e-6)
