"""The linters and tests of `make test`."""

import subprocess
from collections.abc import Mapping

from workspace.environment import Environment
from workspace.stage import Command, SetupError, run_stage, say

LINTERS: Mapping[str, Command] = {
    "ruff check": ["python", "-m", "ruff", "check", "--output-format=concise"],
    "ruff format": ["python", "-m", "ruff", "format", "--check"],
    "mypy": ["python", "-m", "mypy"],
    "import-linter": ["lint-imports"],
}
PYTEST: Command = ["python", "-m", "pytest", "--numprocesses=2", "--dist=worksteal"]
VARIABLES = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


def run_checks(env: Environment) -> int:
    """Run every check in the current folder, even after one fails, and return an exit status."""
    variables = env.run_variables() | VARIABLES | {"ROS_PYTHON_CHECK_FIELDS": "1"}
    quick = [] if variables.get("SLOW") == "1" else ["-m", "not slow"]
    failed = []
    for name, command in LINTERS.items():
        try:
            run_stage(name, [command], variables, env.folder / f"{name.replace(' ', '-')}.log")
        except SetupError as error:
            say(str(error))
            failed.append(name)
    if subprocess.call([*PYTEST, *quick], env=variables) != 0:
        failed.append("pytest")
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0
