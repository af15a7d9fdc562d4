"""What the gazebo engine starts, and what it refuses. Gazebo itself is not run."""

import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from field_estimation import run
from field_estimation.errors import InputError
from field_estimation.ros.bringup.supervisor import command
from field_estimation.ros.gazebo import launching
from field_estimation.ros.gazebo.stepping import bridged_control, stepped
from launch_support import defaults

WORLD = """<sdf><world name="w"><physics>
<max_step_size>{}</max_step_size><real_time_factor>1</real_time_factor>
</physics></world></sdf>"""


@pytest.fixture
def bare_gazebo(tmp_path, monkeypatch):
    """A gz command, with no bridge and no display."""
    (tmp_path / "gz").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(launching, "find_bindings", lambda: None)
    monkeypatch.setattr(launching, "has_ros_gz_bridge", lambda: False)
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def launched(out, **values):
    values = defaults(launching.GAZEBO_ARGUMENTS) | {"out": str(out), "gui": "false"} | values
    fleet = launching.gazebo_launch(values)
    fleet.domain.release()
    return fleet, {process.name: process for process in fleet.processes}


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"engine": "local", "gui": True}, "Choose the gazebo engine"),
        ({"engine": "gazebo", "processes": 2}, "Leave out processes"),
        ({"engine": "gazebo", "record": True}, "record:=true"),
    ],
)
def test_a_choice_that_would_be_ignored_is_refused(tmp_path, choices, words):
    with pytest.raises(InputError, match=words):
        run("gazebo", tmp_path / "run", **choices)
    assert not (tmp_path / "run").exists()


@pytest.mark.ros
@pytest.mark.usefixtures("bare_gazebo")
def test_what_is_missing_is_named_and_leaves_no_folder(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"ros-gz-bridge.*gz-transport14-python"):
        run("gazebo", tmp_path / "run", engine="gazebo")
    monkeypatch.setattr(launching, "find_bindings", lambda: True)
    with pytest.raises(InputError, match="no display"):
        run("gazebo", tmp_path / "run", engine="gazebo", gui=True)
    with pytest.raises(InputError, match="speed"):
        run("gazebo", tmp_path / "run", engine="gazebo", speed=-1)
    (tmp_path / "gz").unlink()
    with pytest.raises(InputError, match="no gz command"):
        run("gazebo", tmp_path / "run", engine="gazebo")
    assert not (tmp_path / "run").exists()


@pytest.mark.ros
@pytest.mark.usefixtures("bare_gazebo")
def test_no_two_launches_hear_each_other_and_each_waits_for_its_nodes(tmp_path, monkeypatch):
    monkeypatch.setattr(launching, "find_bindings", lambda: True)
    one, processes = launched(tmp_path / "a", speed="2", domain="70")
    monkeypatch.setenv("DISPLAY", ":0")
    other, shown = launched(tmp_path / "my run; $HOME 'x'", domain="70", gui="true")
    assert "gazebo_gui" in shown.keys() - processes.keys()
    assert shown["gazebo"].cwd == shown["gazebo_gui"].cwd == tmp_path / "my run; $HOME 'x'"
    assert one.variables["GZ_IP"] == "127.0.0.1"
    assert one.variables["GZ_PARTITION"] != other.variables["GZ_PARTITION"]
    assert processes["bridge"].executable == "gazebo_bridge"
    assert processes["stepper"].parameters["speed"] == 2
    paced = {name for name, process in processes.items() if process.parameters.get("paced")}
    assert set(processes["stepper"].parameters["nodes"].split(",")) == paced
    assert paced > {"robot_3", "station_2", "field_server"}


@pytest.mark.ros
def test_ros_gz_bridge_is_used_where_it_is_installed(tmp_path, monkeypatch):
    theirs = tmp_path / "lib" / "ros_gz_bridge" / "parameter_bridge"
    theirs.parent.mkdir(parents=True)
    for program in (theirs, tmp_path / "gz"):
        program.touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")
    _, processes = launched(tmp_path / "run")
    words, service = command(processes["bridge"]), processes["stepper"].parameters["service"]
    assert words[words.index(str(theirs)) + 1] == f"{service}@ros_gz_interfaces/srv/ControlWorld"
    assert words[-1] == f'config_file:="{tmp_path / "run" / "bridge.yaml"}"'


def test_through_ros_gz_bridge_an_order_goes_once_the_service_is_there(monkeypatch):
    kind = SimpleNamespace(Request=lambda: SimpleNamespace(world_control=SimpleNamespace()))
    monkeypatch.setitem(sys.modules, "ros_gz_interfaces.srv", SimpleNamespace(ControlWorld=kind))
    calls, readiness = [], iter([False, True])
    client = SimpleNamespace(service_is_ready=lambda: next(readiness), call_async=calls.append)
    order = bridged_control("/control", SimpleNamespace(create_client=lambda *_: client))
    assert [order(6), order(6)] == [False, True]
    assert [vars(call.world_control) for call in calls] == [{"pause": True, "multi_step": 6}]


@pytest.mark.parametrize(("size", "steps"), [(0.01, 6), (0.001, 60), (0.025, 3)])
@pytest.mark.parametrize("speed", [0, 0.5, 3])
def test_a_tick_is_whole_steps_of_a_world_that_outruns_the_speed(size, steps, speed):
    text, service, count = stepped(WORLD.format(size), speed)
    assert (service, count) == ("/world/w/control", steps)
    assert float(ElementTree.fromstring(text).findtext(".//real_time_factor")) > speed
