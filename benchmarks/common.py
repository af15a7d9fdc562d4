"""What the benchmarks share: processes with one thread, their cost, and Markdown tables."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(
    [f"{name}_NUM_THREADS" for name in ("MKL", "NUMBA", "OMP", "OPENBLAS")]
    + ["TF_NUM_INTEROP_THREADS", "TF_NUM_INTRAOP_THREADS"],
    "1",
)


@dataclass(frozen=True)
class Run:
    """A finished process: `wall` and `cpu` in seconds, imports included, and its peak memory."""

    wall: float
    cpu: float
    megabytes: float
    output: str

    @property
    def report(self) -> Any:
        """The last line that it printed, read as JSON."""
        return json.loads(self.output.splitlines()[-1])


def run_python(*arguments: object) -> Run:
    """Run this Python, which has the package, in a process of its own."""
    return _run([sys.executable, *arguments], dict(os.environ))


def run_peer(script: str, *arguments: object, environment: str = "peers") -> Run:
    """Run a script of peers/, with tools/requirements/`environment`.txt installed on first use."""
    ask = [sys.executable, str(FOLDER.parent / "tools" / "env.py"), "peer", environment]
    found = subprocess.run(ask, stdout=subprocess.PIPE, text=True, check=False)
    if found.returncode:
        sys.exit(found.returncode)
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    return _run([found.stdout.strip(), FOLDER / "peers" / script, *arguments], variables)


def _run(command: Sequence[object], variables: dict[str, str]) -> Run:
    # A child's peak memory starts at its parent's, so a small process stands in between.
    words = [sys.executable, __file__, *map(str, command)]
    done = subprocess.run(
        words, env=variables | ONE_THREAD, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(f"{' '.join(words[2:])} failed:\n{done.stderr}")
    output, _, cost = done.stdout.rstrip().rpartition("\n")
    return Run(**json.loads(cost), output=output.rstrip())


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it comes."""
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def _watch(command: list[str]) -> int:
    """Run a command, print its cost on a last line, and return its exit status."""
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    cost = {
        "wall": time.perf_counter() - start,
        "cpu": usage.ru_utime + usage.ru_stime,
        "megabytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
    }
    print(f"\n{json.dumps(cost)}")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_watch(sys.argv[1:]))
