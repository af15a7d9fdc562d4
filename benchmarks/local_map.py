"""How far the map made in patches is from the exact one, and what a very large map costs.

    python benchmarks/local_map.py [--large]

Errors are in units of the exact map's standard deviation, at 3,000 places in a 100 m square.
--large maps 120,000 samples onto 1000 x 1000 pixels instead.
"""

import argparse
import resource
import time

import numpy as np

from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging import Kriging
from field_estimation.model.local_kriging import LocalKriging
from field_estimation.model.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.world.random_field import RandomField

SAMPLES, NOISE = 4000, 0.01


def errors(rng: np.random.Generator) -> None:
    """Print the error of the mean and of the standard deviation, for some layouts and kernels."""
    along = np.linspace(0, 1, SAMPLES)
    layouts = {
        "scattered": rng.uniform(0, 100, (SAMPLES, 2)),
        "track": np.column_stack([100 * along, 50 + 50 * np.sin(10 * np.pi * along)]),
    }
    targets = np.column_stack([rng.uniform(0, 100, (3000, 2)), np.ones(3000)])
    print("layout     kernel       drift  mean: rms   most   sd: rms   most")
    for layout, points in layouts.items():
        for name, drift in ("exponential", 0), ("matern32", 0), ("gaussian", 0), ("matern32", 0.3):
            model = Model(Kernel(name, 15.0), 1.0, NOISE, Kernel(name, drift) if drift else None)
            rows = np.column_stack([points, along])
            y = RandomField(model, np.zeros(2), rng)(points, along)
            y += rng.normal(0, NOISE**0.5, SAMPLES)
            mean, phi = Kriging(model, rows, y).at(targets)
            local_mean, local_phi = LocalKriging(model, rows, y).at(targets)
            gaps = np.abs([local_mean - mean, local_phi**0.5 - phi**0.5]) / phi**0.5
            cells = "    ".join(f"{np.mean(gap**2) ** 0.5:6.3f} {gap.max():6.3f}" for gap in gaps)
            print(f"{layout:10} {name:12} {'yes' if drift else 'no':9} {cells}")


def large(rng: np.random.Generator) -> None:
    """Print the processor time and the peak memory."""
    points = rng.uniform(0, 100, (120_000, 2))
    values = np.sin(points[:, 0] / 10) + rng.normal(0, NOISE**0.5, len(points))
    start = time.process_time()
    posterior = Posterior(Model(Kernel("matern32", 15.0), 1.0, NOISE), points, values)
    posterior.predict(np.mgrid[0:100:1000j, 0:100:1000j].reshape(2, -1).T)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{time.process_time() - start:.0f} s, {peak:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    (large if parser.parse_args().large else errors)(np.random.default_rng(0))
