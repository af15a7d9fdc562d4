"""Print how often a peak's stated uncertainty holds the true peak, as a Markdown table.

    python benchmarks/peaks.py --fields 100

Each field is drawn from a model over 30 x 20 m, with a length of 5 m, a variance of 1 and noise of
deviation 0.1, and is read at random places. It is mapped under that model, or under a fitted one.
The last column is the root mean square of the value's error over its deviation, which should be 1.
"""

import argparse

import numpy as np
from common import print_table

from field_estimation.geometry.area import Area
from field_estimation.model.fitting.fit import fit
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.objective import Objective
from field_estimation.model.prior import Model
from field_estimation.results.answers.peak import Peak
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.snapshot import Snapshot
from field_estimation.simulation.fields.random_field import RandomField

AREA = Area.from_corners([[0, 0], [30, 0], [30, 20], [0, 20]])
GRID = AREA.grid(0.5)
CASES = (
    *(("matern52", 40, False), ("matern52", 300, False), ("gaussian", 100, False)),
    *(("matern32", 100, False), ("exponential", 100, False), ("matern52", 100, True)),
)


def trial(kernel: str, count: int, fitted: bool, seed: int) -> list[float]:
    """Return whether the value's interval and the radius hold the truth, and the squared score."""
    rng, model = np.random.default_rng(seed), Model(Kernel(kernel, 5.0), 1.0, 0.01)
    field, points = RandomField(model, AREA.low, rng), rng.uniform(0, AREA.size, (count, 2))
    values = field(points, 0.0) + rng.normal(0, 0.1, count)
    posterior = Posterior(fit(points, values, None, {}).model if fitted else model, points, values)
    truth = field.on_grid(GRID.x, GRID.y, 0.0)[GRID.inside]
    final = Snapshot(1, 0.0, GRID, posterior.predict(GRID.points), truth, 1.0)
    samples = Samples(np.ones(count), [""] * count, np.zeros(count), points, values)
    map_data = MapData(AREA, np.zeros(2), None, samples, {}, {})
    peak = Peak(Objective("maximum"), posterior, final, map_data, field)
    found, (low, high) = peak.summary, peak.summary["value_interval"]
    assert peak.truth is not None
    return [
        low <= peak.truth[2] <= high,
        found["distance_error"] <= found["radius"],
        (found["value_error"] / found["value_deviation"]) ** 2,
    ]


def row(kernel: str, count: int, fitted: bool, fields: int) -> list[str]:
    """Return one case's row."""
    value, place, score = np.mean([trial(kernel, count, fitted, s) for s in range(fields)], axis=0)
    model = "fitted" if fitted else "given"
    return [f"`{kernel}`", str(count), model, f"{value:.0%}", f"{place:.0%}", f"{score**0.5:.2f}"]


def main() -> None:
    """Run every case."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fields", type=int, default=100, help="how many; default: %(default)s")
    fields = parser.parse_args().fields
    names = ["field", "samples", "model", "value in its interval", "place in its radius"]
    print_table([*names, "error / deviation"], (row(*case, fields) for case in CASES))


if __name__ == "__main__":
    main()
