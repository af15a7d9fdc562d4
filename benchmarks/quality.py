"""Print each strategy's error against the true field, as a Markdown table.

    python benchmarks/quality.py demo terrain office pond --seeds 5

A figure is the RMSE of the last map, or a score of the mission's objective, as a mean over the
seeds. For each seed, every strategy has the same field, starts and limits. No mission ends early at
a target or a tolerance, so all take as many samples.
The last two columns compare the first strategy with the second.
"""

import argparse
from collections.abc import Iterator, Sequence

import numpy as np
from common import print_table

from field_estimation.errors import InputError
from field_estimation.mission.document import parse_overrides
from field_estimation.mission.mission import Mission
from field_estimation.studies.compare import SCORES, Comparison, measure, paired_missions

PACKAGED = ("demo", "terrain", "office", "pond")


def rows(missions: Sequence[Mission]) -> Iterator[list[str]]:
    """Yield one site's rows. `missions` has every strategy for one seed, and then for the next."""
    comparison = Comparison.of(missions, [measure(mission) for mission in missions])
    scores = SCORES[missions[0].objective.kind]
    for key in (key for key in comparison.ranked if key in (*scores, "rmse")):
        errors = comparison.values[key]
        means = errors.mean(axis=0)
        yield [
            f"`{missions[0].name}`",
            comparison.ranked[key],
            *(f"{mean:.3g}" for mean in means),
            f"{1 - means[0] / means[1]:.1%}" if means[1] else "",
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
        endless = {"schedule.target_deviation": None, "objective.tolerance": None}
        changes = parse_overrides(options.set) | endless
        sites = [paired_missions(each, changes, names, options.seeds) for each in options.missions]
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print_table(
        ["mission", "figure", *(f"`{name}`" for name in names), "less by", "seeds won"],
        (row for missions in sites for row in rows(missions)),
    )


if __name__ == "__main__":
    main()
