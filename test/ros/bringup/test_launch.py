"""What launch files share, and sim.launch.py, which runs only where there is a `ros2 launch`."""

import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from field_estimation import InputError
from field_estimation.errors import RunError
from field_estimation.ros.bringup.fleet import Process, Role
from field_estimation.ros.bringup.launching import (
    SIM_ARGUMENTS,
    ends_launch,
    namespace,
    simulated_fleet,
    viewers,
)
from field_estimation.ros.isolation import Domain, loopback_variables
from launch_support import defaults
from ros_support import LIMIT, processes, samples_in
from support import SMALL

DEFAULTS = defaults(SIM_ARGUMENTS)


@pytest.mark.ros
def test_the_default_is_the_demo_kept_to_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_DOMAIN_ID", "0")
    fleet = simulated_fleet(DEFAULTS)
    executables = [process.executable for process in fleet.processes]
    assert executables == ["monitor", "simulator", "field_server"] + ["robot"] * 6 + ["station"] * 4
    assert fleet.folder.parent == tmp_path / "runs"
    assert fleet.variables["ROS_DOMAIN_ID"] != "0"
    assert loopback_variables().items() <= fleet.variables.items()


@pytest.mark.ros
def test_a_fleet_joins_the_network_only_when_asked(tmp_path):
    fleet = simulated_fleet(DEFAULTS | {"out": str(tmp_path), "network": "True", "domain": "5"})
    assert fleet.variables["ROS_DOMAIN_ID"] == "5"
    assert not loopback_variables().keys() & fleet.variables.keys()


@pytest.mark.parametrize(
    "wrong", [{"network": "maybe"}, {"speed": "fast"}, {"domain": "1.5"}, {"processes": "all"}]
)
def test_a_wrong_argument_is_named(wrong, tmp_path):
    with pytest.raises(InputError, match="{}:={}".format(*next(iter(wrong.items())))):
        simulated_fleet(DEFAULTS | {"out": str(tmp_path)} | wrong)


@pytest.mark.parametrize(
    ("given", "inner", "full"),
    [("", "", "/"), ("", "b", "/b"), ("/a/", "", "/a"), ("a/b", "c", "/a/b/c")],
)
def test_a_namespace_is_written_from_the_root(given, inner, full):
    assert namespace({"namespace": given}, inner) == full


@pytest.mark.parametrize("wrong", ["my-lab", "1st", "a//b", "é"])
def test_a_namespace_that_ros_would_refuse_is_named(wrong):
    with pytest.raises(InputError, match=f"namespace:={wrong}"):
        namespace({"namespace": wrong})


def test_rviz_starts_only_when_asked_and_may_be_closed():
    assert viewers(DEFAULTS, str(SMALL)) == []
    (rviz,) = viewers(DEFAULTS | {"rviz": "true"}, str(SMALL))
    config = yaml.safe_load(Path(rviz.arguments[1]).read_text())
    camera = config["Visualization Manager"]["Views"]["Current"]
    assert (camera["X"], camera["Y"]) == (5, 4)
    assert not ends_launch(rviz, 0)


def test_what_the_end_of_a_process_means():
    leader, needed, optional = (Process("x", "that", role=role) for role in Role)
    assert ends_launch(leader, 0)
    assert not ends_launch(optional, 1)
    for process, status in [(leader, 2), (needed, 0), (needed, -9)]:
        with pytest.raises(RunError, match=f"that ended .* status {status}"):
            ends_launch(process, status)


@pytest.mark.ros
@pytest.mark.skipif(not shutil.which("ros2"), reason="`ros2 launch` is not on PyPI, nor installed")
def test_ros2_launch_finishes_the_mission_and_ends(tmp_path):
    domain = Domain.choose()
    variables = loopback_variables() | {"ROS_DOMAIN_ID": str(domain.number)}
    arguments = ["field_estimation", "sim.launch.py", f"mission:={SMALL}", f"out:={tmp_path}"]
    arguments.append("namespace:=lab/north")
    with processes() as start:
        child = start(["ros2", "launch", *arguments], variables, stdout=subprocess.PIPE, text=True)
        text = child.communicate(timeout=LIMIT)[0]
    assert child.returncode == 0
    assert text.count("process has finished cleanly") == 8
    assert "[lab.north.monitor]" in text
    assert len(samples_in(tmp_path)[0]) == 15
