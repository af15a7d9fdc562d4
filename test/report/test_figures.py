import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.geometry.area import Area
from field_estimation.report import style
from field_estimation.report.run.files import map_figure
from support import small_mission


def panels(result):
    return {axes.get_title("left"): axes for axes in map_figure(result).axes if axes.images}


def test_the_panels_show_the_last_step_with_one_scale_for_truth_and_estimate(result):
    final, shown = result.final, panels(result)
    expected = {
        "Truth": final.truth,
        "Estimate": final.map.mean,
        "Uncertainty": np.sqrt(final.map.variance),
    }
    assert list(shown) == list(expected)
    for title, values in expected.items():
        np.testing.assert_array_equal(shown[title].images[0].get_array()[final.grid.inside], values)
    assert shown["Truth"].images[0].get_clim() == shown["Estimate"].images[0].get_clim()


def test_a_utm_area_is_drawn_in_its_own_coordinates(result_of):
    x, y = 470121, 5118838
    mission = small_mission(area={"polygon": [[x, y], [x + 10, y], [x, y + 8]]})
    axes = panels(result_of(mission, [(1, 1, 2.0, 3.0, 1.0)]))["Estimate"]
    assert (axes.get_xlim(), axes.get_ylim()) == ((x, x + 10), (y, y + 8))
    assert tuple(axes.images[0].get_extent()) == (x, x + 10, y, y + 8)
    assert axes.lines[0].get_xydata().tolist() == [[x + 2, y + 3]]


def test_pixels_outside_take_the_nearest_inside():
    grid = Area.from_corners([[0, 0], [9, 2], [3, 7]]).grid(0.5)
    centres = np.stack(np.meshgrid(grid.x, grid.y), axis=-1)
    found = np.linalg.norm(grid.points[style.nearest_inside(grid)] - centres, axis=-1)
    least = np.linalg.norm(grid.points - centres[:, :, None], axis=-1).min(axis=-1)
    np.testing.assert_allclose(found, least)


@given(st.lists(st.floats(-1e100, 1e100, allow_subnormal=False) | st.just(np.nan)))
def test_a_colour_scale_has_width_and_holds_every_value(values):
    low, high = style.limits(np.array(values), None)
    assert low < high
    assert all(low <= value <= high for value in values if np.isfinite(value))
