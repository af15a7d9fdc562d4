"""`map` on what a run left behind."""

import numpy as np
import pytest

from field_estimation import make_map, run
from support import small_mission

pytestmark = pytest.mark.usefixtures("no_figure")


def numbers(folder):
    return np.loadtxt(folder / "map.csv", delimiter=",", skiprows=1)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    mission = small_mission(strategy={"name": "random"})
    return run(mission, tmp_path_factory.mktemp("live"), record=True)


def test_a_bag_gives_the_live_run(live, tmp_path):
    again = make_map(live.folder / "bag", tmp_path)
    np.testing.assert_allclose(numbers(again.folder), numbers(live.folder), rtol=0, atol=1e-9)
    assert again.summary == live.summary


def test_a_run_folder_gives_the_live_map_and_samples(live, tmp_path):
    again = make_map(live.folder, tmp_path).folder
    np.testing.assert_allclose(numbers(again), numbers(live.folder), rtol=0, atol=1e-9)
    assert (again / "samples.csv").read_text() == (live.folder / "samples.csv").read_text()


def test_logs_that_overlap_give_the_live_map(live, tmp_path):
    header, *rows = (live.folder / "samples.csv").read_text().splitlines(keepends=True)
    (tmp_path / "a.csv").write_text("".join([header, *rows[5:]]))
    (tmp_path / "b.csv").write_text("".join([header, *rows[:8]]))
    again = make_map(tmp_path, tmp_path / "out", mission=live.folder).folder
    np.testing.assert_allclose(numbers(again), numbers(live.folder), rtol=0, atol=1e-9)


def test_a_bag_is_redone_under_another_model(live, tmp_path):
    other = {"model.space": {"kernel": "exponential", "length": 1.5}}
    redone = make_map(live.folder / "bag", tmp_path / "bag", overrides=other)
    assert redone.summary["model"] == live.summary["model"] | {"space": other["model.space"]}
    assert np.abs(numbers(redone.folder) - numbers(live.folder)).max() > 0.01
    table = make_map(live.folder / "samples.csv", tmp_path / "table", mission=redone.folder)
    np.testing.assert_allclose(numbers(table.folder), numbers(redone.folder), rtol=0, atol=1e-9)
