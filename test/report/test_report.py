import base64
import os
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
import yaml
from matplotlib.image import imread

from field_estimation.report.figures import save_figure
from field_estimation.report.page.frames import FEWEST_FRAMES, MOST_FRAMES
from field_estimation.report.run.files import map_figure
from support import small_mission

ROWS = [(step, robot, 2.0 * robot, 0.3 * step, 1.0 + robot) for step in (1, 2) for robot in (1, 2)]


def unpacked(image):
    levels = np.frombuffer(base64.b64decode(image["levels"]), "<u2")
    return image["low"] + levels * image["spacing"]


def without_field(mission):
    return replace(mission, document={k: v for k, v in mission.document.items() if k != "field"})


def test_each_frame_is_the_map_at_its_step(result, page_of):
    frames = page_of(result).data["map"]["frames"]
    assert [frame["step"] for frame in frames] == [1, 2, 3, 4, 5]
    for frame in frames:
        snapshot = result.snapshot(frame["step"])
        np.testing.assert_allclose(unpacked(frame["truth"]), snapshot.truth, atol=1e-4)
        np.testing.assert_allclose(unpacked(frame["mean"]), snapshot.map.mean, atol=1e-4)
        variance = unpacked(frame["rootDeviation"]) ** 4
        np.testing.assert_allclose(variance, snapshot.map.variance, rtol=1e-3)


def test_paths_pass_through_the_samples_and_stop_at_the_frame(result, page_of):
    fleet = page_of(result).data["fleet"]
    assert len(fleet["samples"]) == result.summary["samples"]
    for step, robot, x, y, _ in fleet["samples"]:
        assert fleet["robots"][robot]["legs"][step - 1][-1] == [x, y]
        cell = shapely.Polygon(fleet["robots"][robot]["cells"][step - 1])
        stopped = (step, robot) == (3, 1)  # before it had made its cell
        assert cell.is_empty if stopped else cell.intersects(shapely.Point(x, y))


def test_the_words_and_charts_agree_with_the_summary(result, page_of):
    page, summary = page_of(result), result.summary
    assert "3 robots mapped 10 \N{MULTIPLICATION SIGN} 8 m from 13 samples" in page.text
    assert f"off by {summary['rmse']:.3g} " in page.text
    assert f"|all|{summary['messages']:,}|" in page.text
    assert "robot_2 was stopped after step 3" in page.text
    assert "Steps 4 to 5: robot_2 took no sample." in page.text
    assert "variance_dof: 10" in page.text
    last = {
        series["name"]: series["points"][-1][1]
        for group in page.data["charts"].values()
        for chart in group
        for series in chart["series"]
    }
    expected = {
        "actual (RMSE)": summary["rmse"],
        "predicted": summary["mean_variance"] ** 0.5,
        "held": 100 * summary["coverage"],
        "stations": summary["variance_scale"],
        "all samples at once": summary["variance_scale"],
    }
    assert {name: last[name] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_the_page_fetches_nothing(result, page_of):
    page = page_of(result)
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & attributes.keys()]
    addresses = re.findall(r"https?://[^\"]*|url\(|@import", page.path.read_text("utf-8"))
    assert addresses == ["http://www.w3.org/2000/svg"]  # a namespace, which is only a name


@pytest.mark.parametrize("text", ["<script>", "</script><img src=x>", "<!--", "$data & 'é\""])
def test_text_stays_text(result_of, page_of, text):
    mission = small_mission()
    plain = page_of(result_of(mission, ROWS))
    document = {**mission.document, "note": text}
    odd = replace(mission, name=text, document=document, robots=replace(mission.robots))
    vars(odd.robots)["names"] = ("robot_1", "robot_2", text)  # names go into the embedded data
    result = result_of(odd, ROWS)
    result.posterior.warnings.append(text)
    page = page_of(result)
    assert [tag for tag, _ in page.tags].count("script") == 2
    assert {tag for tag, _ in page.tags} == {tag for tag, _ in plain.tags}
    assert page.text.count(f"|{text}|") == 2  # the mission's name, and the warning
    assert yaml.safe_load(re.search(r"\|(format: [^|]*)", page.text)[1]) == document
    assert page.data["fleet"]["robots"][2]["name"] == text


def test_a_file_name_that_is_not_unicode(result_of, page_of):
    mission = replace(small_mission(), name=os.fsdecode(b"caf\xe9"))
    assert "|caf" in page_of(result_of(mission, ROWS)).text


def strip(width, height):
    return {"area": {"polygon": [[0, 0], [width, 0], [width, height], [0, height]]}}


AWKWARD = {
    "one robot and one sample": (
        {"robots__count": 1, "schedule__steps": 1, "model__trend": "linear"},
        ROWS[:1],
        r"1 robot mapped .* from 1 sample\|.*too few",
    ),
    "interrupted": ({}, ROWS, "The samples end at step 2 of 5"),
    "heard late": ({}, ROWS[2:], "The slider shows 1 of 2 steps"),
    "no reading": ({}, [(1, 1, 1.0, 1.0, np.nan)], "no usable reading.*Skipped 1"),
    "no stations": (
        {"strategy": {"name": "random"}, "radio": {"range": 3.5}},
        ROWS,
        "with no stations",
    ),
    "long": (strip(100, 2), ROWS, "The y axis is stretched 5 times"),
    "tall": (strip(5, 40), ROWS, "The x axis is stretched 2 times"),
    "a wrong model": ({}, [(1, 1, 1.0, 1.0, 500.0)], "surer than it should be"),
}


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(("overrides", "rows", "words"), AWKWARD.values(), ids=AWKWARD)
def test_an_awkward_run_is_drawn_and_explained(
    result_of, page_of, tmp_path, overrides, rows, words
):
    result = result_of(small_mission(**overrides), rows)
    page = page_of(result)
    assert re.search(words, page.text, re.DOTALL)
    assert not re.search(r"\b(nan|inf)\b", page.text)
    save_figure(map_figure(result), tmp_path / "map.png")
    image = imread(tmp_path / "map.png")
    assert max(image.shape) < 2500
    assert np.mean(np.ptp(image[..., :3], axis=-1) > 0.1) > 0.15  # the share that is in colour


def test_without_a_truth_no_error_is_claimed(result_of, page_of):
    result = result_of(without_field(small_mission()), ROWS)
    page = page_of(result)
    assert "The true field is not known" in page.text
    assert "RMSE" not in page.text
    assert page.data["map"]["truth"] is None
    assert [chart["title"] for chart in page.data["charts"]["accuracy"]] == ["Predicted error"]
    assert [axes.get_title("left") for axes in map_figure(result).axes if axes.images] == [
        "Estimate",
        "Uncertainty",
    ]


def test_a_long_run_on_a_fine_grid_stays_small(result_of, page_of):
    mission = without_field(small_mission(schedule__steps=2000, map__resolution=0.07))
    places = np.random.default_rng(0).uniform(0, 8, (50, 2))
    rows = [(40 * k + 40, 1, x, y, x) for k, (x, y) in enumerate(places)]
    page = page_of(result_of(mission, rows))
    steps = [frame["step"] for frame in page.data["map"]["frames"]]
    assert FEWEST_FRAMES <= len(steps) <= MOST_FRAMES
    assert (steps[0], steps[-1]) == (40, 2000)
    assert "Paths show about the last 100 steps" in page.text
    assert "map.tif has the full grid" in page.text
    assert page.path.stat().st_size < 3e6


def test_frames_of_a_large_run_rest_on_fewer_samples_and_say_so(result, page_of, monkeypatch):
    monkeypatch.setattr("field_estimation.report.page.frames.QUICK_SAMPLES", 4)
    monkeypatch.setattr("field_estimation.report.page.frames.affordable", lambda n, _: max(n) <= 4)
    page = page_of(result)
    assert "Those before it, in the charts too, use at most 4." in page.text
    *_, quick, last = (unpacked(each["rootDeviation"]) ** 4 for each in page.data["map"]["frames"])
    assert quick.mean() > result.snapshot(4).map.variance.mean()
    np.testing.assert_allclose(last, result.final.map.variance, rtol=1e-3)


def test_a_coarser_map_keeps_each_value_at_its_place(result):
    final = result.final
    coarse = final.coarsened(len(final.grid.points) // 8, 600)
    assert coarse.grid.resolution == 3 * final.grid.resolution
    means = dict(zip(map(tuple, final.grid.points), final.map.mean, strict=True))
    assert coarse.map.mean.tolist() == [means[tuple(point)] for point in coarse.grid.points]
