"""Arguments and a progress bar that several subcommands share."""

import argparse
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from field_estimation.mission.document import packaged_missions, parse_overrides
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission

#: Where there is no terminal, progress is this many lines.
_LINES = 10


def add_mission(parser: argparse.ArgumentParser) -> None:
    """Add MISSION and --set."""
    names = ", ".join(packaged_missions())
    parser.add_argument("mission", metavar="MISSION", help=f"a path, or one of: {names}")
    add_set(parser, "robots.count=4")


def add_set(parser: argparse.ArgumentParser, example: str) -> None:
    """Add --set."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"replace a key of the mission with a YAML value, such as {example}",
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    """Add --out and --overwrite."""
    parser.add_argument("--out", metavar="DIR", help="default: a new folder under runs/")
    parser.add_argument("--overwrite", action="store_true", help="replace a result in DIR")


def mission_of(arguments: argparse.Namespace) -> Mission:
    """Return the mission that `add_mission`'s arguments describe."""
    return load_mission(arguments.mission, parse_overrides(arguments.set))


class _Stderr(logging.Handler):
    """Looks stderr up each time, as a progress bar replaces it to keep lines above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def progress(unit: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show progress and the package's log on stderr. Yield what to call with the count so far."""
    console, log, handler = Console(stderr=True), logging.getLogger("field_estimation"), _Stderr()
    columns = (TextColumn(unit), MofNCompleteColumn(), BarColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, refresh_per_second=4)
    task = bar.add_task(unit, total=total)

    def update(count: int) -> None:
        bar.update(task, completed=count)
        if not console.is_terminal and count * _LINES // total > (count - 1) * _LINES // total:
            print(f"{unit} {count} of {total}", file=sys.stderr, flush=True)

    log.setLevel(logging.INFO)
    log.addHandler(handler)
    if console.is_terminal:
        bar.start()
    try:
        yield update
    finally:
        log.removeHandler(handler)
        if console.is_terminal:
            bar.stop()
