"""Measure what a streaming sensor costs, on whole runs that end with their map and report.

The fleet is 10 unicycles and 4 stations on a random field, 600 m by 400 m. A step is a minute, so
60 steps at 20 Hz are an hour and 720,000 readings.
"""

import argparse
import json
import tempfile
from pathlib import Path

import yaml
from common import Run, print_table, run_python

ROBOTS, PERIOD = 10, 60.0
#: Steps and readings a second. The hour at 20 Hz is held against each of the other two.
HOUR, SLOW, SHORT = (60, 20.0), (60, 0.2), (6, 20.0)


def mission(strategy: str, steps: int, rate: float) -> dict[str, object]:
    """Return the mission file's content."""
    return {
        "format": 1,
        "seed": 1,
        "area": {"polygon": [[0, 0], [600, 0], [600, 400], [0, 400]]},
        "schedule": {"steps": steps, "period": PERIOD},
        "robots": {"count": ROBOTS, "max_step": 40.0, "separation": 2.0, "max_speed": 1.0},
        "stations": {"count": 4},
        "sensor": {"rate": rate},
        "model": {
            "space": {"kernel": "matern32", "length": 40.0},
            "variance": 1.0,
            "noise_variance": 0.04,
        },
        "strategy": {"name": strategy},
        "field": {"kind": "random"},
        "map": {"resolution": 5.0},
    }


def fly(strategy: str, steps: int, rate: float) -> None:
    """Run a mission into a run folder, and print its readings and its busiest robot's bytes."""
    from field_estimation.export.folder import claim_folder, write_results
    from field_estimation.local.engine import LocalEngine
    from field_estimation.registry import load_mission
    from field_estimation.results.result import Result

    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "streaming.yaml")
        file.write_text(yaml.safe_dump(mission(strategy, steps, rate)))
        loaded = load_mission(file)
        result = Result(LocalEngine(loaded).run())
        write_results(result, claim_folder(loaded, Path(scratch, "run")))
        page = Path(scratch, "run", "report.html").stat().st_size
    sent = dict.fromkeys(loaded.robots.names, 0)
    for (_, sender), report in result.record.progress.items():
        if sender in sent:
            sent[sender] += sum(report.payload_bytes)
    figures = {"sent": max(sent.values()) / (steps * PERIOD), "page": page}
    print(json.dumps(figures | {key: result.summary[key] for key in ("readings", "rmse")}))


def main() -> None:
    """Print each run's cost, and then the ratios beside their limits."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strategy", default="adaptive")
    parser.add_argument("--fly", nargs=2, metavar=("STEPS", "RATE"), help="make one run, here")
    arguments = parser.parse_args()
    if arguments.fly:
        fly(arguments.strategy, int(arguments.fly[0]), float(arguments.fly[1]))
        return
    runs: dict[tuple[int, float], Run] = {}

    def row(case: tuple[int, float]) -> list[object]:
        run = runs[case] = run_python(__file__, "--strategy", arguments.strategy, "--fly", *case)
        cost = [f"{run.cpu:.1f}", f"{run.megabytes:.0f}", f"{run.report['page'] / 1e6:.1f}"]
        return [*case, f"{run.report['readings']:,}", f"{run.report['rmse']:.3f}", *cost]

    columns = ("steps", "rate, Hz", "readings", "RMSE", "CPU, s", "memory, MB", "report, MB")
    print_table(columns, map(row, (SHORT, SLOW, HOUR)))
    hour = runs[HOUR]
    print()
    print_table(
        ("", "measured", "limit"),
        [
            ("CPU at 100 times the rate", f"{hour.cpu / runs[SLOW].cpu:.1f} times", "4 times"),
            ("CPU at 10 times the steps", f"{hour.cpu / runs[SHORT].cpu:.1f} times", "12 times"),
            ("memory for the hour", f"{hour.megabytes:.0f} MB", "1,000 MB"),
            ("payload that a robot sends", f"{hour.report['sent'] / 1e3:.2f} kB/s", "10 kB/s"),
        ],
    )


if __name__ == "__main__":
    main()
