"""What `check` predicts, against the run that follows."""

import re

import numpy as np
import pytest
import yaml

import field_estimation
from field_estimation.cli.main import main
from field_estimation.local.engine import LocalEngine
from field_estimation.studies.rehearsal import rehearse
from support import small_mission

MODEL = {"space": {"kernel": "matern52", "length": 5.0}, "variance": 4.0, "noise_variance": 0.04}
SITE = {
    "area": {
        "polygon": [[0, 0], [8, 0], [8, 6], [0, 6]],
        "holes": [[[3, 2], [5, 2], [5, 4], [3, 4]]],
    },
    "robots": {"start": [[1, 1], [2, 1]], "max_step": 1.5, "separation": 0.4, "motion": "ideal"},
    "stations": {"count": 1},
    "model": MODEL,
}


def test_the_run_on_another_field_ends_as_predicted(tmp_path):
    field = {"kind": "diffusion", "sources": [{"position": [1, 5], "intensity": 1}]}
    mission = small_mission(
        **SITE,
        schedule={"steps": 25, "period": 10.0, "target_deviation": 0.8},
        strategy={"name": "lawnmower"},
        field=field | {"diffusivity": 1.0},
    )
    forecast, summary = rehearse(mission), field_estimation.run(mission, tmp_path).summary
    last = forecast.by_step()[-1]
    assert summary["target_met"]
    assert summary["steps"] == last.step < 25
    assert 0 <= last.step - forecast.target_step <= 2
    assert forecast.after(forecast.target_step - 1).worst > 0.8
    reached = summary["mean_variance"], summary["max_variance"]
    assert (last.mean**2, last.worst**2) == pytest.approx(reached)
    tracks = np.genfromtxt(
        tmp_path / "tracks.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    own = tracks[tracks["robot"] == "robot_1"]
    driven = np.hypot(np.diff(own["x"]), np.diff(own["y"])).sum()
    assert forecast.distances["robot_1"] == pytest.approx(driven, rel=1e-3)


def test_a_streaming_run_ends_as_predicted(tmp_path):
    sensor = {"rate": 2.0, "delay": 1.0, "time_constant": 1.0}
    mission = small_mission(**SITE, schedule__steps=12, sensor=sensor, strategy__name="lawnmower")
    last, summary = rehearse(mission).after(12), field_estimation.run(mission, tmp_path).summary
    reached = summary["mean_variance"], summary["max_variance"]
    assert (last.mean**2, last.worst**2) == pytest.approx(reached, rel=0.03)


def test_the_rehearsal_does_not_read_the_missions_own_random_field():
    mission = small_mission(**SITE, schedule={"steps": 1, "period": 10.0})
    flown = LocalEngine(mission).run().samples
    rehearsed = rehearse(mission).record.samples
    assert [s.x for s in flown] == [s.x for s in rehearsed]
    assert not np.allclose([s.value for s in flown], [s.value for s in rehearsed], atol=0.1)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """Runs `check` on a mission for real robots, which has no field and no model."""
    monkeypatch.chdir(tmp_path)
    schedule = {"steps": 4, "period": 10.0, "target_deviation": 0.01}
    document = {"format": 1, **SITE, "schedule": schedule}
    del document["model"]
    (tmp_path / "site.yaml").write_text(yaml.safe_dump(document))

    def output(*words):
        assert main(["check", "site.yaml", *words]) == 0
        return capsys.readouterr().out

    return output


def test_check_owns_up_to_a_guess_and_more_robots_leave_less_doubt(check, tmp_path):
    few, many = check(), check("--set", "robots.count=5", "--out", "five")
    assert "rests on a guess" in few
    assert "the target cannot be judged" in few
    means = [float(re.search(r"\n +4 +(\S+)%", text)[1]) for text in (few, many)]
    assert means[1] < means[0]
    assert len(list(tmp_path.glob("runs/site-check-*/check.png"))) == 1
    assert (tmp_path / "five/check.png").read_bytes().startswith(b"\x89PNG")
    assert main(["check", "site.yaml", "--out", "five"]) == 2


def test_check_counts_a_streams_readings_and_warns_of_speed_and_lag(check):
    def text(*settings):
        keys = "sensor.rate=20", "model.space={kernel: matern32, length: 1}", *settings
        return check("--quick", *(word for key in keys for word in ("--set", key)))

    assert "about 1,600 readings, 0.0075 m apart" in text()
    assert "Warning" not in text("sensor.time_constant=5", "sensor.delay=20")
    assert "drives 1.5 m in sensor.time_constant" in text("sensor.time_constant=10")
    assert "drives 1 m in a period" in text("robots.motion=unicycle", "robots.max_speed=0.1")


def test_a_quick_check_describes_the_mission_and_writes_nothing(check, tmp_path):
    space = "model.space={kernel: matern32, length: 4, anisotropy: {angle: 30, ratio: 0.5}}"
    text = check("--quick", "--set", space, "--set", "robots.budget=12")
    assert "4 m along 30 degrees and 2 m across" in text
    assert "12 m for each robot" in text
    assert "at most 0.01 everywhere" in text
    assert [path.name for path in tmp_path.iterdir()] == ["site.yaml"]
