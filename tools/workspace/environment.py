"""Where an environment lives, and the variables that activate it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from workspace.host import Host, Ros, choose_ros

FOLDER = ".envs"
SEARCH_PATHS = ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "PATH", "PYTHONPATH")
# The calling make's own variables would reach the make that colcon starts.
NOT_INHERITED = ("FIELD_ESTIMATION_REQUIRE_ROS", "MAKEFLAGS", "MAKELEVEL", "MFLAGS")


def deactivated(variables: Mapping[str, str], root: Path) -> dict[str, str]:
    """The variables without this checkout's environments, which would pass for a sourced ROS 2."""
    result = {k: v for k, v in variables.items() if k not in NOT_INHERITED}
    for name in SEARCH_PATHS:
        entries = result.pop(name, "").split(os.pathsep)
        kept = [e for e in entries if e and not Path(e).is_relative_to(root / FOLDER)]
        if kept:
            result[name] = os.pathsep.join(kept)
    return result


@dataclass(frozen=True)
class Environment:
    """A virtual environment and a colcon build, for one checkout, one Python and one ROS 2."""

    root: Path
    host: Host
    inherited: Mapping[str, str]

    @property
    def ros(self) -> Ros:
        return choose_ros(self.host)

    @property
    def folder(self) -> Path:
        return self.root / FOLDER / f"{self.ros.value}-py{self.host.short_version}"

    @property
    def venv(self) -> Path:
        return self.folder / "venv"

    @property
    def python(self) -> Path:
        return self.venv / "bin" / "python"

    @property
    def install(self) -> Path:
        return self.folder / "install"

    @property
    def gazebo(self) -> Path:
        return self.root / FOLDER / f"gazebo-py{self.host.short_version}"

    @property
    def gazebo_stamp(self) -> Path:
        return self.gazebo / "dependencies.stamp"

    def build_variables(self) -> dict[str, str]:
        """The variables under which the dependencies are found."""
        variables = {**self.inherited, "VIRTUAL_ENV": str(self.venv)}
        # Every node would otherwise compile NumPy and SciPy anew, and take three times as long to
        # start. The cache is in the environment, so nothing is written beside the sources.
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        variables["PYTHONPYCACHEPREFIX"] = str(self.folder / "bytecode")
        _prepend(variables, "PATH", [self.venv / "bin"])
        if self.ros is Ros.WHEELS:
            bundled = sorted(self.venv.glob("lib/python*/site-packages/ros_*.libs"))
            _prepend(variables, "LD_LIBRARY_PATH", [self.venv / "lib", *bundled])
            _prepend(variables, "AMENT_PREFIX_PATH", [self.venv])
            _prepend(variables, "CMAKE_PREFIX_PATH", [self.venv])
        return variables

    def run_variables(self) -> dict[str, str]:
        """The variables under which the built package is found too."""
        variables = self.build_variables()
        if self.ros is not Ros.NONE:
            _prepend(variables, "PATH", [self.install / "bin"])
            _prepend(variables, "LD_LIBRARY_PATH", [self.install / "lib"])
            _prepend(variables, "AMENT_PREFIX_PATH", [self.install])
            _prepend(variables, "PYTHONPATH", self.install.glob("**/lib/python*/*-packages"))
            variables["FIELD_ESTIMATION_REQUIRE_ROS"] = "1"
        if self.gazebo_stamp.exists():  # last, as it brings a Python and much else of its own
            variables["PATH"] += f"{os.pathsep}{self.gazebo / 'bin'}"
        return variables


def _prepend(variables: dict[str, str], name: str, folders: Iterable[Path]) -> None:
    entries = [*map(str, folders), variables.get(name, "")]
    variables[name] = os.pathsep.join(filter(None, entries))
