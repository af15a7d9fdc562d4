"""Print how well each strategy outlines leaks, and finds the largest, wherever they lie.

    python benchmarks/leaks.py [MISSION] --seeds 10

The mission needs a `diffusion` field and a `level`. For each seed its sources are put at random in
the area, and may overlap. A peak counts as found if the answer is nearer to the true peak than one
standard deviation of a plume's width.
"""

import argparse
import math
from dataclasses import replace

import numpy as np
import shapely
from common import print_table

from field_estimation.errors import InputError
from field_estimation.mission.mission import Mission
from field_estimation.studies.compare import measure, paired_missions


def scattered(mission: Mission) -> Mission:
    """Return a mission with its sources at places that depend only on its seed."""
    rng, area, sources = np.random.default_rng(mission.seed), mission.area, []
    for source in mission.document["field"]["sources"]:
        tries = area.low + area.size * rng.random((1000, 2))
        place = tries[shapely.contains_xy(area.shape, *tries.T)][0] + mission.origin
        sources.append(source | {"position": place.tolist()})
    field = mission.document["field"] | {"sources": sources}
    return replace(mission, document=mission.document | {"field": field})


def row(mission: str, strategy: str, seeds: int) -> list[str]:
    """Return one strategy's figures, from a run for each question and seed."""
    level, peak = (
        paired_missions(mission, changes, [strategy], seeds)
        for changes in ({"objective.tolerance": None}, {"objective": {"kind": "maximum"}})
    )
    outlines, peaks = ([measure(scattered(each)) for each in runs] for runs in (level, peak))
    width = math.sqrt(2 * level[0].document["field"]["diffusivity"])
    return [
        f"`{strategy}`",
        f"{np.mean([run['area_misjudged'] for run in outlines]):.3g}",
        f"{np.mean([run['value_error'] for run in peaks]):.3g}",
        f"{sum(run['distance_error'] < width for run in peaks)} of {seeds}",
    ]


def main() -> None:
    """Run both strategies."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", nargs="?", default="leak")
    parser.add_argument("--seeds", type=int, default=10, help="how many; default: %(default)s")
    options = parser.parse_args()
    try:
        print_table(
            ["strategy", "area misjudged, m²", "error of the peak's value", "peak found"],
            (row(options.mission, name, options.seeds) for name in ("adaptive", "lawnmower")),
        )
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
