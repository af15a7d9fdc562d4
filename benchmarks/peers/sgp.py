"""Plan with SGP-Tools' ContinuousSGP from its TSP start, as its documentation does.

Takes the problem and the TSP's time limit, and prints the paths and the times as JSON.
"""

import json
import sys
import time
from pathlib import Path

import gpflow
import numpy as np
from sgptools.core.transformations import IPPTransform
from sgptools.methods import ContinuousSGP
from sgptools.utils.misc import get_inducing_pts
from sgptools.utils.tsp import run_tsp

KERNELS = {
    "exponential": gpflow.kernels.Matern12,
    "gaussian": gpflow.kernels.SquaredExponential,
    "matern32": gpflow.kernels.Matern32,
    "matern52": gpflow.kernels.Matern52,
}


def main() -> None:
    """Plan. The problem is in units of the field's variance."""
    problem, limit = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2])
    points, starts = np.array(problem["points"]), np.array(problem["starts"])
    steps = problem["steps"]
    robots, budget = len(starts), problem["max_step"] * (steps - 1)
    wall, cpu = time.perf_counter(), time.process_time()
    places = get_inducing_pts(points, robots * steps, seed=problem["seed"])
    # No tours through all the places fit the budget, and finding that out would only cost it time.
    tours, _ = run_tsp(
        places, robots, max_dist=1.5 * budget, resample=steps, start_nodes=starts, time_limit=limit
    )
    if tours is None:
        sys.exit(f"The TSP found no tours in {limit} s.")
    touring = time.perf_counter() - wall
    transform = IPPTransform(num_robots=robots, distance_budget=budget, Xu_fixed=starts[:, None])
    paths = ContinuousSGP(
        steps,
        points,
        KERNELS[problem["kernel"]](lengthscales=problem["length"]),
        problem["nugget"],
        transform,
        num_robots=robots,
        X_init=tours.reshape(-1, 2),
    ).optimize()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(json.dumps({"paths": paths.tolist(), "wall": wall, "cpu": cpu, "touring": touring}))


if __name__ == "__main__":
    main()
