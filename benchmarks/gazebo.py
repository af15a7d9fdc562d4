"""Missions in Gazebo, beside the same missions in the built-in simulator.

    python benchmarks/gazebo.py [CASE]... [--seed N] [--shift METRES] [--only ENGINE] [--out DIR]

It needs ROS 2 and Gazebo. Distances come from tracks.csv, which in Gazebo has the true poses.
"""

import argparse
import csv
import tempfile
import time
from itertools import combinations
from pathlib import Path

import numpy as np
import shapely
from common import print_table

from field_estimation import load_mission, run
from field_estimation.geometry import Array

CRATE = {"unmapped_obstacles": [{"polygon": [[5, 3], [7, 3], [7, 5], [5, 5]]}]}
CASES = {
    "gazebo": ("gazebo", {}),
    "office": ("office", {}),
    "crate": ("gazebo", CRATE),
    "crate-streaming": ("gazebo", CRATE | {"sensor.rate": 2}),
}
ENGINES = ("local", "gazebo")
COLUMNS = (
    *("case", "engine", "seconds", "steps", "RMSE", "warnings", "least path"),
    *("to a robot (m)", "to an edge (m)", "to the crate (m)", "obstacles found"),
)


def tracks_in(folder: Path) -> list[Array]:
    """Return each robot's rows (t, x, y)."""
    tracks: dict[str, list[list[str]]] = {}
    with (folder / "tracks.csv").open() as file:
        for row in csv.DictReader(file):
            tracks.setdefault(row["robot"], []).append([row[key] for key in "txy"])
    return [np.array(rows, float) for rows in tracks.values()]


def nearest_approach(tracks: list[Array]) -> float:
    """Return the least distance between two robots at one time."""
    times = np.unique(np.concatenate([track[:, 0] for track in tracks]))
    paths = [np.interp(times, track[:, 0], track[:, 1:] @ [1, 1j]) for track in tracks]
    return min(float(np.abs(one - other).min()) for one, other in combinations(paths, 2))


def measure(case: str, engine: str, seed: int, shift: float, out: Path) -> list[object]:
    """Run a case, and return its row."""
    name, overrides = CASES[case]
    starts = [[x + shift, y] for x, y in load_mission(name).document["robots"]["start"]]
    mission = load_mission(name, overrides | {"seed": seed, "robots.start": starts})
    start = time.perf_counter()
    finished = run(mission, out / f"{case}-{engine}-{seed}", engine=engine, overwrite=True)
    seconds, summary, folder = time.perf_counter() - start, finished.summary, finished.folder
    logged = sum(log.read_text().count("[WARN]") for log in folder.glob("logs/*.log"))
    tracks = tracks_in(folder)
    lines = [shapely.LineString(track[:, 1:]) for track in tracks]
    allowed = (summary["steps"] - 1) * mission.robots.max_step
    gaps = [each.shape.distance(line) for each in mission.unmapped_obstacles for line in lines]
    return [
        *(case, engine, f"{seconds:.0f}", summary["steps"], f"{summary['rmse']:.3f}"),
        len(summary["warnings"]) + logged,
        f"{min(line.length for line in lines) / allowed:.0%}",
        f"{nearest_approach(tracks):.2f}",
        f"{shapely.distance(mission.area.shape.boundary, lines).min():.2f}",
        f"{min(gaps):.2f}" if gaps else "",
        len(summary.get("obstacles", ())) if gaps else "",
    ]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shift", type=float, default=0.0, help="move the starts along x")
    parser.add_argument("--only", choices=ENGINES, help="run one engine")
    parser.add_argument("--out", type=Path, help="where to keep the run folders")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        engines = [given.only] if given.only else ENGINES
        runs = ((case, engine) for case in given.cases or CASES for engine in engines)
        out = given.out or Path(scratch)
        print_table(COLUMNS, (measure(*each, given.seed, given.shift, out) for each in runs))


if __name__ == "__main__":
    main()
