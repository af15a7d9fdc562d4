"""Finding Gazebo's Python bindings, which are seldom on this Python's path."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from field_estimation.ros.bringup.packages import installed_executable

#: Where conda, Debian and a build from source put Python packages, under their prefix.
_LAYOUTS = ("lib/python3*/site-packages", "lib/python3*/dist-packages", "lib/python")
#: gz-transport's major version is this much above that of the gz-msgs it is built on.
_VERSIONS_APART = 3


@dataclass(frozen=True)
class Bindings:
    """The folder that holds the package `gz`, and the names of two packages in that."""

    folder: Path
    transport: str
    msgs: str

    def load(self, modules: Iterable[str]) -> tuple[Any, dict[str, Any]]:
        """Import gz.transport, and the modules of some messages.

        Do this before importing rclpy or NumPy, which would load an older C++ library.
        The folder comes first on the path, for the protobuf that the messages were made with, but
        only for now, as it may have another NumPy.
        """
        sys.path.insert(0, str(self.folder))
        try:
            transport = import_module(f"gz.{self.transport}")
            return transport, {name: import_module(f"gz.{self.msgs}.{name}") for name in modules}
        finally:
            sys.path.remove(str(self.folder))


def has_ros_gz_bridge() -> bool:
    """Return whether Gazebo's own bridge is installed, which makes the bindings needless."""
    return installed_executable("ros_gz_bridge", "parameter_bridge") is not None


def find_bindings() -> Bindings | None:
    """Return bindings that this Python can load: beside `gz`, or else any on its path or PATH.

    They need not be of the server's version, as Harmonic and Ionic understand each other.
    """
    for folder in _folders():
        for package in sorted(folder.glob("gz/transport*"), reverse=True):
            version = package.name.removeprefix("transport")  # which Jetty's names lack
            msgs = f"msgs{int(version) - _VERSIONS_APART}" if version.isdigit() else "msgs"
            fits = any((package / f"_transport{end}").exists() for end in EXTENSION_SUFFIXES)
            if fits and (package.parent / msgs).is_dir():
                return Bindings(folder, package.name, msgs)
    return None


def _folders() -> Iterator[Path]:
    if gz := shutil.which("gz"):
        yield from _beside(Path(gz).resolve().parent)
    yield from map(Path, filter(None, sys.path))
    for programs in filter(None, os.get_exec_path()):
        yield from _beside(Path(programs))


def _beside(programs: Path) -> Iterator[Path]:
    for layout in _LAYOUTS:
        yield from sorted(programs.parent.glob(layout))
