"""Starting, watching and ending real ROS 2 processes, on loopback and in a domain of their own."""

import csv
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from field_estimation.ros.bringup.supervisor import command

LIMIT = 120
COMMAND = [sys.executable, "-c", "from field_estimation.cli.main import main; exit(main())"]


def wait_for(condition, what):
    deadline = time.monotonic() + LIMIT
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


@contextmanager
def processes():
    """Yield a function like Popen. What it started is killed at the end."""
    started = []

    def start(arguments, variables=None, **options):
        started.append(subprocess.Popen(arguments, env=os.environ | (variables or {}), **options))
        return started[-1]

    try:
        yield start
    finally:
        for child in started:
            child.kill()
            child.communicate()


def start_node(start, fleet, name, **options):
    (process,) = (process for process in fleet.processes if process.name == name)
    return start(command(process), fleet.variables, **options)


def nodes_of(folder):
    """Return the id of each live process that runs the mission in a run folder, by node name."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            words = path.read_text(errors="replace").split("\0")
        except OSError:
            continue
        names = [word.removeprefix("__node:=") for word in words if word.startswith("__node:=")]
        if names and any(str(folder) in word for word in words):
            found[names[0]] = int(path.parent.name)
    return found


def samples_in(folder):
    """Return the (step, robot) of each sample in a run folder, and rows (t, x, y, value)."""
    with (folder / "samples.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return [tuple(row[:2]) for row in rows], np.array([row[2:] for row in rows], dtype=float)
