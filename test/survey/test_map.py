"""`map` on tables, against dense kriging and gstat."""

import csv
import json
import re
import subprocess
import sys
from html import unescape

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation import InputError, make_map
from field_estimation.cli.main import main
from field_estimation.survey.area import around
from support import ROOT, shared

MODEL = {"space": {"kernel": "exponential", "length": 4.0}, "variance": 2.0, "noise_variance": 0.1}
COARSE = {"map.resolution": 1.0}
POINTS = np.random.default_rng(0).uniform(0, 10, (30, 2))
VALUES = np.sin(POINTS[:, 0] / 3) + POINTS[:, 1] / 5


def write(path, **columns):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return path


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def page_data(folder):
    page = (folder / "report.html").read_text("utf-8")
    return json.loads(re.search(r'application/json">(.*?)</script>', page)[1])


@pytest.fixture
def table(tmp_path):
    return write(tmp_path / "s.csv", x=POINTS[:, 0], y=POINTS[:, 1], depth=VALUES)


def test_meuse_matches_gstat_through_the_command(tmp_path, no_figure):
    meuse, points = read(shared("data/meuse/meuse.csv")), shared("data/meuse/gstat_reference.csv")
    table = write(tmp_path / "zinc.csv", x=meuse["x"], y=meuse["y"], z=np.log(meuse["zinc"]))
    flags = ["--mission", shared("missions/meuse.yaml"), "--at", points, "--out", tmp_path / "out"]
    assert main(["map", str(table), *map(str, flags)]) == 0
    found, expected = read(tmp_path / "out" / "map.csv"), read(points)
    for ours, theirs in {"x": "x", "mean": "ok_exp_mean", "variance": "ok_exp_var"}.items():
        np.testing.assert_allclose(found[ours], expected[theirs], rtol=0, atol=1e-8)


def test_a_geographic_survey_needs_no_options_and_maps_again(tmp_path, no_figure):
    lat, lon = 35.3 + POINTS[:, 1] / 1e4, -80.7 + POINTS[:, 0] / 1e4
    table = write(tmp_path / "lake.csv", lat=lat, lon=lon, depth=["", *VALUES[1:]])
    first = make_map(table, tmp_path / "first")
    assert (first.summary["samples"], sum(first.summary["skipped"].values())) == (29, 1)
    assert first.summary["cross_validation"]["rmse"] < VALUES.std() / 3
    headers = {
        "samples.csv": "step,robot,t,x,y,value,lat,lon",
        "map.csv": "x,y,mean,variance,lat,lon",
        "tracks.csv": "robot,t,x,y,lat,lon",
    }
    assert {name: (first.folder / name).read_text().split()[0] for name in headers} == headers
    np.testing.assert_allclose(read(first.folder / "samples.csv")["lat"], lat[1:], 0, 1e-11)
    page = unescape((first.folder / "report.html").read_text("utf-8"))
    pasted = yaml.safe_load(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1])
    assert pasted == {"model": first.summary["model"]}

    again = make_map(table, tmp_path / "again", mission=first.folder / "mission.yaml")
    assert again.summary["fitted"] == []
    assert (again.folder / "map.csv").read_text() == (first.folder / "map.csv").read_text()
    folder = make_map(first.folder, tmp_path / "folder").folder
    np.testing.assert_allclose(
        read(folder / "map.csv")["mean"], read(first.folder / "map.csv")["mean"], atol=1e-6
    )


def test_points_are_mapped_in_their_order_at_their_own_dates(tmp_path, no_figure):
    days, places = np.repeat([1, 2, 3], 10), np.tile(POINTS[:10], (3, 1))
    dates = [f"2024-05-0{day}" for day in days]
    table = write(tmp_path / "s.csv", date=dates, x=places[:, 0], y=places[:, 1], ppb=VALUES)
    at = write(tmp_path / "at.csv", x=[9, 1], y=[2, 30], date=["2024-05-03", "2024-05-02"])
    drift = {"time": {"kernel": "exponential", "length": 86400}, "trend": "known", "mean": 0}
    done = make_map(table, tmp_path / "out", overrides={"model": MODEL | drift, **COARSE}, at=at)

    def covariance(a, b):
        offsets = a[:, None] - b
        return 2 * np.exp(-np.linalg.norm(offsets[..., :2], axis=-1) / 4 - abs(offsets[..., 2]))

    rows = np.column_stack([places, days])
    weights = np.linalg.solve(covariance(rows, rows) + 0.1 * np.eye(30), VALUES)
    expected = covariance(np.array([[9, 2, 3], [1, 30, 2]]), rows) @ weights
    np.testing.assert_allclose(read(done.folder / "map.csv")["mean"], expected, atol=1e-10)
    data = page_data(done.folder)
    assert [frame["label"] for frame in data["map"]["frames"]] == dates[::10]
    assert [sample[0] for sample in data["fleet"]["samples"]] == days.tolist()


@pytest.mark.parametrize("places", [[[3, 4]], [[3, 4]] * 6, [[k, 2 * k] for k in range(8)]])
def test_one_sample_a_parked_robot_and_a_line_are_mapped(tmp_path, no_figure, places):
    x, y = np.transpose(places) + np.array([[470121], [5118838]])
    done = make_map(write(tmp_path / "s.csv", x=x, y=y, v=VALUES[: len(x)]), tmp_path / "out")
    found = read(done.folder / "map.csv")
    assert len(found) > 400
    assert np.isfinite([found["mean"], found["variance"]]).all()
    assert (np.ptp(x) == 0) == any("not be fitted" in each for each in done.summary["warnings"])


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.floats(-1e4, 1e4)] * 2), min_size=1, max_size=8))
def test_the_area_holds_the_samples_and_is_never_a_sliver(points):
    area = around(np.array(points), 1.0)
    assert shapely.contains_xy(area.shape, *np.transpose(points)).all()
    assert area.shape.area > 0.05 * area.size.max() ** 2


def test_names_stay_text(tmp_path):
    robots, name = ["=1+1", "<script>"] * 15, "</script><script>$^$"
    columns = {"robot": robots, "t": range(30), "x": POINTS[:, 0], "y": POINTS[:, 1], name: VALUES}
    table = write(tmp_path / "<script>.csv", **columns)
    folder = make_map(table, tmp_path / "out", overrides={"model": MODEL, **COARSE}).folder
    assert (folder / "report.html").read_text("utf-8").count("<script") == 2
    data = page_data(folder)
    assert data["map"]["quantity"] == name
    assert [robot["name"] for robot in data["fleet"]["robots"]] == robots[:2]
    for each in ("samples.csv", "tracks.csv"):
        with (folder / each).open() as file:
            names = {row["robot"] for row in csv.DictReader(file)}
        assert names == {"'=1+1", "<script>"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"overrides": {"modle.variance": 1}}, "Did you mean 'model'"),
        ({"overrides": {"model.variance": -1}}, "model.variance must be"),
        ({"overrides": {"model.time.length": 5}}, "model.time needs the samples' times"),
        ({"overrides": {"map.resolution": 1e-6}}, "pixels. Raise it"),
        ({"overrides": {"area.polygon": [[0, 0], [1, 1], [2, 2]]}}, "area.polygon: it encloses"),
        ({"overrides": {"area.file": "gone.csv"}}, "gone.csv"),
        ({"pose": "/odom"}, "--pose is for bags"),
    ],
)
def test_bad_input_is_named_and_costs_no_old_result(table, tmp_path, options, words):
    (tmp_path / "map.csv").write_text("old")
    with pytest.raises(InputError, match=words):
        make_map(table, tmp_path, overwrite=True, **options)
    assert (tmp_path / "map.csv").read_text() == "old"


def test_nothing_is_overwritten_unasked_and_the_input_never(table, tmp_path):
    samples = table.rename(tmp_path / "samples.csv")
    with pytest.raises(InputError, match="its own input"):
        make_map(samples, tmp_path, overwrite=True)
    with pytest.raises(InputError, match=r"already holds samples\.csv"):
        make_map(write(table, x=[1], y=[2], v=[3]), tmp_path)
    assert len(read(samples)) == 30


def test_a_table_loads_nothing_for_bags_ros_or_projections(table, tmp_path):
    call = f"fe.make_map(*sys.argv[1:], overrides={{'model': {MODEL}}})"
    script = f"import sys, field_estimation as fe; {call}; print(*sys.modules)"
    command = [sys.executable, "-c", script, table, tmp_path / "out"]
    loaded = subprocess.check_output(command, cwd=ROOT, text=True).split()
    unwanted = {"rosbags", "rclpy", "pyproj", "matplotlib.pyplot", "field_estimation.world"}
    assert not unwanted & set(loaded)
