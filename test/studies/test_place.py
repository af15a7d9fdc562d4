"""`place`, and the reproduction of the multicenter paper."""

import json

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import field_estimation as fe
from field_estimation.cli.common import progress
from field_estimation.cli.main import main
from field_estimation.studies import parallel
from field_estimation.studies.papers import multicenter
from field_estimation.studies.study import Study

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 1)


@pytest.mark.parametrize(("count", "radius"), [(1, 0.5**0.5), (3, 65**0.5 / 16), (4, 2**0.5 / 4)])
def test_it_finds_the_proven_coverings_of_a_square(count, radius):
    assert fe.covering_radius(SQUARE, fe.place(SQUARE, count, starts=4)) == pytest.approx(radius)


@pytest.mark.parametrize(("count", "radius"), [(2, 1 - 0.5**0.5), (5, (2**0.5 - 1) / 2)])
def test_it_finds_the_proven_packings_of_a_square(count, radius):
    points = fe.place(SQUARE, count, "incenter", starts=6)
    assert fe.packing_radius(SQUARE, points) == pytest.approx(radius)


def test_a_narrow_strip_gets_one_row():
    strip = [[0, 0], [600, 0], [600, 2], [0, 2]]
    found = fe.covering_radius(strip, fe.place(strip, 6, starts=2))
    assert found == pytest.approx(np.hypot(50, 1), rel=1e-3)


def test_clearance_and_separation_are_kept_or_refused():
    points = fe.place(SQUARE, 4, starts=2, clearance=0.3, separation=0.2)
    assert np.abs(points - 0.5).max() <= 0.2 + 1e-9
    assert pdist(points).min() >= 0.2
    with pytest.raises(fe.InputError, match="separation"):
        fe.place(SQUARE, 2, starts=1, separation=1.5)


@pytest.mark.parametrize("bad", [{"by": "centre"}, {"starts": 0}, {"seed": -1}, {"clearance": 0.6}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(fe.InputError, match=next(iter(bad))):
        fe.place(SQUARE, 2, **bad)


def test_the_command_writes_positions_in_the_missions_coordinates(tmp_path):
    origin = np.array([470121, 5118838])
    command = [
        *("place", "demo", "--by", "incenter", "--starts", "2", "--out", str(tmp_path)),
        *("--set", f"area.polygon={(40 * np.array(SQUARE) + origin).tolist()}"),
        *("--set", "robots={count: 4, max_step: 1, separation: 1}"),
    ]
    assert main(command) == 0
    points = np.loadtxt(tmp_path / "positions.csv", delimiter=",", skiprows=1) - origin
    np.testing.assert_allclose(np.abs(points - 20), 10, atol=1e-5)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["packing_radius"] == pytest.approx(10)
    assert main(command) == 2


@pytest.mark.slow
def test_the_reproduction_draws_its_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(multicenter, "QUICK", multicenter.Sizes(1, 1, 3, 1, (1, 15)))
    findings = multicenter.reproduce(Study(tmp_path, quick=True, progress=progress))
    assert len(list(tmp_path.glob("figure_*.png"))) == 3
    assert all(finding.holds for finding in findings[:2])
    table = np.genfromtxt(tmp_path / "table_2.csv", delimiter=",", names=True)
    assert np.all(table["descent"] <= table["flow"])
