"""How often the 95% interval holds the truth, over many random fields, for every kernel.

    python benchmarks/coverage.py [FIELDS]

Each field is a draw from the model, with a linear trend, drifting in time. It is read at 30 random
places and times, and mapped at 40 others. "far" points are anywhere; "near" ones are a twentieth
of a kernel length from a sample, where a field that lacked short waves would be too easy.
"""

import argparse

import numpy as np

from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField

SAMPLES, TARGETS, LENGTH, NUGGET = 30, 20, 3.0, 0.001


def model_for(kernel: str, variance_dof: float | None) -> Model:
    """Return the model that fields are drawn from, and mapped with."""
    return Model(
        Kernel(kernel, LENGTH),
        variance=2.0,
        noise_variance=2.0 * NUGGET,
        time=Kernel("matern32", 200.0),
        trend="linear",
        trend_variance=0.1,
        variance_dof=variance_dof,
    )


def coverage(model: Model, seed: int) -> np.ndarray:
    """Return the share of far points, and of near ones, whose interval holds one field's truth."""
    rng = np.random.default_rng(seed)
    field = RandomField(model, np.zeros(2), rng)
    rows = rng.uniform(0, [10, 10, 60], (SAMPLES + TARGETS, 3))
    rows = np.vstack([rows, rows[:TARGETS] + np.array([LENGTH / 20, 0, 0])])
    points, times = rows[:, :2], rows[:, 2]
    truth = field(points, times)
    readings = truth[:SAMPLES] + rng.normal(0, np.sqrt(model.nugget * field.variance), SAMPLES)
    posterior = Posterior(model, points[:SAMPLES], readings, times[:SAMPLES])
    low, high = posterior.predict(points[SAMPLES:], times[SAMPLES:]).interval(0.95)
    return np.mean(((low <= truth[SAMPLES:]) & (truth[SAMPLES:] <= high)).reshape(2, -1), axis=1)


def main() -> None:
    """Print a table of percentages, each with its standard error."""
    parser = argparse.ArgumentParser(description="Measure how often 95% intervals hold the truth.")
    parser.add_argument("fields", nargs="?", type=int, default=500, help="for each figure")
    fields = parser.parse_args().fields
    if fields < 2:
        parser.error("give at least 2 fields")
    print("| kernel | known variance, far | near | unknown variance, far | near |")
    print("|---|---|---|---|---|")
    for row, kernel in enumerate(SHAPES):
        cells = []
        for column, dof in enumerate((None, 5.0)):
            model, first = model_for(kernel, dof), (2 * row + column) * fields
            shares = 100 * np.array([coverage(model, first + seed) for seed in range(fields)])
            cells += [f"{x.mean():.1f} ± {x.std(ddof=1) / fields**0.5:.1f}" for x in shares.T]
        print(f"| {kernel} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
