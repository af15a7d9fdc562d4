"""Print each strategy's error against the true field, as a Markdown table.

    python benchmarks/quality.py demo terrain office pond --seeds 5

A figure is the RMSE of the last map, as a mean over the seeds. For each seed, every strategy has
the same field, starts and limits. No mission ends early at a target, so all take as many samples.
The last two columns compare the first strategy with the second.
"""

import argparse
from collections.abc import Sequence

import numpy as np
from common import print_table

from field_estimation.errors import InputError
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.document import parse_overrides
from field_estimation.mission.mission import Mission
from field_estimation.results.result import Result
from field_estimation.studies.compare import paired_missions

PACKAGED = ("demo", "terrain", "office", "pond")


def rmse(mission: Mission) -> float:
    """Run a mission on the local engine, and return its map's error against the truth."""
    return Result(LocalEngine(mission).run()).summary["rmse"]


def row(missions: Sequence[Mission], strategies: int) -> list[str]:
    """Return one site's row. `missions` has every strategy for one seed, and then for the next."""
    errors = np.reshape([rmse(mission) for mission in missions], (-1, strategies))
    means = errors.mean(axis=0)
    return [
        f"`{missions[0].name}`",
        *(f"{mean:.3g}" for mean in means),
        f"{1 - means[0] / means[1]:.1%}",
        f"{np.sum(errors[:, 0] < errors[:, 1])} of {len(errors)}",
    ]


def main() -> None:
    """Run every mission with every strategy and seed."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("missions", nargs="*", default=PACKAGED, help="paths, or packaged names")
    parser.add_argument("--strategies", default="adaptive,lawnmower", help="default: %(default)s")
    parser.add_argument("--seeds", type=int, default=5, help="how many; default: %(default)s")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    names = options.strategies.split(",")
    if len(names) < 2:
        parser.error("--strategies needs two names or more, with commas between.")
    try:
        changes = {**parse_overrides(options.set), "schedule.target_deviation": None}
        sites = [paired_missions(each, changes, names, options.seeds) for each in options.missions]
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print_table(
        ["mission", *(f"RMSE, `{name}`" for name in names), "less by", "seeds won"],
        (row(missions, len(names)) for missions in sites),
    )


if __name__ == "__main__":
    main()
