"""Print how many clean readings the screening rejects, and how many staged spikes it finds.

    python benchmarks/screening.py DATA

DATA is as for holdout.py. One reading in 50 is then moved by 1 to 3 times the readings' range.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import print_table
from holdout import public, read, static

from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.model.screening.outliers import find_outliers
from field_estimation.simulation.fields.random_field import RandomField


def surveys(data: Path, rng: np.random.Generator) -> Iterator[tuple[str, list[np.ndarray]]]:
    """Yield names, each with the rows (x, y, t, value) of one survey or of many."""
    for name, rows, _ in public(data):
        if not name.startswith(("lake_", "meuse")):
            yield name, [rows]
    yield "meuse zinc", [static(read(data / "meuse/meuse.csv"), "zinc")]
    for path in sorted(data.glob("grids/srtm*.csv")):
        grid = np.insert(np.loadtxt(path, delimiter=",", skiprows=1), 2, 0, axis=1)
        lanes = grid[np.isin(grid[:, 1], np.unique(grid[:, 1])[::16])]
        yield path.stem, [lanes, rng.permutation(grid)[:700]]
    x = np.concatenate([np.linspace(0, 100, 40)[:: (-1) ** lane] for lane in range(8)])
    lanes, drawn = np.column_stack([x, np.repeat(np.linspace(0, 100, 8), 40)]), []
    for draw in range(200):
        kernel = Kernel(("exponential", "matern32", "gaussian")[draw % 3], rng.uniform(5, 50))
        points = lanes if draw % 2 else rng.uniform(0, 100, (200, 2))
        values = RandomField(Model(kernel, 1.0, 0.0), np.zeros(2), rng)(points, 0 * points[:, 0])
        values += rng.normal(0, rng.choice([0, 0.05, 0.5]), len(values))
        drawn.append(np.column_stack([points, 0 * values, values]))
    yield "200 random fields", drawn


def count(rows: np.ndarray, rng: np.random.Generator) -> list[int]:
    """Return the readings, those rejected while clean, the spikes staged, and those found."""
    tracks, values = [np.argsort(rows[:, 2], kind="stable")], rows[:, 3].copy()
    clean = np.count_nonzero(find_outliers(rows[:, :3], values, tracks))
    spikes = rng.permutation(len(rows))[: len(rows) // 50]
    values[spikes] += np.ptp(values) * rng.uniform(1, 3, len(spikes))
    found = np.count_nonzero(find_outliers(rows[:, :3], values, tracks)[spikes])
    return [len(rows), clean, len(spikes), found]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    rng = np.random.default_rng(0)
    rows = [
        [name, *(f"{n:,}" for n in np.sum([count(each, rng) for each in many], axis=0))]
        for name, many in surveys(parser.parse_args().data, rng)
    ]
    print_table(["survey", "readings", "rejected while clean", "spikes staged", "found"], rows)


if __name__ == "__main__":
    main()
