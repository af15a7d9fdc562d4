"""The same agents give the same run as real processes and in one."""

import numpy as np
import pytest

from field_estimation import run
from field_estimation.registry import least_range
from ros_support import nodes_of, samples_in
from support import small_mission

pytestmark = pytest.mark.ros


def both(mission, tmp_path):
    local, ros = (run(mission, tmp_path / engine, engine=engine) for engine in ("local", "ros"))
    (names, rows), (ros_names, ros_rows) = samples_in(local.folder), samples_in(ros.folder)
    assert ros_names == names
    np.testing.assert_allclose(ros_rows, rows, rtol=0, atol=1e-6)
    assert ros.summary["engine"] == "ros"
    for key in ("messages", "bytes", "rounds_per_step", "mean_variance", "rmse"):
        assert ros.summary[key] == pytest.approx(local.summary[key], rel=1e-6)
    assert nodes_of(ros.folder) == {}
    return names


@pytest.mark.slow
def test_with_ideal_motion_and_a_robot_that_stops_and_resumes(tmp_path):
    faults = [
        {"target": "robot_2", "event": "stop", "after_step": 2},
        {"target": "robot_2", "event": "resume", "after_step": 4},
    ]
    names = both(small_mission(faults=faults, schedule__steps=7), tmp_path / "a: b #é")
    assert [step for step, robot in names if robot == "robot_2"] == ["1", "2", "5", "6", "7"]


def test_with_unicycles_on_a_short_slow_and_lossy_radio(tmp_path):
    settings = {
        "area__polygon": [[0, 0], [24, 0], [24, 5], [0, 5]],
        "model__space__taper": 3.0,
        "robots__motion": "unicycle",
        "schedule__steps": 4,
        "radio": {"delay": 0.005, "loss": 0.2},
    }
    reach = least_range(small_mission(**settings)) * 1.001
    assert reach < 20
    assert len(both(small_mission(**settings, radio__range=reach), tmp_path)) == 12


@pytest.mark.parametrize("motion", ["ideal", "unicycle"])
@pytest.mark.slow
def test_with_a_lagging_sensor_that_streams_and_a_robot_that_crashes(motion, tmp_path):
    sensor = {"rate": 3.3, "delay": 0.5, "time_constant": 1.0, "offset": [0.2, 0.1]}
    faults = [
        {"target": "robot_2", "event": "crash", "after_step": 1.6},
        {"target": "robot_2", "event": "resume", "after_step": 2.5},
    ]
    small = {"robots__count": 2, "schedule__steps": 4, "robots__motion": motion}
    both(small_mission(sensor=sensor, faults=faults, **small), tmp_path)
    local, ros = (
        np.loadtxt(
            tmp_path / engine / "readings.csv", delimiter=",", skiprows=1, usecols=range(1, 5)
        )
        for engine in ("local", "ros")
    )
    assert len(local) > 200
    np.testing.assert_allclose(ros, local, rtol=0, atol=1e-6)


@pytest.mark.slow
def test_with_an_objective_and_no_model(tmp_path):
    leak = {
        "kind": "diffusion",
        "diffusivity": 1,
        "sources": [{"position": [6, 5], "intensity": 99}],
    }
    settings = {"model": None, "field": leak, "sensor": {"rate": 0.5}, "schedule__steps": 8}
    both(small_mission(objective={"kind": "level", "value": 3.0}, **settings), tmp_path)


@pytest.mark.parametrize(
    "strategy",
    [
        {"name": "gradient", "iterations": 1, "accuracy": 0.01},
        {"name": "circumcenter"},
        {"name": "trajectories", "iterations": 3},
        {"name": "kdice"},
    ],
    ids=lambda strategy: strategy["name"],
)
@pytest.mark.slow
def test_with_the_papers_strategies(strategy, tmp_path):
    stations = 2 if strategy["name"] == "gradient" else 1
    small = {"robots__count": 2, "stations__count": stations, "schedule__steps": 3}
    assert len(both(small_mission(strategy=strategy, **small), tmp_path)) == 6


def test_with_no_stations_different_robots_a_bias_a_prior_and_an_obstacle(tmp_path):
    (tmp_path / "earlier.csv").write_text("x,y,value\n8,2,0.5\n8,6,-0.3\n5,7,1\n")
    mission = small_mission(
        stations__count=0,
        robots={"start": [[1, 1], [3, 1]], "max_step": [1.5, 0.8], "separation": 0.4},
        sensor={"rate": 1, "bias": "unknown"},
        prior__file=str(tmp_path / "earlier.csv"),
        unmapped_obstacles=[{"polygon": [[1, 2], [3, 2], [2, 3]]}],
        schedule__steps=4,
    )
    assert len(both(mission, tmp_path)) == 8
