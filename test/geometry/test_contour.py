import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.geometry.area import Area
from field_estimation.geometry.contour import region_above

YARD = Area.from_corners([[0, 0], [20, 0], [20, 9], [13, 16], [0, 16]], [[[2, 2], [5, 2], [4, 5]]])


def test_a_ring_has_its_area_and_its_hole():
    grid = YARD.grid(0.25)
    radii = np.hypot(*(grid.points - [11, 7]).T)
    (ring,) = region_above(YARD, grid, 1 - np.abs(radii - 3)).geoms
    assert len(ring.interiors) == 1
    assert ring.area == pytest.approx(np.pi * (4**2 - 2**2), rel=2e-3)


def test_all_is_the_area_and_none_is_empty():
    grid = YARD.grid(1.3)
    ones = np.ones(len(grid.points))
    assert region_above(YARD, grid, ones).symmetric_difference(YARD.shape).area < 1e-9
    assert region_above(YARD, grid, 0 * ones).is_empty


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([0.7, 2.3, 9.0]))
def test_of_any_image_it_holds_just_the_pixels_that_are_above(seed, resolution):
    grid = YARD.grid(resolution)
    excess = np.random.default_rng(seed).integers(-2, 3, len(grid.points)).astype(float)
    region = region_above(YARD, grid, excess)
    assert region.is_valid
    assert region.difference(YARD.shape).area < 1e-9
    np.testing.assert_array_equal(
        shapely.distance(region, shapely.points(grid.points)) < 1e-6, excess > 0
    )
