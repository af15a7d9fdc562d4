"""Mapping: beside PyKrige and scikit-learn, with compact kernels, and of large surveys.

    python benchmarks/mapping.py [--full] [--only kriging,command,compact,errors,large]

Every map is of a 100 m square. --full adds the command with a fitted model, and 120,000 samples.
"""

import argparse
import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import Run, print_table, run_peer, run_python
from scipy.linalg.blas import dtrmm

from field_estimation import Kernel, Model, Posterior

LENGTH, NOISE = 15.0, 0.01
Rows = Iterator[list[object]]


def survey(folder: Path, count: int) -> Path:
    """Write a table of scattered, noisy readings."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 100, (2, count))
    table = np.column_stack(
        [x, y, np.sin(x / 9) * np.cos(y / 13) + rng.normal(0, NOISE**0.5, count)]
    )
    np.savetxt(folder / "survey.csv", table, delimiter=",", header="x,y,value", comments="")
    return folder / "survey.csv"


def krige(samples: str, out: str, pixels: str, kernel: str, length: str, trend: str) -> None:
    """Do as peers/kriging.py does, in a process of its own, and compare with a solve a point."""
    table = np.loadtxt(samples, delimiter=",", skiprows=1)
    axis = (np.arange(int(pixels)) + 0.5) * 100 / int(pixels)
    grid = np.column_stack([each.ravel() for each in np.meshgrid(axis, axis)])
    wall, cpu = time.perf_counter(), time.process_time()
    model = Model(Kernel(kernel, float(length)), 1.0, NOISE, trend=trend)
    posterior = Posterior(model, table[:, :2], table[:, 2])
    field = posterior.predict(grid)
    cost = {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    np.save(out, [field.mean, field.variance])
    some = np.random.default_rng(0).permutation(len(grid))[:200]
    if len(table) <= 2000:
        cost["gap"] = np.abs(posterior.predict(grid[some]).mean - field.mean[some]).max()
    print(json.dumps(cost))


def ours(table: Path, pixels: int, kernel: str, length: float, trend: str = "known") -> Run:
    """Run `krige`, which leaves ours.npy beside the table."""
    out = table.with_name("ours.npy")
    return run_python(__file__, "krige", table, out, pixels, kernel, length, trend)


def peer(library: str, table: Path, pixels: int, kernel: str, blocks: int = 1) -> Run:
    """Run a peer, which leaves peer.npy beside the table."""
    out = table.with_name("peer.npy")
    return run_peer("kriging.py", library, table, out, pixels, kernel, LENGTH, NOISE, blocks)


def gap(folder: Path, most: float = 1e-6) -> str:
    """Return the greatest difference from the peer's mean and variance, which must be small."""
    found = np.abs(np.load(folder / "ours.npy") - np.load(folder / "peer.npy")).max()
    if not found <= most:
        sys.exit(f"The peer's map differs from ours by {found:.2g}.")
    return f"{found:.0e}"


def cells(run: Run) -> list[str]:
    """Return the kriging's processor and wall time, and the process's peak memory."""
    return [f"{run.report['cpu']:.2f}", f"{run.report['wall']:.2f}", f"{run.megabytes:,.0f}"]


def kriging(folder: Path, _: bool) -> Rows:
    """1,000 samples onto 200 x 200, without imports."""
    yield ["kernel", "by", "CPU, s", "wall, s", "MB", "CPU / ours", "differs by"]
    table = survey(folder, 1000)
    for kernel in "exponential", "matern32":
        own = ours(table, 200, kernel, LENGTH)
        yield [f"`{kernel}`", "ours", *cells(own), "", ""]
        peers = [("scikit-learn", "sklearn", 1), ("scikit-learn, in 40 calls", "sklearn", 40)]
        for name, library, blocks in peers + [("PyKrige", "pykrige", 1)] * (kernel != "matern32"):
            if library == "pykrige":  # which fits a constant mean
                own = ours(table, 200, kernel, LENGTH, "constant")
            run = peer(library, table, 200, kernel, blocks)
            ratio = run.report["cpu"] / own.report["cpu"]
            yield ["", name, *cells(run), f"{ratio:.1f}", gap(folder)]
    square = np.asfortranarray(np.random.default_rng(0).random((1000, 1000)))
    wall, cpu = time.perf_counter(), time.process_time()
    for _block in range(40):
        dtrmm(1.0, square, square, lower=True)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    ratio = cpu / own.report["cpu"]
    yield ["", "the bare triangular product", f"{cpu:.2f}", f"{wall:.2f}", "", f"{ratio:.1f}", ""]


def command(folder: Path, full: bool) -> Rows:
    """2,000 samples onto 250 x 250, as whole processes. The peer writes only its two arrays."""
    yield ["model", "by", "CPU, s", "wall, s", "MB", "CPU / ours", "differs by"]
    table, out = survey(folder, 2000), folder / "out"
    main = "import sys; from field_estimation.cli.main import main; sys.exit(main())"
    words = ["-c", main, "map", table, "--out", out, "--overwrite", "--set", "map.resolution=0.4"]
    words += ["--set", "area.polygon=[[0, 0], [100, 0], [100, 100], [0, 100]]"]
    model = {"space": {"kernel": "matern32", "length": LENGTH}, "trend": "known", "mean": 0}
    model |= {"variance": 1, "noise_variance": NOISE}
    for given in [True, False][: 1 + full]:
        own = run_python(*words, *["--set", f"model={json.dumps(model)}"] * given)
        np.save(folder / "ours.npy", np.loadtxt(out / "map.csv", delimiter=",", skiprows=1).T[2:])
        runs = [("`field-estimation map`", 0), ("scikit-learn, in 60 calls", 60)]
        for name, blocks in runs + [("scikit-learn", 1)] * given:
            library = "sklearn" if given else "sklearn-fit"
            run = peer(library, table, 250, "matern32", blocks) if blocks else own
            cost = [f"{run.cpu:.1f}", f"{run.wall:.1f}", f"{run.megabytes:,.0f}"]
            # Two fits choose different models, so their maps agree only to about the noise.
            most = 1e-6 if given else 3 * NOISE**0.5
            beside = [f"{run.cpu / own.cpu:.1f}", gap(folder, most)] if blocks else ["", ""]
            yield ["given" if given else "fitted", name, *cost, *beside]


def compact(folder: Path, _: bool) -> Rows:
    """2,000 samples onto 250 x 250, under kernels of ever less reach."""
    yield ["kernel", "length, m", "CPU, s", "wall, s", "MB", "off a plain solve by"]
    table = survey(folder, 2000)
    for kernel, length in ("matern32", 15), ("spherical", 40), ("spherical", 15), ("spherical", 5):
        run = ours(table, 250, kernel, length)
        yield [f"`{kernel}`", length, *cells(run), f"{run.report['gap']:.0e}"]


def errors(_folder: Path, _full: bool) -> Rows:
    """A large map's difference from the exact one, in its standard deviations: 4,000 samples."""
    # Here, so that they add nothing to the memory of `krige`.
    from field_estimation.model.kriging.exact import Kriging
    from field_estimation.simulation.fields.random_field import RandomField

    yield ["layout", "kernel", "mean: rms", "most", "standard deviation: rms", "most", "warned"]
    rng, along = np.random.default_rng(0), np.linspace(0, 1, 4000)
    layouts = {
        "scattered": rng.uniform(0, 100, (len(along), 2)),
        "track": np.column_stack([100 * along, 50 + 50 * np.sin(10 * np.pi * along)]),
    }
    targets = np.column_stack([rng.uniform(0, 100, (1500, 2)), np.ones(1500)])
    kernels = [("exponential", LENGTH, 0), ("matern32", LENGTH, 0), ("matern32", LENGTH, 0.3)]
    kernels += [("gaussian", LENGTH, 0), ("gaussian", 4.0, 0)]
    for layout, points in layouts.items():
        for name, length, drift in kernels:
            model = Model(Kernel(name, length), 1.0, NOISE, Kernel(name, drift) if drift else None)
            y = RandomField(model, np.zeros(2), rng)(points, along)
            y += rng.normal(0, NOISE**0.5, len(y))
            mean, phi = Kriging(model, np.column_stack([points, along]), y).at(targets)
            posterior = Posterior(model, points, y, along)
            field = posterior.predict(targets[:, :2], 1.0)
            gaps = np.abs([field.mean - mean, field.variance**0.5 - phi**0.5]) / phi**0.5
            sizes = [
                f"{size:.3f}" for each in gaps for size in (np.mean(each**2) ** 0.5, max(each))
            ]
            kernel = f"`{name}`, {length:g} m" + ", drifting" * bool(drift)
            yield [layout, kernel, *sizes, "yes" if posterior.warnings else ""]


def large(folder: Path, full: bool) -> Rows:
    """Ten times the samples, under `matern32`."""
    yield ["samples", "pixels", "CPU, s", "wall, s", "MB", "CPU / that of a tenth"]
    # On the coarse grid, the cost of the samples is not hidden by that of the pixels.
    for count, pixels in [(120_000, 1000), (120_000, 100)] if full else [(40_000, 300)]:
        few = ours(survey(folder, count // 10), pixels, "matern32", LENGTH, "constant")
        many = ours(survey(folder, count), pixels, "matern32", LENGTH, "constant")
        grid = f"{pixels} \N{MULTIPLICATION SIGN} {pixels}"
        yield [f"{count // 10:,}", grid, *cells(few), ""]
        yield [f"{count:,}", grid, *cells(many), f"{many.report['cpu'] / few.report['cpu']:.1f}"]


def main() -> None:
    """Print each table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--only", type=lambda names: names.split(","))
    arguments = parser.parse_args()
    for table in kriging, command, compact, errors, large:
        if table.__name__ in (arguments.only or [table.__name__]):
            print(f"\n{table.__doc__}\n")
            with TemporaryDirectory() as folder:
                rows = table(Path(folder), arguments.full)
                print_table(next(rows), rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["krige"]:
        krige(*sys.argv[2:])
    else:
        main()
