"""Print how the map's variance falls as a mission gets more steps, beside the lawnmower's.

    python benchmarks/lengths.py
    python benchmarks/lengths.py rooms --steps 80,81 --set sensor.rate=0.5

A figure is `adaptive`'s mean variance, and in brackets that as a share of the lawnmower's. The last
two columns are the most that more steps raised it, and the largest of those shares. The variance
follows from the model and the paths, so one run is enough.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from common import print_table

from field_estimation.errors import InputError
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.document import parse_overrides
from field_estimation.mission.mission import Mission
from field_estimation.results.result import Result
from field_estimation.studies.compare import paired_missions

FIELD = {"polygon": [[0, 0], [60, 0], [66, 30], [20, 44], [0, 36]]}
YARD = {
    "polygon": [[0, 0], [60, 0], [60, 24], [36, 24], [36, 44], [0, 44]],
    "holes": [[[12, 12], [22, 12], [22, 26], [12, 26]]],
}
#: Each site's area, its robots, and their readings a second if they stream.
SITES = {
    "field-1": (FIELD, 1, None),
    "field-1-stream": (FIELD, 1, 0.5),
    "field-3": (FIELD, 3, None),
    "field-3-stream": (FIELD, 3, 0.5),
    "yard-1": (YARD, 1, None),
    "yard-1-stream": (YARD, 1, 0.5),
    "yard-3": (YARD, 3, None),
    "yard-3-stream": (YARD, 3, 0.5),
}


def document(area: dict[str, Any], robots: int, rate: float | None) -> dict[str, Any]:
    """Return a site's mission file. Its robots start in one corner."""
    return {
        "area": area,
        "schedule": {"steps": 20, "period": 10.0},
        "robots": {
            "start": [[2 + 2 * index, 2] for index in range(robots)],
            "max_step": 6.0 / robots**0.5,
            "separation": 0.5,
        },
        "stations": {"count": 1 + robots // 2},
        "model": {
            "space": {"kernel": "matern32", "length": 8.0},
            "variance": 1.0,
            "noise_variance": 0.02,
        },
        "field": {"kind": "random"},
        "map": {"resolution": 1.0},
    } | ({"sensor": {"rate": rate}} if rate else {})


def paired(site: str, changes: dict[str, Any]) -> list[Mission]:
    """Return `adaptive`'s mission and the lawnmower's, on one of `SITES` or from a file."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, f"{site}.yaml") if site in SITES else Path(site)
        if site in SITES:
            file.write_text(yaml.safe_dump(document(*SITES[site])))
        return paired_missions(file, changes, ("adaptive", "lawnmower"), 1)


def mean_variance(mission: Mission) -> float:
    """Run a mission on the local engine, and return the mean variance of its last map."""
    return float(Result(LocalEngine(mission).run()).summary["mean_variance"])


def row(site: str, changes: dict[str, Any], lengths: list[int]) -> list[str]:
    """Return one site's row."""
    ours, mown = np.transpose(
        [
            [mean_variance(mission) for mission in paired(site, changes | {"schedule.steps": n})]
            for n in lengths
        ]
    )
    rise = np.max(ours / np.minimum.accumulate(ours)) - 1
    cells = [f"{a:.3g} ({a / b:.2f})" for a, b in zip(ours, mown, strict=True)]
    return [f"`{Path(site).stem}`", *cells, f"{rise:.1%}", f"{np.max(ours / mown):.2f}"]


def main() -> None:
    """Run every site at every length, with both strategies."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sites", nargs="*", default=SITES, help=f"missions, or {', '.join(SITES)}")
    parser.add_argument("--steps", default="20,40,80,81,160,400", help="default: %(default)s")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    if not all(word.isdecimal() for word in options.steps.split(",")):
        parser.error("--steps needs whole numbers, with commas between.")
    lengths = sorted({int(word) for word in options.steps.split(",")})
    try:
        changes = {**parse_overrides(options.set), "schedule.target_deviation": None}
        print_table(
            ["site", *(f"{n} steps" for n in lengths), "largest rise", "largest share"],
            (row(site, changes, lengths) for site in options.sites),
        )
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
