"""Answers, as `map` and `run` give them, on fields whose level sets and peaks are known."""

import csv
import json

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from field_estimation import InputError, make_map, run
from field_estimation.cli.main import main
from field_estimation.formats.geojson import write_regions
from field_estimation.geometry.geography import Projection
from field_estimation.results.outcome import describe
from fleet import Run
from support import SMALL, small_mission

#: Far from the origin, as in a national grid.
CORNER = np.array([500_000.0, 4_000_000.0])
MODEL = {"space": {"kernel": "gaussian", "length": 3.0}, "variance": 9.0, "noise_variance": 0.01}


def hill(points, x, y, height=10.0):
    return height * np.exp(-np.sum((points - [x, y]) ** 2, axis=1) / 18)


@pytest.fixture
def ask(tmp_path):
    def ask(field, projection=None, **objective):
        points = np.stack(np.meshgrid(np.linspace(0, 30, 21), np.linspace(0, 15, 11)), -1)
        points = points.reshape(-1, 2)
        places = projection.to_degrees(points) if projection else points + CORNER
        header = "lon,lat,gas" if projection else "x,y,gas"
        table = tmp_path / "gas.csv"
        np.savetxt(table, np.c_[places, field(points)], "%.10f", ",", header=header, comments="")
        changes = {"model": MODEL, "objective": objective, "map.resolution": 0.5}
        return make_map(table, tmp_path / "out", overrides=changes, overwrite=True)

    return ask


def regions(folder):
    features = json.loads((folder / "level.geojson").read_text())["features"]
    return [shape(feature["geometry"]) for feature in features]


def test_a_level_is_the_circle_that_it_should_be_and_the_folder_asks_again(ask, tmp_path):
    made = ask(lambda points: hill(points, 12, 7), kind="level", value=5.0)
    found, circle = made.summary["objective"], shapely.Point(np.add(CORNER, [12, 7]))
    circle = circle.buffer(np.sqrt(18 * np.log(2)), quad_segs=64)
    (outline,) = regions(made.folder)
    assert outline.exterior.is_ccw
    assert outline.symmetric_difference(circle).area < 0.02 * circle.area
    assert found["area_above"] == pytest.approx(circle.area, rel=0.05)
    with (made.folder / "map.csv").open() as file:
        chance = np.array([float(row["probability"]) for row in csv.DictReader(file)])
    assert found["area_undecided"] == 0.25 * np.sum(np.abs(chance - 0.5) <= 0.45) > 0
    first = describe(made.summary, made.folder).splitlines()[0]
    assert first.startswith("The field is above 5 on ")
    assert f"<h1>{first}</h1>" in (made.folder / "report.html").read_text("utf-8")

    again = make_map(made.folder, tmp_path / "again")
    assert again.summary["objective"] == pytest.approx(found)
    changes = {"objective.kind": "maximum"}
    peak = make_map(made.folder, again.folder, overrides=changes, overwrite=True)
    assert peak.summary["objective"]["value"] == pytest.approx(10, abs=0.1)
    assert not (again.folder / "level.geojson").exists()


@pytest.mark.parametrize(
    ("level", "words", "count"), [(50, "never reaches 50", 0), (-9, "everywhere", 1)]
)
def test_a_level_beyond_the_field_is_said_and_loses_nothing(ask, level, words, count):
    made = ask(lambda points: hill(points, 12, 7), kind="level", value=level)
    assert any(words in warning for warning in made.summary["warnings"])
    assert len(regions(made.folder)) == count == made.summary["objective"]["share_above"]
    assert made.summary["samples"] == 231


def test_a_level_with_no_value_is_refused_before_anything_is_written(ask, tmp_path):
    with pytest.raises(InputError, match=r"objective\.value is missing"):
        ask(lambda points: hill(points, 12, 7), kind="level")
    assert not (tmp_path / "out").exists()


def test_a_minimum_is_found_between_pixels_and_in_degrees(ask):
    site = Projection(-33.9, 151.2)
    made = ask(lambda points: -hill(points, 12.1, 7.4), site, kind="minimum", tolerance=0.5)
    found = made.summary["objective"]
    assert site.to_local(found["lat"], found["lon"])[0] == pytest.approx([12.1, 7.4], abs=0.03)
    assert found["value_interval"][0] < -10 < found["value_interval"][1]
    assert found["radius"] < 0.3
    assert (found["tolerance_met"], found["rivals"], made.summary["warnings"]) == (True, [], [])


def test_twin_peaks_spread_the_place_and_are_named(ask):
    made = ask(lambda p: hill(p, 7.5, 7.5) + hill(p, 22.5, 7.5), kind="maximum", tolerance=1e-3)
    found, warnings = made.summary["objective"], " ".join(made.summary["warnings"])
    (rival,) = found["rivals"]
    assert sorted([found["x"], rival["x"]]) - CORNER[0] == pytest.approx([7.5, 22.5], abs=0.1)
    assert rival["probability"] == pytest.approx(0.5, abs=0.06)
    assert found["x_deviation"] == pytest.approx(15 / np.sqrt(2), rel=0.06)
    assert found["y_deviation"] < 0.2
    assert "may instead be at" in warnings
    assert "does not meet objective.tolerance" in warnings
    assert found["tolerance_met"] is False


@pytest.mark.parametrize(
    ("field", "words"),
    [
        (lambda points: points[:, 0] + points[:, 1], "on the edge"),
        (lambda points: 0 * points[:, 0] + 4, "is flat"),
        (lambda points: 0.01 * np.sin(points[:, 0] + points[:, 1] ** 2), "no clear maximum"),
    ],
)
def test_a_peak_that_is_none_is_warned_of(ask, field, words):
    assert words in " ".join(ask(field, kind="maximum").summary["warnings"])


def test_a_region_across_the_antimeridian_is_cut_there(tmp_path):
    ring = shapely.Point(0, 0).buffer(50).difference(shapely.Point(-30, 0).buffer(5))
    site = Projection(-17.0, 179.9999)
    write_regions(tmp_path / "level.geojson", ring, site, {})
    (written,) = regions(tmp_path)
    assert written.is_valid
    assert (written.bounds[0], written.bounds[2], len(written.geoms)) == (-180, 180, 2)
    back = shapely.transform(written, lambda corners: site.to_local(*corners.T[::-1]))
    assert back.area == pytest.approx(ring.area, rel=1e-5)


def test_a_blind_strategy_says_so_and_is_scored_against_the_truth(tmp_path):
    mission = small_mission(strategy__name="lawnmower", objective={"kind": "level", "value": -2.5})
    made, final = run(mission, tmp_path), Run(mission).result.final
    wrong = np.sum((final.map.mean > -2.5) != (final.truth > -2.5))
    assert made.summary["objective"]["area_misjudged"] == wrong * 0.25**2 > 0
    assert "lawnmower does not steer" in " ".join(made.summary["warnings"])
    assert not small_mission(strategy__name="lawnmower").notes


def test_a_peak_is_scored_against_the_true_one_between_pixels():
    source = {"position": [5.03, 4.2], "intensity": 100 * np.pi}
    field = {"kind": "diffusion", "diffusivity": 2.5, "sources": [source]}
    mission = small_mission(field=field, strategy__name="lawnmower", objective={"kind": "maximum"})
    found = Run(mission).result.summary["objective"]
    assert found["value_error"] == pytest.approx(abs(found["value"] - 10), abs=1e-4)
    gap = np.hypot(found["x"] - 5.03, found["y"] - 4.2)
    assert found["distance_error"] == pytest.approx(gap, abs=1e-3)


def test_check_names_the_objective_and_what_it_cannot_foresee(tmp_path, capsys):
    asked = ["--set", "objective={kind: maximum, tolerance: 0.2}", "--set", "schedule.steps=2"]
    assert main(["check", str(SMALL), *asked, "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "field's maximum, until the value's deviation is at most 0.2" in printed
    assert "cannot be foreseen" in printed
    assert main(["check", str(SMALL), *asked, "--quick", "--set", "strategy.name=random"]) == 0
    assert "random does not steer" in capsys.readouterr().out


def test_under_a_log_the_outline_is_of_even_odds_and_the_page_says_so(tmp_path):
    table = tmp_path / "gas.csv"
    table.write_text("x,y,gas\n0,0,1\n20,0,100\n0,4,1\n20,4,100\n")
    model = {**MODEL, "space": {"kernel": "gaussian", "length": 8.0}, "transform": "log"}
    changes = {"model": model, "objective": {"kind": "level", "value": 10.0}}
    made = make_map(table, tmp_path / "out", overrides=changes)
    (outline,) = regions(made.folder)
    assert outline.bounds[0] == pytest.approx(10, abs=0.05)  # where the mean is far above 10
    assert "intervals are lopsided" in (made.folder / "report.html").read_text("utf-8")
