"""Print what a mission loses with no stations, different robots, biased sensors, or two batteries.

    python benchmarks/fleets.py MISSION --seeds 5

The mission needs four robots, and a field that does not depend on the seed. Each figure is the RMSE
of the last map, as a mean over the seeds.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import print_table

from field_estimation import run
from field_estimation.local.engine import LocalEngine
from field_estimation.registry import load_mission
from field_estimation.results.result import Result
from field_estimation.studies.parallel import run_all


def cases(path: str, radio: float) -> dict[str, dict[str, Any]]:
    """Return the overrides of each case. With no `prior.file`, a first run gives it."""
    mission = load_mission(path)
    steps, none = mission.schedule.steps, {"stations.count": 0}
    shares = np.array([1.6, 1.2, 0.8, 0.4])
    mixed = {
        key: (shares * getattr(mission.robots, key)).tolist() for key in ("max_step", "max_speed")
    }
    return {
        "as it is": {},
        "no stations": none,
        f"no stations, and a radio of {radio:g} m": none | {"radio.range": radio},
        "a robot lost halfway": {"lost": steps // 2},
        "the same with no stations": none | {"lost": steps // 2},
        "steps of 1.6, 1.2, 0.8 and 0.4 times the usual": {
            f"robots.{k}": v for k, v in mixed.items()
        },
        "hidden biases of 3, 1, -1 and -3, estimated": {
            "field.bias": [3, 1, -1, -3],
            "sensor.bias": "unknown",
        },
        "two runs of half the length": {"schedule.steps": steps // 2 + 1, "prior.file": None},
    }


def error(job: tuple[str, dict[str, Any], int]) -> float:
    """Return the RMSE of a case. The robot that is lost changes with the seed."""
    path, overrides, seed = job
    overrides = overrides | {"seed": seed}
    if step := overrides.pop("lost", None):
        target = f"robot_{seed % 4 + 1}"
        overrides["faults"] = [{"target": target, "event": "crash", "after_step": step}]
    with tempfile.TemporaryDirectory() as folder:
        if overrides.pop("prior.file", "") is None:
            first = run(load_mission(path, overrides), Path(folder))
            overrides |= {"prior.file": str(first.folder), "seed": seed + 1000}
        return Result(LocalEngine(load_mission(path, overrides)).run()).final.rmse


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("mission")
    parser.add_argument("--seeds", type=int, default=5, help="how many; default: %(default)s")
    parser.add_argument("--radio", type=float, default=300, help="metres; default: %(default)s")
    options = parser.parse_args()
    found, seeds = cases(options.mission, options.radio), range(1, options.seeds + 1)
    jobs = [(options.mission, overrides, seed) for overrides in found.values() for seed in seeds]
    means = np.reshape(list(run_all(error, jobs)), (len(found), -1)).mean(axis=1)
    rows = zip(found, means, strict=True)
    print_table(
        ["fleet", "RMSE", "more by"], ([n, f"{m:.2f}", f"{m / means[0] - 1:.0%}"] for n, m in rows)
    )


if __name__ == "__main__":
    main()
