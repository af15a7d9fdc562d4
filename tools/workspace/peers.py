"""Environments of the programs that benchmarks/ compares with, apart from the package's own."""

import fcntl
import os
import shutil
import sys
from pathlib import Path

from workspace.dependencies import CURE
from workspace.environment import FOLDER, deactivated
from workspace.stage import Command, run_stage
from workspace.stamp import fingerprint, read_stamp, write_stamp

PEERS = ("peers", "sgptools")


def peer_python(root: Path, name: str) -> Path:
    """Return a Python that has tools/requirements/`name`.txt, installing it if need be."""
    folder = root / FOLDER / f"{name}-py{sys.version_info.major}.{sys.version_info.minor}"
    python, stamp = folder / "venv" / "bin" / "python", folder / "dependencies.stamp"
    requirements = root / "tools" / "requirements" / f"{name}.txt"
    wanted = [fingerprint(requirements, sys.version)]
    folder.parent.mkdir(exist_ok=True)
    (folder.parent / "COLCON_IGNORE").touch()
    with (folder.parent / f"{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if read_stamp(stamp) != wanted or not python.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            options = ["--disable-pip-version-check", "--no-input"]
            commands: list[Command] = [
                [sys.executable, "-m", "venv", folder / "venv"],
                [python, "-m", "pip", "install", *options, "-r", requirements],
            ]
            variables = deactivated(os.environ, root)
            run_stage(f"Installing {name}", commands, variables, folder / "pip.log", CURE)
            write_stamp(stamp, wanted)
    return python
