import csv

import numpy as np
import pytest
import yaml

from field_estimation import make_map

MODEL = {"space": {"kernel": "matern32", "length": 40}, "variance": 1, "noise_variance": 0.001}
SPIKES = {30: 55.5, 141: -20.0}
COARSE = {"map.resolution": 4}


def ground(x, y):
    return 6 + np.sin(x / 20) + y / 30


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    x = np.concatenate([np.linspace(0, 80, 35)[:: (-1) ** lane] for lane in range(6)])
    y = np.repeat(np.arange(6) * 9.0, 35)
    values = ground(x, y) + np.random.default_rng(0).normal(0, 0.02, len(x))
    values[[*SPIKES]] = [*SPIKES.values()]
    lines = [f"{t},{x[t]},{y[t]},{values[t]}" for t in range(len(x))]
    lines[99] = lines[99].rsplit(",", 1)[0] + ",=1+1"
    path = tmp_path_factory.mktemp("survey") / "boat.csv"
    path.write_text("\n".join(["t,x,y,depth", *lines]))
    return path


@pytest.fixture(scope="module")
def screened(survey):
    return make_map(survey, survey.parent / "out", overrides=COARSE)


def test_spikes_are_named_and_the_map_is_true(screened):
    field = np.genfromtxt(screened.folder / "map.csv", delimiter=",", names=True)
    assert np.sqrt(np.mean((field["mean"] - ground(field["x"], field["y"])) ** 2)) < 0.03
    assert screened.summary["samples"] == 207
    assert screened.summary["skipped"]["spike"] == 2
    (warning,) = (each for each in screened.summary["warnings"] if "spike" in each)
    assert "lines 32, 143 of boat.csv" in warning
    assert "sensor.outliers=keep" in warning


def test_every_row_left_out_is_listed_and_marked(screened):
    rows = table(screened.folder / "rejected.csv")
    assert [(row["line"], row["value"]) for row in rows] == [
        ("32", "55.5"),
        ("101", "'=1+1"),
        ("143", "-20"),
    ]
    assert (rows[2]["reason"], float(rows[2]["y"]), rows[1]["x"]) == ("spike", 36, "")
    assert (screened.folder / "report.html").read_text().count('"spike"]') == 2


def test_the_maps_own_mission_rejects_them_again(survey, screened, tmp_path):
    again = make_map(survey, tmp_path, mission=screened.folder / "mission.yaml")
    assert again.summary["samples"] == 207


@pytest.mark.parametrize(
    ("overrides", "samples"),
    [
        ({"model": MODEL}, 209),
        ({"model": MODEL, "sensor.outliers": "reject"}, 207),
        ({"model.space": MODEL["space"], "sensor.outliers": "keep"}, 209),
    ],
)
def test_a_given_model_keeps_them_unless_asked(survey, tmp_path, overrides, samples):
    summary = make_map(survey, tmp_path, overrides=COARSE | overrides).summary
    assert summary["samples"] == samples
    kept = [each for each in summary["warnings"] if "sensor.outliers=reject" in each]
    assert len(kept) == (samples == 209)


def test_a_run_folder_that_does_not_say_keeps_them(survey, tmp_path):
    kept = {"model": MODEL, **COARSE}
    stored = make_map(survey, tmp_path / "stored", overrides=kept).folder
    mission = yaml.safe_load((stored / "mission.yaml").read_text())
    assert "sensor" not in mission
    del mission["model"]["variance"]
    (stored / "mission.yaml").write_text(yaml.safe_dump(mission))
    assert make_map(stored, tmp_path / "again").summary["samples"] == 209


def test_one_run_of_a_far_value_is_kept_but_named(survey, tmp_path):
    lines = survey.read_text().split("\n")
    lines[50:55] = [line.rsplit(",", 1)[0] + ",30" for line in lines[50:55]]
    (tmp_path / "echo.csv").write_text("\n".join(lines))
    summary = make_map(tmp_path / "echo.csv", tmp_path / "out", overrides=COARSE).summary
    assert any("5 readings are exactly 30," in each for each in summary["warnings"])
