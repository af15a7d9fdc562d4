import os

import pytest

from workspace.stage import SetupError, run_stage


def test_a_stage_that_succeeds_prints_one_line(tmp_path, capfd):
    run_stage("Working", [["echo", "chatter"]], os.environ, tmp_path / "log")
    out, err = capfd.readouterr()
    assert out == ""
    assert err.startswith("Working ... ")
    assert err.count("\n") == 1


def test_a_stage_that_fails_stops_and_shows_its_log(tmp_path, capfd):
    commands = [["sh", "-c", "echo the reason >&2; exit 1"], ["touch", tmp_path / "later"]]
    with pytest.raises(SetupError, match="the cure"):
        run_stage("Working", commands, os.environ, tmp_path / "log", "the cure")
    assert "the reason" in capfd.readouterr().err
    assert not (tmp_path / "later").exists()
