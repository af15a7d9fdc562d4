"""The answer that viewers are shown while the fleet works."""

import numpy as np
import pytest

from field_estimation.network.messages import Tile
from field_estimation.ros.visualization.scene import Scene
from support import small_mission


def scene_of(**objective):
    """Return a scene with two tiles of a cone that peaks at 4, with a deviation of 0.1."""
    mission = small_mission(objective=objective)
    scene, points = Scene(mission), mission.grid.points
    assert len(scene.layers().get("level", ())) == 0
    rest = dict.fromkeys(("variance_scale", "residual", "length", "time_length"), 1.0)
    rest |= {"trend": np.zeros(3), "kernel": "", "noise_variance": 0.0, "guessed": False}
    for name, own in (("station_1", points[:, 0] < 5), ("station_2", points[:, 0] > 5)):
        mean = 4 - np.hypot(*(points[own] - [5.125, 4.125]).T)
        field = {"points": points[own], "mean": mean, "variance": np.full(len(mean), 0.01)}
        scene.receive(Tile(stamp=10, sender=name, step=1, **field, **rest))
    return scene


def radii(points):
    return np.hypot(*(points - [5.125, 4.125]).T)


def test_an_outline_runs_across_tiles_inside_its_undecided_band():
    scene = scene_of(kind="level", value=1.0)
    layers = scene.layers()
    assert radii(layers["level"]) == pytest.approx(3, abs=0.01)
    length = np.hypot(*(layers["level"][::2] - layers["level"][1::2]).T).sum()
    assert length == pytest.approx(6 * np.pi, rel=0.01)
    assert np.abs(radii(layers["in doubt"]) - 3).max() == pytest.approx(0.16, abs=0.01)
    assert scene.answer.words.startswith("above 1: 2")


def test_a_peak_is_marked_and_a_plain_map_has_no_such_layers():
    scene = scene_of(kind="maximum")
    assert scene.layers()["peak"].tolist() == [[5.125, 4.125]]
    assert scene.answer.words == "maximum 4 +/- 0.1"
    assert "peak" not in scene_of().layers()


def test_the_answer_reaches_the_markers():
    pytest.importorskip("visualization_msgs")
    from field_estimation.ros.visualization.display import markers

    scene = scene_of(kind="level", value=1.0)
    shown = {marker.ns: marker for marker in markers(10.0, scene).markers}
    assert len(shown["level"].points) == len(scene.answer.outline)
    assert shown["answer"].text == scene.answer.words
