"""How often the 95% interval holds the truth, over many random fields, for every kernel.

    python benchmarks/coverage.py [FIELDS] [--streams]

Each field is a draw from the model, with a linear trend, drifting in time. It is read at 30 random
places and times, and mapped at 40 others. "far" points are anywhere; "near" ones are a twentieth
of a kernel length from a sample, where a field that lacked short waves would be too easy.

With --streams, a static field is read along lanes at several rates, by a sensor whose noise is
white or lasts 5 s, or that lags. It is mapped from bins, with the model given and fitted.
"""

import argparse

import numpy as np
from scipy.signal import lfilter

from field_estimation.model.bins import bin_streams
from field_estimation.model.fitting.fit import fit_rows
from field_estimation.model.kernels import SHAPES, Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model
from field_estimation.model.section import from_section
from field_estimation.simulation.fields.random_field import RandomField

SAMPLES, TARGETS, LENGTH, NUGGET = 30, 20, 3.0, 0.001

#: The streams' model, and the side of their ground and the gap between their lanes, in metres.
GIVEN = {"space": {"kernel": "matern52", "length": 150.0}, "variance": 100.0, "noise_variance": 1.0}
SIDE, GAP = 300.0, 30.0
#: Each sensor's noise lasts this many seconds, and it has this lag.
SENSORS = {"white": (0.0, Lag()), "lasts 5 s": (5.0, Lag()), "lags": (0.0, Lag(10.0, 15.0))}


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


def stream(field: RandomField, rate: float, memory: float, lag: Lag, seed: int) -> np.ndarray:
    """Return rows (t, x, y, value) of a sensor that mows the ground at 1 m/s."""
    lanes = np.arange(GAP / 2, SIDE, GAP)
    xs, ys = np.resize([0, SIDE, SIDE, 0], 2 * len(lanes)), np.repeat(lanes, 2)
    along = np.append(0, np.cumsum(np.hypot(np.diff(xs), np.diff(ys))))
    times, seconds = np.arange(0, along[-1], 1 / rate), np.arange(along[-1] + 1)
    places, path = (
        np.c_[np.interp(t, along, xs), np.interp(t, along, ys)] for t in (times, seconds)
    )
    kept = np.exp(-1 / rate / memory) if memory else 0.0
    noise = np.random.default_rng(seed).normal(size=len(times))
    noise = lfilter([np.sqrt(1 - kept**2)], [1, -kept], noise)
    values = lag.apply(seconds, field(path, seconds)[:, None], times)[:, 0]
    return np.column_stack([times, places, values + noise])


def stream_scores(rate: float, memory: float, lag: Lag, seed: int) -> list[float]:
    """Return the coverage and RMSE with the model given, both with it fitted, and that noise."""
    model, rng = from_section(GIVEN | {"trend": "constant"}), np.random.default_rng(seed)
    field = RandomField(model, np.zeros(2), rng)
    readings, points = stream(field, rate, memory, lag, seed), rng.uniform(0, SIDE, (1000, 2))
    truth, scores = field(points, np.zeros(len(points))), []
    for given in (GIVEN, None):
        bins = bin_streams([readings], lag, given)
        used, (x, y, t, values, counts) = (
            model if given else fit_rows(bins.rows, None, bins.noise_variance).model,
            bins.rows.T,
        )
        mapped = Posterior(used, np.c_[x, y], values, t, _counts=counts).predict(points, t[-1])
        errors = mapped.mean - truth
        scores += [100 * np.mean(errors**2 <= 1.96**2 * mapped.variance), np.mean(errors**2) ** 0.5]
    return [*scores, used.noise_variance]


def print_streams(fields: int) -> None:
    """Print a table of means over the fields."""
    print("| sensor | Hz | model given: held, % | RMSE | fitted: held, % | RMSE | noise variance |")
    print("|---|---|---|---|---|---|---|")
    for name, (memory, lag) in SENSORS.items():
        for rate in (0.16, 2.0, 20.0):
            means = np.mean([stream_scores(rate, memory, lag, seed) for seed in range(fields)], 0)
            cells = "{:.0f} | {:.2f} | {:.0f} | {:.2f} | {:.2f}".format(*means)
            print(f"| {name} | {rate:g} | {cells} |", flush=True)


def main() -> None:
    """Print a table of percentages, each with its standard error."""
    parser = argparse.ArgumentParser(description="Measure how often 95% intervals hold the truth.")
    parser.add_argument("fields", nargs="?", type=int, default=500, help="for each figure")
    parser.add_argument("--streams", action="store_true", help="read along lanes")
    arguments = parser.parse_args()
    fields = arguments.fields
    if fields < 2:
        parser.error("give at least 2 fields")
    if arguments.streams:
        print_streams(fields)
        return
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
