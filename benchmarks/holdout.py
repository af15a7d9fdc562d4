"""How well a fitted model predicts readings that it never saw, on public and synthetic surveys.

    python benchmarks/holdout.py DATA [SURVEY...]

No model is given. DATA is a folder of the public data sets that docs/fitting.md lists. The exit
status is 1 if a survey with a target misses it.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pyproj import Proj

from field_estimation.model.fitting.fit import Fit, fit
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.simulation.fields.random_field import RandomField

#: The most RMSE allowed: 3% and 10% over gstat's with a fitted spherical variogram, and 0.13 m.
TARGETS = {"sic2004": 1.03 * 12.44, "sic97": 1.10 * 55.08, "lake": 0.13}
#: The share covered. That of the lake is the mean over its five folds, none of which is under 85%.
COVERAGE, LEAST_OF_A_FOLD = (0.88, 0.98), 0.85

#: A name, rows (x, y, t, value), and which rows are held out.
Survey = tuple[str, np.ndarray, np.ndarray]


def read(path: Path) -> np.ndarray:
    """Return a table whose columns go by name."""
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def static(table: np.ndarray, value: str, x: str = "x", y: str = "y") -> np.ndarray:
    """Return the rows of a table that has no times."""
    return np.column_stack([table[x], table[y], np.zeros(len(table)), table[value]])


def metres(table: np.ndarray) -> np.ndarray:
    """Return a table's positions in a plane that touches the Earth among them."""
    plane = Proj(proj="aeqd", lat_0=table["lat"].mean(), lon_0=table["lon"].mean())
    return np.column_stack(plane(table["lon"], table["lat"]))


def public(data: Path) -> Iterator[Survey]:
    """Yield the public surveys."""
    for name, value, parts in (
        ("sic2004", "dayx", ("train", "test")),
        ("sic97", "rainfall", ("observed", "validation")),
    ):
        seen, held = (static(read(data / f"holdout/{name}_{part}.csv"), value) for part in parts)
        yield name, np.vstack([seen, held]), np.arange(len(seen) + len(held)) >= len(seen)
    lake = read(data / "surveys/lake_depth.csv")
    rows = np.column_stack([metres(lake), lake["t"], lake["depth"]])
    for fifth, name in enumerate(("lake_0", "lake_1", "lake_2", "lake_3", "lake")):
        yield name, rows, lake["t"] // 20 % 5 == fifth
    daily, stations = (
        read(data / f"spacetime/ozone2_{part}.csv") for part in ("daily", "stations")
    )
    daily = daily[np.isfinite(daily["ozone_ppb"])]
    station = np.argmax(daily["station"][:, None] == stations["station"], axis=1)
    seconds = daily["date"].astype("datetime64[s]").astype(float)
    rows = np.column_stack([metres(stations)[station], seconds, daily["ozone_ppb"]])
    yield "ozone", rows, station % 5 == 4
    meuse = static(read(data / "meuse/meuse.csv"), "zinc")
    meuse[:, 3] = np.log(meuse[:, 3])
    yield "meuse", meuse, np.arange(len(meuse)) % 3 == 2
    for name, axes in (("volcano", ("x", "y")), ("mount_st_helens", ("col", "row"))):
        grid = static(read(data / f"grids/{name}.csv"), "elevation", *axes)
        yield name, grid, np.random.default_rng(0).permutation(len(grid)) >= 300


def synthetic() -> Iterator[Survey]:
    """Yield draws from known models, each held out at 1,000 places anywhere in a 100 m square."""
    rng = np.random.default_rng(0)
    plain = Model(Kernel("matern32", 15.0), 1.0, 0.01)
    along = np.linspace(0, 1, 10_000)
    track = np.column_stack([100 * along, 50 + 50 * np.sin(10 * np.pi * along)])
    for name, model, points in (
        ("scattered", plain, rng.uniform(0, 100, (2000, 2))),
        ("track", plain, track),
        ("anisotropic", Model(Kernel("exponential", 40.0, None, 30, 0.3), 1.0, 0.01), 300),
        ("drifting", Model(plain.space, 1.0, 0.01, Kernel("matern32", 300.0)), 1000),
    ):
        seen = rng.uniform(0, 100, (points, 2)) if isinstance(points, int) else points
        places = np.vstack([seen, rng.uniform(0, 100, (1000, 2))])
        times = np.concatenate([np.linspace(0, 1000, len(seen)), rng.uniform(0, 1000, 1000)])
        values = RandomField(model, np.zeros(2), rng)(places, times)
        values += rng.normal(0, model.noise_variance**0.5, len(values))
        yield name, np.column_stack([places, times, values]), np.arange(len(values)) >= len(seen)


def hold_out(seen: np.ndarray, held: np.ndarray) -> tuple[Fit, float, float, float]:
    """Return the fit to `seen`, its processor time, and the RMSE and 95% coverage on `held`."""
    start = time.process_time()
    found = fit(seen[:, :2], seen[:, 3], seen[:, 2])
    seconds = time.process_time() - start
    posterior = Posterior(found.model, seen[:, :2], seen[:, 3], seen[:, 2])
    field = posterior.predict(held[:, :2], held[:, 2])
    errors = held[:, 3] - field.mean
    rmse = np.sqrt(np.mean(errors**2))
    covered = np.mean(errors**2 <= 1.96**2 * (field.variance + posterior.noise_at(held[:, :2])))
    return found, seconds, rmse, covered


def main() -> int:
    """Print a line for each survey."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("surveys", nargs="*")
    arguments, missed, folds = parser.parse_args(), False, []
    print("survey           samples  fit s     RMSE  covered   CV RMSE  model")
    for name, rows, out in (*public(arguments.data), *synthetic()):
        if arguments.surveys and name not in arguments.surveys:
            continue
        found, seconds, rmse, covered = hold_out(rows[~out], rows[out])
        miss, share = False, covered
        if name.startswith("lake"):
            folds.append(covered)
            miss, share = covered < LEAST_OF_A_FOLD, np.mean(folds)
        if name in TARGETS:
            miss |= rmse > TARGETS[name] or not COVERAGE[0] <= share <= COVERAGE[1]
        missed |= miss
        print(
            f"{name:16} {np.sum(~out):7} {seconds:6.1f} {rmse:8.4g} {covered:8.1%} "
            f"{found.validation.rmse:9.4g}  {found.section}{'  MISSED' * int(miss)}"
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
