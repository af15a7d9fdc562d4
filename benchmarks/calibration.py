"""Print how well each mission's last map knows its own error, as a Markdown table.

    python benchmarks/calibration.py pond --seeds 10 --set schedule.steps=6

Each figure is a mean over the seeds. MSLL is the mean standardised log loss: minus the log density
of the truth, less that under a normal with the readings' mean and variance. Lower is better. "Held"
is the share of pixels whose 95% interval holds the truth: of all, and of the thirds in which the
true field's slope, averaged over a few pixels, is least and greatest.
"""

import argparse

import numpy as np
from common import print_table
from scipy.ndimage import gaussian_filter
from scipy.stats import norm

from field_estimation.errors import InputError
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.document import parse_overrides
from field_estimation.registry import load_mission
from field_estimation.results.result import Result


def scores(result: Result) -> list[float]:
    """Return the RMSE, the MSLL, and the percentage held: in all, where flat, and where rough."""
    final, readings = result.final, result.map_data.source.values
    grid, field, truth = final.grid, final.map, final.truth
    plain = norm.logpdf(truth, np.nanmean(readings), np.nanstd(readings))
    loss = np.mean(plain - norm.logpdf(truth, field.mean, np.sqrt(field.variance)))
    slopes = np.hypot(*np.gradient(result.field.on_grid(grid.x, grid.y, final.time)))
    roughness = gaussian_filter(np.nan_to_num(slopes) ** 2, 2)[grid.inside]
    flat, _, rough = np.array_split(np.argsort(roughness, kind="stable"), 3)
    low, high = field.interval()
    held = 100.0 * ((low <= truth) & (truth <= high))
    return [final.rmse, loss, held.mean(), held[flat].mean(), held[rough].mean()]


def row(mission: str, changes: dict, seeds: int) -> list[str]:
    """Return a mission's row."""
    flown = (load_mission(mission, {**changes, "seed": seed}) for seed in range(1, seeds + 1))
    rmse, loss, *held = np.mean([scores(Result(LocalEngine(each).run())) for each in flown], 0)
    return [f"`{mission}`", f"{rmse:.4g}", f"{loss:.2f}", *(f"{share:.1f}%" for share in held)]


def main() -> None:
    """Run every mission with every seed."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("missions", nargs="+", help="paths, or packaged names")
    parser.add_argument("--seeds", type=int, default=10, help="how many; default: %(default)s")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    try:
        changes = parse_overrides(options.set)
        rows = (row(mission, changes, options.seeds) for mission in options.missions)
        print_table(["mission", "RMSE", "MSLL", "held", "flattest third", "roughest third"], rows)
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
