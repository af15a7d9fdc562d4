"""What this computer offers: a sourced ROS 2, a platform that has wheels, or neither."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from workspace.stage import SetupError

SYSTEM_PYTHON = Path("/usr/bin/python3")


class Ros(Enum):
    """Where ROS 2 comes from."""

    SOURCED = "sourced"
    WHEELS = "wheels"
    NONE = "local"


@dataclass(frozen=True)
class Host:
    """A Python interpreter and its platform, as probe.py describes them."""

    python: Path
    version: str
    implementation: str
    free_threaded: bool
    system: str
    machine: str
    glibc: str
    has_venv: bool
    has_headers: bool
    has_rclpy: bool
    numpy: str

    @property
    def short_version(self) -> str:
        return ".".join(self.version.split(".")[:2])


def release(version: str) -> tuple[int, ...]:
    """The major and minor numbers of a version, for comparing. Empty if there are none."""
    return tuple(int(number) for number in re.findall(r"\d+", version)[:2])


def probe(python: Path, variables: Mapping[str, str], *, look_for_ros: bool) -> Host:
    command = [str(python), str(Path(__file__).with_name("probe.py"))]
    if look_for_ros:
        command.append("--ros")
    result = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise SetupError(f"{python} does not work:\n{result.stderr.strip()}")
    return Host(python, **json.loads(result.stdout.splitlines()[-1]))


def find_host(variables: Mapping[str, str]) -> Host:
    """Choose the Python to build with. A sourced ROS 2 works only with the one it was built for."""
    # Resolving leaves any virtual environment, such as the one of `make shell`.
    current = Path(sys.executable).resolve()
    prefixes = variables.get("AMENT_PREFIX_PATH")
    if not prefixes:
        return probe(current, variables, look_for_ros=False)
    for python in filter(Path.exists, (current, SYSTEM_PYTHON)):
        host = probe(python, variables, look_for_ros=True)
        if host.has_rclpy:
            return host
    raise SetupError(
        f"ROS 2 is sourced (AMENT_PREFIX_PATH={prefixes}), but {current} cannot import rclpy.\n"
        "Name the Python that it was built for with PYTHON=path, or use a shell without it."
    )


def why_no_wheels(host: Host) -> str | None:
    """What rules out the ROS 2 wheels, if anything. The network has no say in this."""
    if (host.system, host.machine) != ("Linux", "x86_64"):
        return f"{host.system} on {host.machine}"
    if release(host.glibc) < (2, 28):
        return f"glibc {host.glibc}" if host.glibc else "Linux without glibc"
    if host.free_threaded:
        return "free-threaded Python"
    if host.implementation != "CPython" or not (3, 10) <= release(host.version) <= (3, 14):
        return f"{host.implementation} {host.short_version}"
    return None


def choose_ros(host: Host) -> Ros:
    if host.has_rclpy:
        return Ros.SOURCED
    return Ros.NONE if why_no_wheels(host) else Ros.WHEELS


def require_tools(host: Host, variables: Mapping[str, str]) -> None:
    """Name everything that the set-up would miss, with one apt line for all of it."""

    def on_path(command: str) -> bool:
        return shutil.which(command.split()[0], path=variables.get("PATH", "")) is not None

    python = f"python{host.short_version}"
    needs = [("Python's venv module", f"{python}-venv", host.has_venv)]
    if choose_ros(host) is not Ros.NONE:
        needs += [
            ("a C compiler", "build-essential", on_path(variables.get("CC") or "cc")),
            ("a C++ compiler", "build-essential", on_path(variables.get("CXX") or "c++")),
            ("make", "build-essential", on_path("make") or on_path("ninja")),
            ("CMake", "cmake", on_path("cmake")),
            ("Python's headers (Python.h)", f"{python}-dev", host.has_headers),
        ]
    missing = {name: package for name, package, present in needs if not present}
    if missing:
        raise SetupError(
            f"missing {', '.join(missing)}. On Debian or Ubuntu:\n"
            f"    sudo apt install {' '.join(dict.fromkeys(missing.values()))}"
        )
