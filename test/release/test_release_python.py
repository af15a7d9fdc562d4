"""The names of docs/python.md, and a plug-in written from docs/own-strategy.md."""

import os
import subprocess
import sys
from operator import attrgetter

import numpy as np
import pytest

import field_estimation as fe
from release.surface import MISSION, STORED, arguments, frozen, table

SIGNATURES = frozen("python")
YARD, SENSORS = [[0, 0], [30, 0], [30, 20], [0, 20]], [[7.5, 10], [22.5, 10]]


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_name_takes_the_same_arguments(name):
    assert name.partition(".")[0] in fe.__all__
    then, now = SIGNATURES[name], arguments(attrgetter(name)(fe))
    # An argument that had to be given may gain a default.
    needed = {each for each in then["positional"] if "=" not in each}
    positional = [
        bare if (bare := each.partition("=")[0]) in needed else each for each in now["positional"]
    ]
    assert positional[: len(then["positional"])] == then["positional"]
    rest = positional[len(then["positional"]) :] + now["keyword"]
    for each in then["keyword"]:
        assert (
            any(it.startswith(each[:-3]) for it in rest) if each.endswith("...") else each in rest
        )
    assert [each for each in rest if "=" not in each] == []


def test_the_results_are_public_classes():
    assert {"Prediction", "Run", "Surroundings"} <= set(fe.__all__)


def test_the_errors_share_a_base(tmp_path):
    assert {"FieldEstimationError", "InputError", "RunError"} <= set(fe.__all__)
    assert issubclass(fe.FieldEstimationError, Exception)
    assert issubclass(fe.InputError, fe.FieldEstimationError)
    assert issubclass(fe.RunError, fe.FieldEstimationError)
    with pytest.raises(fe.InputError, match="absent"):
        fe.load_mission(tmp_path / "absent.yaml")


def test_a_kernel_and_a_model_keep_their_arguments_as_attributes():
    shape = {"name": "matern32", "length": 2.0, "taper": 9.0, "angle": 30.0, "ratio": 0.5}
    kernel = fe.Kernel(**shape)
    assert {key: getattr(kernel, key) for key in shape} == shape
    keys = {
        "space": kernel,
        "variance": 2.0,
        "noise_variance": 0.1,
        "time": fe.Kernel("exponential", 60.0),
        "trend": "linear",
        "mean": 1.0,
        "trend_variance": 3.0,
        "variance_dof": 5.0,
        "origin": (1.0, 2.0),
    }
    model = fe.Model(**keys)
    assert {key: getattr(model, key) for key in keys} == keys


def test_kriging_gives_the_same_prediction():
    model = fe.Model(fe.Kernel("matern52", length=10.0), variance=4.0, noise_variance=0.02)
    field = fe.Posterior(model, [[0, 0], [8, 1], [3, 9], [5, 5]], [19.2, 21.0, 20.4, np.nan])
    assert (field.skipped, field.noise_variance) == (1, pytest.approx(0.02))
    assert field.parameters is not None
    assert [type(warning) for warning in field.warnings] == [str]
    here = field.predict([[4, 4]])
    assert isinstance(here, fe.Prediction)
    assert here.dof == np.inf
    found = [here.mean, here.variance, here.conditional_variance, *here.interval()]
    assert np.concatenate(found) == pytest.approx(
        [20.3103272, 0.369015553, 0.0922538882, 19.1197147, 21.5009397]
    )


def test_sensors_are_placed_and_scored():
    assert fe.place(YARD, 2, by="incenter", starts=1).shape == (2, 2)
    model = fe.Model(fe.Kernel("exponential", length=15.0), variance=4.0)
    assert fe.covering_radius(YARD, SENSORS) == pytest.approx(12.5)
    assert fe.packing_radius(YARD, SENSORS) == pytest.approx(7.5)
    assert fe.packing_index(YARD, SENSORS) == 3
    assert fe.max_error_variance(YARD, SENSORS, model) == pytest.approx(3.23920816)
    assert fe.extended_variance(YARD, SENSORS, model) == pytest.approx(-165.494353)


def test_an_installed_plug_in_steers_the_robots(tmp_path):
    """It runs in a process of its own, which finds it as it would after `pip install`."""
    about = tmp_path / "farthest-0.1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: farthest\nVersion: 0.1\n")
    (about / "entry_points.txt").write_text(
        "[field_estimation.strategies]\nfarthest = farthest:STRATEGY\n"
    )
    (tmp_path / "farthest.py").write_text((STORED.parent / "farthest.py").read_text())
    search = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    program = (
        "import sys, field_estimation as fe\n"
        "strategy = {'name': 'farthest', 'ahead': 2}\n"
        "fe.run(fe.load_mission(sys.argv[1], {'strategy': strategy}), sys.argv[2])\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, MISSION, tmp_path / "run"],
        env=os.environ | {"PYTHONPATH": search},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    samples = {(row["robot"], row["step"]): row for row in table(tmp_path / "run/samples.csv")}
    calls = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("chose ")]
    assert sorted(call[:2] for call in calls) == [[f"robot_{n}", k] for n in "12" for k in "123"]
    for name, step, *numbers in calls:
        x, y, value, *goal = map(float, numbers)
        taken, following = samples[name, step], samples[name, str(int(step) + 1)]
        assert [x, y, value] == pytest.approx([float(taken[key]) for key in ("x", "y", "value")])
        if step == "1":  # when nothing is in the way
            reached = [float(following["x"]), float(following["y"])]
            assert (
                np.hypot(*np.subtract(goal, reached)) < np.hypot(*np.subtract(goal, [x, y])) - 0.1
            )
