"""Running a fleet's processes to the end without `ros2 launch`, and leaving none behind."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import BinaryIO

from field_estimation.errors import RunError
from field_estimation.ros.bringup.fleet import PACKAGE, Fleet, Process, Role, tether
from field_estimation.ros.bringup.packages import installed_executable
from field_estimation.ros.progress import PIPE

#: The nodes whose progress and warnings are shown. The others' are only in their logs.
_SHOWN = ("monitor", "simulator", "stepper")


def grace(name: str) -> float:
    """Return the seconds that a process gets to end. The monitor has a run folder to write."""
    return 300.0 if name == "monitor" else 10.0


def command(process: Process) -> list[str]:
    """Return the command that starts a process."""
    if process.package is None:
        return [process.executable, *process.arguments]
    module = f"field_estimation.ros.nodes.{process.executable}"
    # -c would put the current folder first on the path, where users may have any file.
    program = f"import sys; del sys.path[0]; from {module} import main; sys.exit(main())"
    start = [sys.executable, "-c", program]
    if process.package != PACKAGE:
        start = [str(installed_executable(process.package, process.executable))]
    arguments = ["--disable-external-lib-logs", "-r", f"__node:={process.name}"]
    if process.namespace:
        arguments += ["-r", f"__ns:=/{process.namespace}"]
    if process.profile:
        arguments += ["--params-file", str(process.profile)]
    for key, value in process.parameters.items():
        arguments += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return [*start, *process.arguments, "--ros-args", *arguments]


def supervise(fleet: Fleet, on_step: Callable[[int], None], warn: Callable[[str], None]) -> None:
    """Run until the monitor ends. Each node's output goes to logs/ in the run folder."""
    logs = fleet.folder / "logs"
    logs.mkdir(exist_ok=True)
    running: dict[str, subprocess.Popen[bytes]] = {}
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    pipe = os.fdopen(reader, "rb")
    try:
        for process in fleet.processes:
            shown = {PIPE: str(writer)} if process.name in _SHOWN else {}
            with (logs / f"{process.name}.log").open("wb") as log:
                # In a group of its own, so that Ctrl-C comes here and the order of ending is ours.
                running[process.name] = subprocess.Popen(
                    [*tether(process), *command(process)],
                    cwd=process.cwd,
                    env={**os.environ, **fleet.variables, **shown},
                    pass_fds=[writer] if shown else [],
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        optional = {each.name for each in fleet.processes if each.role is Role.OPTIONAL}
        _watch(dict(running), optional, logs, pipe, on_step, warn)
    finally:
        pipe.close()  # first, so that no node can be held up by a full pipe
        os.close(writer)
        _end(running)
        fleet.domain.release()


def _watch(
    running: dict[str, "subprocess.Popen[bytes]"],
    optional: set[str],
    logs: Path,
    pipe: BinaryIO,
    on_step: Callable[[int], None],
    warn: Callable[[str], None],
) -> None:
    unfinished = b""
    while True:
        ended = {name: child.poll() for name, child in running.items()}
        *lines, unfinished = (unfinished + (pipe.read() or b"")).split(b"\n")
        for event in map(json.loads, lines):
            if "step" in event:
                on_step(event["step"])
            else:
                warn(event["warning"])
        if ended["monitor"] == 0:
            return
        for name, status in ended.items():
            if status is None:
                continue
            explanation = _explain_exit(name, status, logs / f"{name}.log")
            if name not in optional:
                raise RunError(explanation)
            del running[name]
            if status:
                warn(explanation)
        time.sleep(0.1)


def _explain_exit(name: str, status: int, log: Path) -> str:
    how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    last = log.read_text(errors="replace").strip().splitlines()[-1:]
    return "\n".join([f"{name} {how} before the mission was over. See {log}.", *last])


def _end(running: Mapping[str, "subprocess.Popen[bytes]"]) -> None:
    try:
        for child in running.values():
            child.send_signal(signal.SIGTERM)
        for name, child in running.items():
            try:
                child.wait(grace(name))
            except subprocess.TimeoutExpired:
                continue
    finally:  # also after a second Ctrl-C
        for child in running.values():
            child.kill()
            child.wait()
