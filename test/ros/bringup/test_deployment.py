"""The launch files of a real fleet."""

from pathlib import Path

import pytest

from field_estimation import InputError, load_mission
from field_estimation.ros.bringup import deployment
from field_estimation.ros.bringup.fleet import Role
from launch_support import defaults

ROBOT = defaults(deployment.ROBOT_ARGUMENTS) | {"name": "robot_2"}
STATION = defaults(deployment.STATION_ARGUMENTS)


def test_each_computer_runs_one_node_in_the_users_own_domain_and_network():
    launches = {
        "robot_2": deployment.robot_launch(ROBOT),
        "station_1": deployment.station_launch(STATION),
        "monitor": deployment.monitor_launch(defaults(deployment.MONITOR_ARGUMENTS)),
    }
    for name, launch in launches.items():
        (process,) = launch.processes
        assert (process.name, process.role) == (name, Role.LEADS)
        assert not [key for key in launch.variables if "ROS" in key or "DDS" in key]
        assert process.parameters.keys().isdisjoint({"autostart", "lockstep", "use_sim_time"})
        assert load_mission(process.parameters["mission"]).name == "lab"


def test_a_run_folder_adds_a_monitor_that_the_robot_does_not_depend_on():
    launch = deployment.robot_launch(ROBOT | {"out": "here", "namespace": "yard"})
    _, monitor = launch.processes
    assert (monitor.parameters["out"], monitor.role) == ("here", Role.OPTIONAL)
    assert "/yard/robot_2/start" in launch.greeting


def test_use_sim_time_reaches_every_node():
    launch = deployment.robot_launch(ROBOT | {"out": "here", "use_sim_time": "True"})
    assert [process.parameters["use_sim_time"] for process in launch.processes] == [True, True]


def test_a_profile_is_a_packaged_name_or_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.yaml").touch()
    assert deployment.find_profile("own.yaml") == tmp_path / "own.yaml"
    (robot,) = deployment.robot_launch(ROBOT | {"profile": "turtlebot3"}).processes
    assert robot.profile.parts[-3:] == ("config", "robots", "turtlebot3.yaml")


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"name": "robot_3"}, "name:=robot_3 is not a robot"),
        ({"name": "station_1"}, "name:=station_1 is not a robot"),
        ({"profile": "turtlebot"}, "profile:=turtlebot: no such file.*turtlebot[34]"),
        ({"profile": "~nobody_at_all/x"}, "no such file"),
    ],
)
def test_a_wrong_argument_is_named(wrong, words):
    with pytest.raises(InputError, match=words):
        deployment.robot_launch(ROBOT | wrong)
