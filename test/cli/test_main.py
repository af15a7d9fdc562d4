"""The command, as a user meets it."""

import json
import re

import pytest

import field_estimation
from field_estimation.cli.main import main
from field_estimation.mission.document import packaged_missions
from support import ROOT, SMALL

QUICK = [str(SMALL), "--set", "strategy.name=random", "--set", "schedule.steps=3"]
FILES = {"samples.csv", "map.csv", "tracks.csv", "summary.json", "mission.yaml", "map.png"}
FILES |= {"map.tif", "samples.geojson"}


def test_run_writes_a_new_folder_and_says_where(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", *QUICK]) == 0
    (folder,) = tmp_path.glob("runs/small-*")
    assert {path.name for path in folder.iterdir()} == FILES | {"report.html"}
    summary, shown = json.loads((folder / "summary.json").read_text()), capsys.readouterr()
    assert (summary["strategy"], summary["samples"]) == ("random", 9)
    assert f"RMSE {summary['rmse']:.3g}" in shown.out
    assert str(folder / "report.html") in shown.out
    assert "step 3 of 3" in shown.err

    before = (folder / "samples.csv").read_text()
    again = ["run", *QUICK, "--set", "seed=2", "--out", str(folder)]
    assert main(again) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (folder / "samples.csv").read_text() == before
    assert main([*again, "--overwrite"]) == 0
    assert (folder / "samples.csv").read_text() != before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["dmeo"], "Did you mean 'demo'"),
        (["demo", "--set", "robots.max_stpe=1"], "Did you mean 'max_step'"),
        (["demo", "--set", "robots"], "KEY=VALUE"),
        (["demo", "--set", "strategy.name=lawnmover"], "Did you mean 'lawnmower'"),
        (["demo", "--set", "radio.range=1"], "radio.range"),
        (["demo", "--set", "field={kind: grid, file: absent.csv}"], "absent.csv"),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_is_named_and_leaves_nothing(
    command, arguments, words, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main([command, *arguments]) == 2
    assert words in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_an_option_of_the_ros_engine_is_not_ignored(capsys):
    assert main(["run", *QUICK, "--speed", "1"]) == 2
    assert "ros engine" in capsys.readouterr().err


@pytest.mark.parametrize("name", packaged_missions())
def test_the_range_that_check_names_is_enough(name, capsys):
    assert main(["check", "--quick", name]) == 0
    shown = capsys.readouterr().out
    assert "Warning" not in shown
    least = float(re.search(r"range of at least (\S+) m", shown)[1])
    assert main(["check", "--quick", name, "--set", f"radio.range={least or 1e-6}"]) == 0


def test_check_warns_of_a_robot_that_is_too_slow(capsys):
    assert main(["check", "--quick", "demo", "--set", "robots.max_speed=0.1"]) == 0
    assert "fall short" in capsys.readouterr().out


def test_an_interrupted_run_keeps_its_samples(tmp_path):
    def interrupt(step):
        if step == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        field_estimation.run(SMALL, tmp_path, on_step=interrupt)
    assert json.loads((tmp_path / "summary.json").read_text())["samples"] == 6


def test_the_docs_list_the_public_api_and_their_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text()
    assert set(re.findall(r"^\| `(\w+)", page, re.MULTILINE)) == set(field_estimation.__all__)
    assert all(getattr(field_estimation, name) for name in field_estimation.__all__)
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
