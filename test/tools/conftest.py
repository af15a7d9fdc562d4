import os
from pathlib import Path

import pytest

from workspace.environment import Environment
from workspace.host import Host


@pytest.fixture
def host():
    """A computer that has wheels, and no sourced ROS 2."""
    return Host(
        python=Path("/usr/bin/python3"),
        version="3.12.3",
        implementation="CPython",
        free_threaded=False,
        system="Linux",
        machine="x86_64",
        glibc="2.39",
        has_venv=True,
        has_headers=True,
        has_rclpy=False,
        numpy="",
    )


@pytest.fixture
def env(tmp_path, host):
    """The environment of a tiny checkout, with nothing installed yet."""
    files = ["CMakeLists.txt", "msg/Sample.msg", "field_estimation/errors.py", "config/demo.yaml"]
    files += [f"tools/requirements/{name}.txt" for name in ("build", "ros", "runtime", "test")]
    files += [f"bin/{name}" for name in ("c++", "cc", "cmake", "make")]
    for name in files:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch(0o755)
    env = Environment(tmp_path, host, {"PATH": os.fspath(tmp_path / "bin")})
    env.folder.mkdir(parents=True)
    return env


class Stages:
    """Records the stages in place of running pip and colcon."""

    def __init__(self, env):
        self.env = env
        self.commands = []
        self.titles = []
        self.interrupt_at = None

    def __call__(self, title, commands, *_):
        self.titles.append(title)
        self.commands += [list(map(str, command)) for command in commands]
        self.env.python.parent.mkdir(parents=True, exist_ok=True)
        self.env.python.touch()
        if self.interrupt_at and self.interrupt_at in title:
            self.interrupt_at = None
            raise KeyboardInterrupt

    def take(self):
        titles, self.titles = self.titles, []
        return titles


@pytest.fixture
def stages(env, monkeypatch):
    recorder = Stages(env)
    monkeypatch.setattr("workspace.colcon.run_stage", recorder)
    monkeypatch.setattr("workspace.dependencies.run_stage", recorder)
    return recorder
