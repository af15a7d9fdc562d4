"""One line of output for each stage of the set-up, and its log only if it fails."""

import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

Command = Sequence[str | Path]

LOG_LINES_SHOWN = 40


class SetupError(Exception):
    """The environment cannot be set up. The message says why, and what to do."""


def say(text: str, end: str = "\n") -> None:
    """Report on standard error, which leaves standard output to the command being run."""
    print(text, end=end, file=sys.stderr, flush=True)


def run_stage(
    title: str, commands: Sequence[Command], variables: Mapping[str, str], log: Path, cure: str = ""
) -> None:
    """Run the commands in turn, with their output going to `log`."""
    say(f"{title} ... ", end="")
    start = time.monotonic()
    with log.open("w") as output:
        succeeded = all(
            subprocess.call(
                command, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
            == 0
            for command in commands
        )
    if not succeeded:
        say("failed")
        say("\n".join(log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:]))
        raise SetupError(f"{title} failed. The whole log is {log}\n{cure}".rstrip())
    say(f"{time.monotonic() - start:.0f} s")
