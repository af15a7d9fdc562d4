"""The reproduction of Graham and Cortes 2009."""

import csv

import numpy as np
import pytest

from field_estimation.cli.main import main
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.strategies.gradient.messages import Broadcast
from field_estimation.studies import parallel
from field_estimation.studies.papers import adaptive
from field_estimation.studies.papers.adaptive.runs import Case, run
from fleet import Run


def test_the_variance_curve_is_the_posterior_of_each_step_in_turn():
    done = run(Case({"name": "gradient", "iterations": 2}, steps=3, robots=3))
    mission = done.case.mission()
    for k in (1, 2, 3):
        x = done.samples[done.samples[:, 2] <= k]
        posterior = Posterior(mission.model, x[:, :2], x[:, 3], x[:, 2])
        maps = [posterior.predict(mission.grid.points, t).variance for t in (1, 2, 3)]
        np.testing.assert_allclose(done.variances[k - 1], np.mean(maps), rtol=1e-8)


def test_costs_count_what_stations_send_each_other():
    alone, pair = (run(Case({"name": "gradient", "iterations": 1}, 2, m, 3)) for m in (1, 2))
    assert alone.costs["messages"] == 0
    assert pair.costs["messages"] == 2 * pair.costs["rounds"]
    assert pair.costs["rounds"] > 100


def test_costs_count_a_message_once_for_each_channel():
    case = Case({"name": "gradient", "broadcast": True, "iterations": 1}, 2, 4, 3)
    costs, said = run(case).costs, Run(case.mission()).said(Broadcast)
    assert costs["rounds"] == 1
    assert costs["messages"] == 4 * 3  # each cell of a 2 x 2 grid touches the other three
    other_names = 2 * (5 + len("station_1"))  # which a copy for one peer does not carry
    assert costs["bytes"] == sum(3 * (message.size - other_names) for message in said)


@pytest.mark.slow
def test_reproduce_writes_the_figures_the_table_and_the_findings(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 1)
    monkeypatch.setattr(adaptive, "QUICK", adaptive.Sizes(3, 2, 2, 1, 2, ((2, 2), (2, 3), (3, 2))))
    assert main(["reproduce", "adaptive", "--quick", "--out", str(tmp_path)]) == 0
    figures = {f"figure_{number}.png" for number in range(3, 9)}
    assert {path.name for path in tmp_path.iterdir()} == {*figures, "table_6.csv", "findings.md"}
    rows = list(csv.DictReader((tmp_path / "table_6.csv").read_text().splitlines()))
    assert [row["method"] for row in rows] == 3 * ["distributed", "broadcast", "adaptive"]
    assert int(rows[0]["bytes"]) > 10 * int(rows[1]["bytes"]) > 0
    findings = (tmp_path / "findings.md").read_text(encoding="utf-8").splitlines()
    assert next(line for line in findings if "Proposition 5.1" in line).endswith("| yes |")
