import csv
import math
import os

import numpy as np
import pytest
from scipy import stats

from field_estimation import InputError, RunError
from field_estimation.cli.main import main
from field_estimation.studies import parallel
from field_estimation.studies.compare import paired_missions
from fleet import Run
from support import SMALL, small_mission


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_table_agrees_with_single_runs_and_with_scipy(tmp_path, capsys):
    command = ["compare", str(SMALL), "--strategies", "static,random", "--seeds", "3"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    assert "random - static" in capsys.readouterr().out
    runs = rows_of(tmp_path / "runs.csv")
    rmse = {
        name: [float(row["rmse"]) for row in runs if row["strategy"] == name]
        for name in ("static", "random")
    }
    alone = Run(small_mission(strategy__name="random", seed=3)).result.summary["rmse"]
    assert rmse["random"][2] == pytest.approx(alone)
    table = {(row["strategy"], row["metric"]): row for row in rows_of(tmp_path / "comparison.csv")}
    row = table["random", "rmse"]
    own = stats.ttest_1samp(rmse["random"], 0).confidence_interval()
    paired = stats.ttest_rel(rmse["random"], rmse["static"]).confidence_interval()
    assert [float(row[key]) for key in ("low", "high")] == pytest.approx(list(own))
    assert [float(row[f"difference_{key}"]) for key in ("low", "high")] == pytest.approx(paired)
    assert (tmp_path / "comparison.png").stat().st_size > 10_000
    assert main([*command, "--out", str(tmp_path)]) == 2


def test_one_seed_has_no_interval(tmp_path):
    command = ["compare", str(SMALL), "--strategies", "static", "--seeds", "1"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    assert {row["low"] for row in rows_of(tmp_path / "comparison.csv")} == {""}


def test_options_stay_with_their_strategy_and_starts_are_shared():
    changes = {"strategy.horizon": 2, "robots.count": 6, "radio.range": 3.5, "seed": 4}
    missions = paired_missions(SMALL, {"strategy.horizon": 2}, ["random", "adaptive"], 1)
    assert [mission.options.get("horizon") for mission in missions] == [None, 2]
    walk, kdice, next_walk, _ = paired_missions(SMALL, changes, ["random", "kdice"], 2)
    assert (walk.seed, next_walk.seed) == (4, 5)
    np.testing.assert_array_equal(walk.robots.starts, kdice.robots.starts)
    assert not np.allclose(walk.robots.starts, next_walk.robots.starts)


@pytest.mark.parametrize(("names", "seeds"), [([], 1), (["static"] * 2, 1), (["static"], 0)])
def test_an_empty_or_repeated_comparison_is_refused(names, seeds):
    with pytest.raises(InputError, match="each named once"):
        paired_missions(SMALL, {}, names, seeds)


def test_a_worker_that_fails_or_dies_ends_the_work(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    with pytest.raises(ValueError, match=r"math domain|nonnegative"):
        parallel.run_all(math.sqrt, [1, -1, 4])
    with pytest.raises(RunError, match="worker process died"):
        parallel.run_all(os._exit, [1, 1])


def test_an_objective_leads_the_table_and_ends_the_columns(tmp_path, capsys):
    objective = {"kind": "level", "value": -2.5, "tolerance": 1e-3}
    command = ["compare", str(SMALL), "--strategies", "random", "--seeds", "1"]
    assert main([*command, "--set", f"objective={objective}", "--out", str(tmp_path)]) == 0
    printed, (row,) = capsys.readouterr().out, rows_of(tmp_path / "runs.csv")
    assert printed.index("misjudged") < printed.index("steps to the target")
    assert "random 0 of 1" in printed
    assert list(row)[7:] == ["bytes", "area_misjudged", "area_undecided", "steps", "met"]
    alone = Run(small_mission(strategy__name="random", objective=objective)).result.summary
    assert float(row["area_misjudged"]) == alone["objective"]["area_misjudged"]


def test_runs_that_are_alike_have_no_interval_and_fitted_variances_no_rank(tmp_path, capsys):
    source = {"position": [3, 3], "intensity": 99}
    field = {"kind": "diffusion", "diffusivity": 3, "noise_variance": 0, "sources": [source]}
    changes = [f"field={field}", "model={}", "robots.start=[[1, 1], [5, 1], [9, 1]]"]
    changes += ["schedule.target_deviation=0.001"]
    command = ["compare", str(SMALL), "--strategies", "lawnmower", "--seeds", "2"]
    assert main([*command, *(f"--set={each}" for each in changes), "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "gave the same runs" in printed
    assert "steps to the target" in printed
    assert "+/-" not in printed
    assert "mean variance" not in printed
    assert list(rows_of(tmp_path / "runs.csv")[0])[-1] == "bytes"
