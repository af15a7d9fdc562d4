"""Sensors that disagree."""

import re

import numpy as np
import pytest

from field_estimation import make_map
from field_estimation.errors import InputError
from field_estimation.model.bias import bias_from, bias_terms
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.network.messages import Tile
from fleet import Run
from support import small_mission

BIAS = [1.0, 0.2, -1.2]
YARD = {"model__time": None, "schedule__steps": 10, "sensor__rate": 1, "robots__max_step": 2.5}


def live_error(flown):
    tiles = [tile for tile in flown.said(Tile) if tile.step == 10]
    errors = [tile.mean - flown.result.field(tile.points, 0 * tile.mean) for tile in tiles]
    return np.sqrt(np.mean(np.concatenate(errors) ** 2))


def test_the_estimate_is_that_of_a_dense_solve():
    rng, model = np.random.default_rng(0), Model(Kernel("matern32", 3.0), 2.0, 0.1)
    rows, owners = (
        np.c_[rng.uniform(0, 9, (30, 3)), rng.normal(size=30), rng.uniform(1, 3, 30)],
        np.arange(30) % 3,
    )
    Z = np.eye(3)[owners]
    C = model.correlation(rows, rows) + np.diag(0.05 / rows[:, 4]) + Z @ Z.T + 1e7
    expected = Z.T @ np.linalg.solve(C, rows[:, 3])
    assert bias_from(bias_terms(model, rows, owners, 3)) == pytest.approx(expected, abs=1e-5)


def test_a_known_bias_is_simulated_and_taken_off_again():
    plain, biased = Run(small_mission(**YARD)), Run(small_mission(**YARD, sensor__bias=BIAS))
    for name, bias in zip(plain.mission.robots.names, BIAS, strict=True):
        gaps = biased.record.readings[name][:, 3] - plain.record.readings[name][:, 3]
        assert gaps == pytest.approx(bias, abs=1e-3)
    assert biased.result.final.map.mean == pytest.approx(plain.result.final.map.mean, abs=0.01)
    assert live_error(biased) == pytest.approx(live_error(plain), rel=0.01)


def test_the_fleet_estimates_a_hidden_bias():
    hidden = YARD | {"field__bias": BIAS, "robots__start": [[1, 1], [2, 1], [1, 2]]}
    learned, striped = (
        Run(small_mission(**hidden, sensor__bias="unknown")),
        Run(small_mission(**hidden)),
    )
    for found, bias in zip(learned.result.summary["bias"].values(), BIAS, strict=True):
        assert abs(found["value"] - bias) < 3 * found["deviation"] < 0.6
    assert learned.result.final.rmse < 0.5 * striped.result.final.rmse
    assert live_error(learned) < 0.6 * live_error(striped)
    assert not any("disagree" in warning for warning in learned.result.warnings)


@pytest.fixture(scope="module")
def boats(tmp_path_factory):
    """Two boats, one after the other, on lanes that cross. The second reads 0.6 too deep."""
    along = np.concatenate([np.linspace(0, 60, 30)[:: (-1) ** lane] for lane in range(5)])
    across = np.repeat(np.linspace(0, 60, 5), 30)
    x, y = np.r_[along, across], np.r_[across, along]
    depths = 5 + np.sin(x / 15) + np.cos(y / 20) + np.random.default_rng(0).normal(0, 0.03, 300)
    lines = [
        f"boat_{10 if t > 149 else 9},{t},{x[t]},{y[t]},{depths[t] + 0.6 * (t > 149)}"
        for t in range(300)
    ]
    path = tmp_path_factory.mktemp("boats") / "boats.csv"
    path.write_text("\n".join(["robot,t,x,y,depth", *lines]))
    return path


def test_map_takes_a_disagreement_for_neither_drift_nor_lag(boats, tmp_path):
    summary = make_map(boats, tmp_path, overrides={"map.resolution": 5}).summary
    found = re.search(r"boat_10 reads ([\d.]+) more than boat_9", " ".join(summary["warnings"]))
    assert float(found[1]) == pytest.approx(0.6, abs=0.03)
    assert "time" not in summary["model"]
    assert "lag" not in summary


@pytest.mark.parametrize("bias", ["unknown", [-0.3, 0.3]])
def test_map_corrects_for_it(boats, tmp_path, bias):
    mapped = make_map(boats, tmp_path, overrides={"map.resolution": 5, "sensor.bias": bias})
    field = np.genfromtxt(mapped.folder / "map.csv", delimiter=",", names=True)
    errors = field["mean"] - 5.3 - np.sin(field["x"] / 15) - np.cos(field["y"] / 20)
    assert np.sqrt(np.mean(errors**2)) < 0.03
    assert not mapped.summary["warnings"]


def test_any_other_word_is_refused():
    with pytest.raises(InputError, match=r"sensor\.bias must be a list, or unknown"):
        small_mission(sensor__bias="auto")
