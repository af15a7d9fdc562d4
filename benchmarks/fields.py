"""Time one draw of a random field on 100 x 100 places at 40 times, beside GSTools.

The kernel is Gaussian in space and in time, which is the one product that GSTools also has. Times
cover drawing the modes and filling the grid, but no imports. Both draws must show the model's
variance, and its semivariance along each axis.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import print_table, run_peer, run_python

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import WAVES, RandomField

SHAPE, LENGTHS = (100, 100, 40), (4.0, 4.0, 2.0)
#: One draw of this size strays from the model by about a third of this.
TOLERANCE = 0.15
COLUMNS = (
    *("program", "modes", "wall (s)", "CPU (s)", "memory (MB)", "mean", "variance"),
    *(f"semivariance in {axis}" for axis in "xyt"),
)


def draw(path: Path) -> None:
    """Draw the field, save it, and print the times as JSON."""
    wall, cpu = time.perf_counter(), time.process_time()
    space, drift = Kernel("gaussian", LENGTHS[0]), Kernel("gaussian", LENGTHS[2])
    model = Model(space, 1.0, time=drift, trend="known")
    field = RandomField(model, np.zeros(2), np.random.default_rng(1))
    values = field.on_grid(*(np.arange(size, dtype=float) for size in SHAPE)).T
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    np.save(path, values)
    print(json.dumps({"wall": wall, "cpu": cpu, "modes": WAVES}))


def statistics(values: Array) -> list[float]:
    """Return the mean, the variance, and the semivariance one length apart along each axis."""
    figures = [values.mean(), values.var()]
    for axis, length in enumerate(map(int, LENGTHS)):
        along = np.moveaxis(values, axis, 0)
        figures.append(np.mean((along[length:] - along[:-length]) ** 2) / 2)
    return figures


def compare(path: Path) -> None:
    """Draw with each program in a process of its own, and print the table."""
    expected = np.array([0.0, 1.0, *[1 - np.exp(-0.5)] * 3])
    rows, seconds = [["the model", *[""] * 4, *(f"{value:.3f}" for value in expected)]], []
    for name, start in {
        "field_estimation": lambda: run_python(__file__, "--draw", path),
        "GSTools": lambda: run_peer("draw.py", path, json.dumps([SHAPE, LENGTHS])),
    }.items():
        run = start()
        report, figures = run.report, statistics(np.load(path))
        if (abs(figures - expected) > TOLERANCE * np.where(expected, expected, 1.0)).any():
            sys.exit(f"The draw by {name} has the statistics {figures}, not {expected}.")
        cost = [f"{report['wall']:.2f}", f"{report['cpu']:.2f}", f"{run.megabytes:.0f}"]
        rows.append([name, report["modes"], *cost, *(f"{value:.3f}" for value in figures)])
        seconds.append(report["cpu"])
    print_table(COLUMNS, rows)
    print(f"\nGSTools takes {seconds[1] / seconds[0]:.0f} times the CPU time.")


def main() -> None:
    """Compare, or be the process that draws."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--draw", type=Path, help=argparse.SUPPRESS)
    if path := parser.parse_args().draw:
        draw(path)
        return
    with TemporaryDirectory() as folder:
        compare(Path(folder, "field.npy"))


if __name__ == "__main__":
    main()
