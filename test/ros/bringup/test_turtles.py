"""A mission in turtlesim. Where turtlesim is absent, only the scaling is run."""

import shutil
import subprocess
from importlib.util import find_spec

import numpy as np
import pytest
import yaml

from field_estimation import InputError
from field_estimation.ros.bringup.turtles import (
    TURTLESIM_ARGUMENTS,
    WORLD,
    TurtleScale,
    turtlesim_launch,
)
from launch_support import defaults
from ros_support import LIMIT, processes, samples_in
from support import small_mission


@pytest.mark.parametrize(("width", "height"), [(20, 20), (3000, 40), (12, 90)])
def test_any_area_fills_the_world_and_keeps_its_shape(width, height):
    corners = np.add([[0, 0], [width, 0], [width, height], [0, height]], [470121, 5118838])
    mission = small_mission(area__polygon=corners.tolist())
    scale, points = TurtleScale.fit(mission, 2.0), corners - mission.origin
    turtles = np.array([scale.to_turtle(*point) for point in points])
    spans = np.ptp(turtles, axis=0)
    assert 0 < turtles.min() < 1
    assert WORLD - 1 < turtles.max() < WORLD
    assert spans[0] / spans[1] == pytest.approx(width / height)
    np.testing.assert_allclose([scale.from_turtle(*each) for each in turtles], points, atol=1e-9)
    # At 1 m/s a robot crosses in `width` seconds, and its turtle in half as many.
    assert scale.linear * width / 2 == pytest.approx(spans[0])


@pytest.mark.parametrize("speed", ["0", "-1", "inf", "nan"])
def test_a_speed_that_cannot_be_run_leaves_no_folder(speed, tmp_path):
    values = defaults(TURTLESIM_ARGUMENTS) | {"speed": speed, "out": str(tmp_path / "run")}
    with pytest.raises(InputError, match="above zero"):
        turtlesim_launch(values)
    assert not (tmp_path / "run").exists()


@pytest.mark.ros
@pytest.mark.skipif(
    not (shutil.which("ros2") and find_spec("turtlesim")),
    reason="needs `ros2 launch` and turtlesim",
)
@pytest.mark.parametrize("period", [1.0, 60.0])
def test_turtles_drive_a_mission_to_its_end(period, tmp_path):
    starts = [[2.0, 2.0], [5.0, 4.0]]
    mission = small_mission(
        robots={"start": starts, "max_step": 1.0, "separation": 0.5},
        schedule={"steps": 3, "period": period},
        stations__count=1,
    )
    path, out = tmp_path / "slow.yaml", tmp_path / "run"
    path.write_text(yaml.safe_dump(mission.document))
    arguments = ["turtlesim.launch.py", f"mission:={path}", f"out:={out}", "namespace:=pond"]
    with processes() as start:
        command = ["ros2", "launch", "field_estimation", *arguments]
        child = start(command, {"QT_QPA_PLATFORM": "offscreen"}, stdout=subprocess.PIPE, text=True)
        text = child.communicate(timeout=LIMIT)[0]
    assert child.returncode == 0, text
    names, rows = samples_in(out)
    # A robot that is kept waiting for a core skips a sample, so not all six are asked for.
    for robot, start in zip(mission.robots.names, starts, strict=True):
        places = rows[[name == robot for _, name in names], 1:3]
        np.testing.assert_allclose(places[0], start, atol=1e-4)
        assert np.hypot(*(places[-1] - start)) > 0.3
