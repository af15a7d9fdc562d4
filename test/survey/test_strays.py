"""The warning of a position far from the rest."""

import numpy as np
import pytest

from field_estimation import make_map
from field_estimation.formats.survey import Survey
from field_estimation.survey.strays import clock_warnings, stray_warnings

RNG = np.random.default_rng(0)
SQUARE = RNG.uniform(0, 100, (200, 2))


def warnings_of(*parts):
    points = np.vstack(parts)
    return stray_warnings(Survey(points, np.zeros(len(points))))


def test_every_stray_is_counted_and_the_farthest_is_named():
    (warning,) = warnings_of(SQUARE, [[900, 50], [900, 50], [50, -70_000]])
    assert "3 samples" in warning
    assert "x 50, y -70000" in warning


@pytest.mark.parametrize(
    "parts",
    [
        [SQUARE],
        [SQUARE, SQUARE[:40] + 5000],  # a second site
        [SQUARE, np.linspace([100, 100], [900, 900], 8)],  # the way there
        [np.zeros((5000, 2)), SQUARE],  # parked
        [SQUARE * [1, 0]],
        [RNG.normal(0, 10, (500, 2))],
    ],
)
def test_real_layouts_have_no_outliers(parts):
    assert not warnings_of(*parts)


def test_map_names_a_glitch_in_degrees(tmp_path, no_figure):
    rows = [f"{46 + y / 1e5},{8 + x / 1e5},{x / 50}" for x, y in SQUARE[:30]]
    (tmp_path / "s.csv").write_text("\n".join(["lat,lon,value", *rows, "46.02,8.0,1"]))
    model = {"space": {"kernel": "matern32", "length": 30}, "variance": 1, "noise_variance": 0.1}
    overrides = {"model": model, "map.resolution": 20}
    summary = make_map(tmp_path / "s.csv", tmp_path / "out", overrides=overrides).summary
    assert any("lat 46.020000, lon 8.000000" in each for each in summary["warnings"])


def test_a_counter_that_wraps_is_named_and_shuffled_rows_are_not():
    times, points = np.arange(100) * 1.003, np.random.default_rng(0).random((100, 2))

    def warnings(times):
        return clock_warnings(Survey(points, times, times, lines=np.arange(100) + 2))

    assert "starts again at line 68" in warnings(times % 65.536)[0]
    assert not warnings(times)
    assert not warnings(np.random.default_rng(0).permutation(times))
