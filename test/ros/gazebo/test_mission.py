"""`run --engine gazebo`, in real Gazebo."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from field_estimation import load_mission
from field_estimation.simulation.fields.true_field import true_field
from ros_support import COMMAND, nodes_of, processes, wait_for

pytestmark = [pytest.mark.ros, pytest.mark.needs("gz")]
WALL, CRATE = shapely.box(2.4, 1.2, 2.6, 2.8), shapely.box(1.0, 1.6, 1.6, 2.2)
STEPS, PERIOD, RATE, CLEARANCE, SEPARATION, NOISE = 6, 8.0, 2, 0.3, 0.6, 0.1
MISSION = {
    "format": 1,
    "seed": 1,
    "area": {"polygon": [[0, 0], [5, 0], [5, 4], [0, 4]], "holes": [WALL.exterior.coords[:-1]]},
    "unmapped_obstacles": [{"polygon": CRATE.exterior.coords[:-1]}],
    "schedule": {"steps": STEPS, "period": PERIOD},
    "robots": {"start": [[0.6, 0.6], [1.4, 0.6]], "max_step": 1.5, "separation": SEPARATION}
    | {"clearance": CLEARANCE, "max_speed": 0.5, "max_turn_rate": 1.5},
    "stations": {"count": 1},
    "sensor": {"rate": RATE},
    "model": {"space": {"kernel": "matern52", "length": 1.5}, "variance": 2.0}
    | {"noise_variance": NOISE**2, "trend": "known", "mean": 20.0},
    "strategy": {"name": "adaptive"},
    "field": {"kind": "random"},
    "map": {"resolution": 0.2},
}


def parents():
    """Return the parent of each live process."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = path.read_text(errors="replace").rpartition(")")[2].split()[:2]
        except OSError:
            continue
        if state != "Z":
            found[int(path.parent.name)] = int(parent)
    return found


def children_of(process):
    return {child for child, parent in parents().items() if parent == process.pid}


def columns(path, robot, *names):
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return np.column_stack([rows[name][rows["robot"] == robot] for name in names])


@pytest.fixture
def running(tmp_path):
    """Yield the command's process, and its run folder, whose name Gazebo would misread."""
    (tmp_path / "yard.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(MISSION))))
    out = tmp_path / "run at 12:30"
    arguments = ["run", tmp_path / "yard.yaml", "--engine", "gazebo", "--out", out]
    with processes() as start:
        yield start([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True), out


def test_a_fleet_streams_among_a_wall_and_a_crate_however_busy_the_computer(running):
    child, out = running
    log = out / "logs" / "monitor.log"
    wait_for(lambda: child.poll() or (log.exists() and "step 2 " in log.read_text()), "step 2")
    started, nodes = children_of(child), nodes_of(out)
    for name in ("station_1", "robot_1"):  # each time, as long as a plan and a pose may take
        os.kill(nodes[name], signal.SIGSTOP)
        time.sleep(2)
        os.kill(nodes[name], signal.SIGCONT)
    text = child.communicate(timeout=240)[1]
    assert child.returncode == 0, text
    assert len(started) >= 8
    assert not started & set(parents())

    summary = json.loads((out / "summary.json").read_text())
    assert (summary["engine"], summary["samples"], summary["warnings"]) == ("gazebo", 2 * STEPS, [])
    for path in out.glob("logs/*.log"):
        assert not any(word in path.read_text() for word in ("stale", "overdue", "Traceback"))
    field, robots = true_field(load_mission(out / "mission.yaml")), ("robot_1", "robot_2")
    for robot in robots:
        readings = columns(out / "readings.csv", robot, "t", "x", "y", "value")
        assert len(readings) == pytest.approx(STEPS * PERIOD * RATE, abs=3)
        errors = readings[:, 3] - field(readings[:, 1:3], readings[:, 0])
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(NOISE, rel=0.3)

    tracks = [columns(out / "tracks.csv", robot, "t", "x", "y") for robot in robots]
    times = np.arange(0, STEPS * PERIOD, 0.1)
    one, other = (np.interp(times, track[:, 0], track[:, 1:] @ [1, 1j]) for track in tracks)
    assert np.abs(one - other).min() >= SEPARATION
    lines = [shapely.LineString(track[:, 1:]) for track in tracks]
    assert min(line.length for line in lines) > 3
    assert shapely.distance(WALL | CRATE, lines).min() >= CLEARANCE - 0.05
    (found,) = summary["obstacles"]  # and so neither the wall nor a robot was taken for one
    assert CRATE.buffer(0.15).covers(shapely.box(*found["low"], *found["high"]))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_end_during_the_start_is_quiet_and_leaves_no_process(running, number):
    child, out = running
    wait_for((out / "logs" / "stepper.log").exists, "the processes to be started")
    started = children_of(child)
    child.send_signal(number)
    child.communicate(timeout=60)
    assert child.returncode == (-number if number == signal.SIGKILL else 130)
    assert len(started) >= 7
    wait_for(lambda: not started & set(parents()), "every process to end")
    assert not any("Traceback" in path.read_text() for path in out.glob("logs/*.log"))
