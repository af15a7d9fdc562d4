import pytest

from workspace.commands import gazebo_command
from workspace.environment import deactivated
from workspace.gazebo import provide_gazebo
from workspace.stage import SetupError


def program(env, name, script=""):
    path = env.root / "bin" / name
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def test_gazebo_is_installed_once_and_goes_last_on_the_path(env):
    calls = env.root / "calls"
    program(env, "conda", f'echo "$@" >> "{calls}"; /bin/mkdir "$3"')
    provide_gazebo(env)
    provide_gazebo(env)
    (call,) = calls.read_text().splitlines()
    assert "--override-channels --channel conda-forge python=3.12 gz-sim9" in call
    variables = env.run_variables()
    assert variables["PATH"].endswith(f":{env.gazebo}/bin")
    assert deactivated(variables, env.root)["PATH"] == env.inherited["PATH"]


def test_an_install_that_failed_is_not_used(env):
    program(env, "micromamba", '/bin/mkdir "$3"; exit 1')
    with pytest.raises(SetupError, match="check the network"):
        provide_gazebo(env)
    assert "gazebo-py" not in env.run_variables()["PATH"]


def test_the_gazebo_that_is_there_is_used(env):
    program(env, "gz")
    provide_gazebo(env)
    assert not env.gazebo.exists()


def test_with_no_installer_it_says_how(env):
    with pytest.raises(SetupError, match=r"ros-gz.*install micromamba"):
        provide_gazebo(env)


def test_the_window_opens_only_on_a_display():
    headless = ["field-estimation", "run", "gazebo", "--engine", "gazebo"]
    assert gazebo_command({}, "", "") == headless
    assert gazebo_command({"DISPLAY": ":0"}, "", "") == [*headless, "--gui"]
