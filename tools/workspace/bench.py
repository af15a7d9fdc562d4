"""The benchmarks of `make bench`."""

import os
import platform
import re
import subprocess
from pathlib import Path

from workspace.checks import VARIABLES
from workspace.environment import Environment
from workspace.stage import say

BENCHMARKS = ("planning", "fields", "mapping", "rounds", "scaling", "streaming", "nodes")


def hardware() -> str:
    """Describe the processor, the memory and the system."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{memory / 1e9:.0f} GB, {platform.system()}"
    )


def run_benchmarks(env: Environment, only: str) -> int:
    """Run the script named `only`, or all, even after one fails, and return an exit status."""
    variables = env.run_variables() | VARIABLES
    print(f"{hardware()}, Python {env.host.version}, one thread a process", flush=True)
    failed = []
    for name in [only] if only else BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        script = env.root / "benchmarks" / f"{name}.py"
        if subprocess.call([env.python, script], env=variables) != 0:
            failed.append(name)
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0
