"""The subcommand `compare`."""

import argparse

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

from field_estimation.cli.common import add_mission, add_out, progress
from field_estimation.export.folder import empty_folder, writing_to
from field_estimation.geometry import Array
from field_estimation.mission.document import parse_overrides
from field_estimation.registry import find_strategy
from field_estimation.studies import compare
from field_estimation.studies.parallel import run_all

#: The terminal has room for this many figures, and these are left to the files.
_COLUMNS, _UNSHOWN = 3, ("max_variance", "score", "bytes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    add_mission(parser)
    parser.add_argument(
        "--strategies",
        default="adaptive,lawnmower,random",
        metavar="A,B",
        help="the others are set against the first (default: %(default)s)",
    )
    parser.add_argument(
        "--seeds",
        type=int,
        default=5,
        metavar="N",
        help="how many seeds, from the mission's on (default: %(default)s)",
    )
    add_out(parser)


def execute(arguments: argparse.Namespace) -> None:
    """Run every strategy with every seed, and print the table."""
    names = [name.strip() for name in arguments.strategies.split(",") if name.strip()]
    overrides = parse_overrides(arguments.set)
    missions = compare.paired_missions(arguments.mission, overrides, names, arguments.seeds)
    name = f"compare-{missions[0].name}"
    folder = empty_folder(name, arguments.out, arguments.overwrite, compare.WRITTEN)
    with progress("run", len(missions)) as on_done:
        comparison = compare.Comparison.of(missions, run_all(compare.measure, missions, on_done))
    with writing_to(folder):
        comparison.write(folder)
    Console().print(_table(comparison))
    for line in _notes(comparison):
        print(line)
    print(f"Tables and plot: {folder}")


def _table(comparison: compare.Comparison) -> Table:
    keys = [key for key in comparison.ranked if key not in _UNSHOWN][:_COLUMNS]
    if comparison.has_target and "steps" not in keys:
        keys[-1] = "steps"
    table = Table("strategy", *(comparison.ranked[key] for key in keys), box=SIMPLE_HEAD)

    def cell(values: Array, sign: str) -> str:
        mean, margin = compare.mean_and_margin(values)
        return f"{mean:{sign}.4g}" + (f" +/- {float(f'{margin:.2g}'):g}" if margin > 0 else "")

    names = comparison.strategies
    for index, name in enumerate(names):
        table.add_row(Text(name), *(cell(comparison.values[key][:, index], "") for key in keys))
    for index, name in enumerate(names[1:], 1):
        cells = (cell(comparison.differences(key)[:, index], "+") for key in keys)
        table.add_row(Text(f"{name} - {names[0]}"), *cells)
    return table


def _notes(comparison: compare.Comparison) -> list[str]:
    """Return how to read the table."""
    mission, names, notes = comparison.mission, comparison.strategies, []
    seeds = len(comparison.seeds)
    if comparison.alike:
        notes.append(
            f"All {seeds} seeds gave the same runs, so there are no intervals. To vary them, set "
            "field.noise_variance, or give robots.count in place of robots.start."
        )
    elif seeds > 1:
        notes.append(f"Means over {seeds} seeds, with 95% intervals.")
    if comparison.has_target:
        counts = zip(names, comparison.values["met"].sum(axis=0), strict=True)
        met = ", ".join(f"{name} {count:.0f} of {seeds}" for name, count in counts)
        notes.append(f"Runs that met the target: {met}. Others count the steps that they took.")
    if mission.unknown:
        notes.append("Each run fits a model of its own, so their variances are not compared.")
    kind = mission.objective.kind
    blind = [name for name in names if kind not in ("map", *find_strategy(name).objectives)]
    if blind:
        notes.append(f"Not steering by the {kind}: {', '.join(blind)}.")
    return notes
