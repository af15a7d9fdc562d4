"""The subcommand `compare`."""

import argparse
import math

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.table import Table
from rich.text import Text

from field_estimation.cli.common import add_mission, add_out, progress
from field_estimation.export.folder import empty_folder, writing_to
from field_estimation.geometry import Array
from field_estimation.mission.document import parse_overrides
from field_estimation.studies import compare
from field_estimation.studies.parallel import run_all

_SHOWN = ("rmse", "mean_variance", "rounds_per_step")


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
    if arguments.seeds > 1:
        print(f"Means over {arguments.seeds} seeds, with 95% intervals.")
    print(f"Tables and plot: {folder}")


def _table(comparison: compare.Comparison) -> Table:
    table = Table("strategy", *(compare.METRICS[key] for key in _SHOWN), box=SIMPLE_HEAD)
    columns = [list(compare.METRICS).index(key) for key in _SHOWN]

    def add(label: str, values: Array, sign: str) -> None:
        means, margins = compare.mean_and_margin(values)
        cells = [
            f"{means[j]:{sign}.4g}" + ("" if math.isnan(margins[j]) else f" +/- {margins[j]:.2g}")
            for j in columns
        ]
        table.add_row(Text(label), *cells)

    names = comparison.strategies
    for index, name in enumerate(names):
        add(name, comparison.values[:, index], "")
    for index, name in enumerate(names[1:], 1):
        add(f"{name} - {names[0]}", comparison.differences[:, index], "+")
    return table
