"""sim.launch.py. Where `ros2 launch` is absent, only its logic is run."""

import shutil
import subprocess

import pytest

from field_estimation import InputError
from field_estimation.ros.isolation import Domain, loopback_variables
from field_estimation.ros.launching import SIM_ARGUMENTS, simulated_fleet
from ros_support import LIMIT, processes, samples_in
from support import SMALL

DEFAULTS = {name: default for name, (default, _) in SIM_ARGUMENTS.items()}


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


@pytest.mark.parametrize("wrong", [{"network": "maybe"}, {"speed": "fast"}, {"domain": "1.5"}])
def test_a_wrong_argument_is_named(wrong, tmp_path):
    with pytest.raises(InputError, match="{}:={}".format(*next(iter(wrong.items())))):
        simulated_fleet(DEFAULTS | {"out": str(tmp_path)} | wrong)


@pytest.mark.ros
@pytest.mark.skipif(not shutil.which("ros2"), reason="`ros2 launch` is not on PyPI, nor installed")
def test_ros2_launch_finishes_the_mission_and_ends(tmp_path):
    domain = Domain.choose()
    variables = loopback_variables() | {"ROS_DOMAIN_ID": str(domain.number)}
    arguments = ["field_estimation", "sim.launch.py", f"mission:={SMALL}", f"out:={tmp_path}"]
    with processes() as start:
        child = start(["ros2", "launch", *arguments], variables, stdout=subprocess.PIPE, text=True)
        text = child.communicate(timeout=LIMIT)[0]
    assert child.returncode == 0
    assert text.count("process has finished cleanly") == 8
    assert len(samples_in(tmp_path)[0]) == 15
