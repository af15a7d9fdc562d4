"""Plan a mission on a static field beside SGP-Tools, and print the cost and the variance left.

    python benchmarks/planning.py [MISSION] [--limits 1,2,4,8]

The time of `adaptive` is the whole run on the local engine: reading the mission, the first tours,
and every step of every robot and station, with their messages, estimates and live maps. That of
SGP-Tools is one plan: k-means, the TSP, and ContinuousSGP. Neither includes imports, which the
whole process does.

SGP-Tools limits a path's length but not its legs, so its paths are scored both as planned and as
held to max_step, by whichever of three ways suits them best. The TSP's limit is on the wall clock,
so a busy computer needs a longer one.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import Run, print_table, run_peer, run_python

from field_estimation.errors import InputError
from field_estimation.geometry import Array, convex, polyline
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission

#: The default mission is `terrain`, cut to 100 samples by four robots that leave one corner.
CORNER = {
    "schedule.steps": 25,
    "robots.start": [[6050, 12050], [6150, 12050], [6050, 12150], [6150, 12150]],
    "robots.max_step": 270.0,
    "robots.motion": "ideal",
}
#: How many points SGP-Tools judges its plan on. Its documentation's example has as many.
POINTS = 500
#: A TSP limit does not hurt if the variance is within this share of that at the longest limit.
HARMLESS = 0.02
#: The correlations that SGP-Tools has, at u = distance / length, written out for the score.
KERNELS = {
    "exponential": lambda u: np.exp(-u),
    "gaussian": lambda u: np.exp(-(u**2) / 2),
    "matern32": lambda u: (1 + 3**0.5 * u) * np.exp(-(3**0.5) * u),
    "matern52": lambda u: (1 + 5**0.5 * u + 5 * u**2 / 3) * np.exp(-(5**0.5) * u),
}
COLUMNS = (
    *("planner", "wall (s)", "CPU (s)", "CPU with imports (s)", "memory (MB)"),
    *("variance", "variance as planned", "longest leg as planned (m)"),
)


def read(path: str) -> Mission:
    """Return the mission at `path`, or the default one, if SGP-Tools can plan it too."""
    mission = load_mission(path) if path else load_mission("terrain", CORNER)
    model, space = mission.model, mission.model.space
    plain = space.name in KERNELS and not space.taper and space.ratio == 1
    if model.time or not (plain and model.nugget and mission.area.is_convex):
        raise InputError(
            f"{path}: SGP-Tools needs a convex area, a static field, some noise, and a plain "
            f"kernel: {', '.join(KERNELS)}."
        )
    return mission


def drive(path: str) -> None:
    """Run the mission, and print where the samples were taken and the times, as JSON."""
    wall, cpu = time.perf_counter(), time.process_time()
    mission = read(path)
    samples = LocalEngine(mission).run().samples
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    paths = [[(s.x, s.y) for s in samples if s.sender == name] for name in mission.robots.names]
    print(json.dumps({"paths": paths, "wall": wall, "cpu": cpu}))


def variance(mission: Mission, paths: Array) -> float:
    """Return the mean simple-kriging variance over the map's grid, by one dense solve."""
    model, samples = mission.model, paths.reshape(-1, 2)
    K, k = (
        KERNELS[model.space.name](np.linalg.norm(samples[:, None] - b, axis=2) / model.space.length)
        for b in (samples, mission.grid.points)
    )
    weights = np.linalg.solve(K + model.nugget * np.eye(len(K)), k)
    return model.variance * (1 - np.sum(k * weights, axis=0).mean())


def held(paths: Array, most: float) -> list[Array]:
    """Return the paths with no leg over `most`: chased, evenly spaced, and drawn tight."""
    steps, tight = paths.shape[1], paths.copy()
    for _ in range(2000):
        legs = np.diff(tight, axis=1)
        excess = legs * (1 - most / np.linalg.norm(legs, axis=2, keepdims=True).clip(most))
        tight[:, 1:] -= excess / 2
        tight[:, 1:-1] += excess[:, 1:] / 2
    ends = [min(polyline.length(path), most * (steps - 1)) for path in paths]
    even = list(map(polyline.along, paths, np.linspace(0, ends, steps).T))
    ways = np.array([paths, even, tight])
    for way in ways:
        for step in range(1, steps):
            way[:, step] = convex.within(way[:, step - 1], way[:, step], most)
    return list(ways)


def score(mission: Mission, run: Run) -> float:
    """Return the least variance that a run's paths leave, once held to max_step."""
    ways = held(np.array(run.report["paths"]), mission.robots.max_step)
    return min(variance(mission, way) for way in ways)


def row(mission: Mission, name: str, run: Run, left: float) -> list[str]:
    """Return the table's figures for a run that has `left` that variance."""
    paths, robots = np.array(run.report["paths"]), mission.robots
    if paths.shape[1] != mission.schedule.steps or not np.allclose(paths[:, 0], robots.starts):
        sys.exit(f"{name} did not keep to the mission's starts and samples.")
    return [
        name,
        *(f"{seconds:.2f}" for seconds in (run.report["wall"], run.report["cpu"], run.cpu)),
        f"{run.megabytes:.0f}",
        *(f"{value:.3g}" for value in (left, variance(mission, paths))),
        f"{np.linalg.norm(np.diff(paths, axis=1), axis=2).max():.0f}",
    ]


def plan_with_peer(mission: Mission, limits: list[int]) -> dict[int, Run]:
    """Run SGP-Tools with each TSP limit in turn, until the TSP ends by itself."""
    model, area, runs = mission.model, mission.area, {}
    problem = {
        "points": area.quadrature(np.sqrt(area.shape.area / POINTS))[0].tolist(),
        "starts": mission.robots.starts.tolist(),
        "steps": mission.schedule.steps,
        "max_step": mission.robots.max_step,
        "kernel": model.space.name,
        "length": model.space.length,
        "nugget": model.nugget,
        "seed": mission.seed,
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(problem))
        for limit in sorted(limits):
            runs[limit] = run_peer("sgp.py", path, limit, environment="sgptools")
            if runs[limit].report["touring"] < limit:
                break
    return runs


def compare(path: str, limits: list[int]) -> None:
    """Print the table, and the ratios at the shortest TSP limit that does not hurt."""
    mission = read(path)
    runs, ours = plan_with_peer(mission, limits), run_python(__file__, path, "--drive")
    left = {limit: score(mission, run) for limit, run in runs.items()}
    rows = [row(mission, f"SGP-Tools, TSP limit {n} s", runs[n], left[n]) for n in runs]
    print_table(COLUMNS, [row(mission, "`adaptive`", ours, score(mission, ours)), *rows])
    limit = min(n for n in runs if left[n] <= (1 + HARMLESS) * left[max(left)])
    peer = runs[limit]
    print(
        f"\nThe shortest TSP limit that does not hurt is {limit} s. SGP-Tools then takes "
        f"{peer.report['cpu'] / ours.report['cpu']:.1f} times the CPU time, "
        f"{peer.cpu / ours.cpu:.1f} times with imports, and "
        f"{peer.megabytes / ours.megabytes:.1f} times the memory."
    )


def main() -> None:
    """Compare, or be the process that runs the mission."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission", nargs="?", default="", help="default: a part of `terrain`")
    parser.add_argument(
        "--limits",
        type=lambda text: [int(limit) for limit in text.split(",")],
        default="1,2,4,8,16",
        help="of the TSP, in whole seconds; default: %(default)s",
    )
    parser.add_argument("--drive", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    try:
        drive(options.mission) if options.drive else compare(options.mission, options.limits)
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
