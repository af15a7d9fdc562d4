"""However `run --engine ros` ends, it leaves its samples and no process."""

import json
import os
import signal
import subprocess
import sys

import pytest

from field_estimation.ros.bringup import supervisor
from field_estimation.ros.bringup.fleet import Fleet, Process
from field_estimation.ros.isolation import Domain
from ros_support import COMMAND, LIMIT, nodes_of, processes, wait_for
from support import SMALL

pytestmark = pytest.mark.ros
ENDLESS = ["schedule.steps=5000", "robots.count=1", "stations.count=1", "strategy.name=random"]


@pytest.fixture
def running(tmp_path):
    settings = [word for setting in ENDLESS for word in ("--set", setting)]
    arguments = ["run", SMALL, "--engine", "ros", "--speed", "50", "--out", tmp_path, *settings]
    log = tmp_path / "logs" / "monitor.log"
    with processes() as start:
        child = start([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True)
        wait_for(lambda: log.exists() and "step 3 of" in log.read_text(), "the third step")
        assert len(nodes_of(tmp_path)) == 5
        yield child


def steps_saved(folder):
    return json.loads((folder / "summary.json").read_text())["steps"]


def test_ctrl_c(running, tmp_path):
    running.send_signal(signal.SIGINT)
    text = running.communicate(timeout=LIMIT)[1]
    assert running.returncode == 130
    assert f"The mission so far is in {tmp_path}" in text
    assert nodes_of(tmp_path) == {}
    assert steps_saved(tmp_path) >= 2


def test_a_node_that_dies_is_named(running, tmp_path):
    os.kill(nodes_of(tmp_path)["field_server"], signal.SIGKILL)
    text = running.communicate(timeout=LIMIT)[1]
    assert running.returncode == 1
    assert "field_server was killed by signal 9" in text
    assert nodes_of(tmp_path) == {}
    assert steps_saved(tmp_path) >= 2


def test_nodes_do_not_outlive_a_command_that_is_killed(running, tmp_path):
    running.kill()
    wait_for(lambda: not nodes_of(tmp_path), "the nodes to end")
    assert steps_saved(tmp_path) >= 2


def test_steps_and_warnings_are_shown_whatever_the_logs_say(tmp_path, monkeypatch):
    program = (
        "from field_estimation.ros.progress import tell; print('step 9 of 9'); "
        "tell(step=1); tell(warning='Two\\nlines.'); tell(step=2)"
    )
    monkeypatch.setattr(supervisor, "command", lambda _: [sys.executable, "-c", program])
    shown = []
    fleet = Fleet(
        processes=[Process("monitor", "monitor")],
        variables={},
        mission_file="",
        folder=tmp_path,
        domain=Domain(0),
    )
    supervisor.supervise(fleet, shown.append, shown.append)
    assert shown == [1, "Two\nlines.", 2]
