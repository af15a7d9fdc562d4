"""Print how well strategies map missions, on the local engine, as a Markdown table.

    python benchmarks/quality.py demo terrain --strategies adaptive,lawnmower --seeds 1,2,3

Scores are means over the seeds, with the worst in brackets. The longest step and the least
separation are the extremes over all seeds, the latter along whole tracks.
"""

import argparse
import itertools
import time

import numpy as np

from field_estimation.errors import InputError
from field_estimation.geometry import Array, convex
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.document import parse_overrides
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.network.onboard import Odometry
from field_estimation.registry import NAMES, load_mission
from field_estimation.results.result import Result

SCORES = ("score", "mean_variance", "rmse")
COLUMNS = (
    *("mission", "strategy", "score", "mean variance", "RMSE", "rounds a step"),
    *("longest step (m)", "least separation (m)", "CPU (s)"),
)


def places_at(track: Array, times: Array) -> Array:
    """Return where a track of rows (t, x, y) is at each time."""
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])


def least_separation(tracks: list[Array]) -> float:
    """Return how near any two robots come, each moving steadily between its poses."""
    times, least = np.unique(np.concatenate([track[:, 0] for track in tracks])), np.inf
    for first, second in itertools.combinations([places_at(t, times) for t in tracks], 2):
        apart = np.vstack([first - second, first[-1] - second[-1]])
        nearest = convex.nearest_on_segments(apart[:-1], apart[1:], np.zeros(2))
        least = min(least, np.hypot(*nearest.T).min())
    return float(least)


def measure(mission: Mission) -> dict[str, float]:
    """Run a mission, and return its figures."""
    poses: dict[str, list[tuple[float, float, float]]] = {}

    def tap(message: Message) -> None:
        if isinstance(message, Odometry):
            poses.setdefault(message.robot, []).append((message.stamp, message.x, message.y))

    start = time.process_time()
    record = LocalEngine(mission, tap).run()
    seconds, summary = time.process_time() - start, Result(record).summary
    tracks = [np.array(rows) for rows in poses.values()]
    due = mission.schedule.times(1, mission.schedule.steps)
    legs = np.diff([places_at(track, due) for track in tracks], axis=1)
    return {
        **{key: summary.get(key, np.nan) for key in (*SCORES, "rounds_per_step")},
        "step": np.linalg.norm(legs, axis=-1).max(initial=0.0),
        "separation": least_separation(tracks),
        "seconds": seconds,
    }


def cells(runs: list[dict[str, float]]) -> list[str]:
    """Return the table's figures for one strategy's runs."""
    figures = {key: np.array([run[key] for run in runs]) for key in runs[0]}
    return [
        *(f"{figures[key].mean():.4g} ({figures[key].max():.4g})" for key in SCORES),
        f"{figures['rounds_per_step'].mean():.0f}",
        f"{figures['step'].max():.5g}",
        f"{figures['separation'].min():.5g}",
        f"{figures['seconds'].mean():.1f}",
    ]


def seeds(text: str) -> list[int]:
    """Read a list such as 1,2,3."""
    return [int(seed) for seed in text.split(",")]


def main() -> None:
    """Run every mission with every strategy and seed."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("missions", nargs="+", help="paths, or names of packaged missions")
    parser.add_argument("--strategies", default=",".join(NAMES), help="default: %(default)s")
    parser.add_argument("--seeds", type=seeds, default="1,2,3", help="default: %(default)s")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    try:
        changes = parse_overrides(options.set)
        rows = [
            [
                load_mission(path, {"strategy": {"name": name}, **changes, "seed": seed})
                for seed in options.seeds
            ]
            for path, name in itertools.product(options.missions, options.strategies.split(","))
        ]
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for missions in rows:
        figures = cells([measure(mission) for mission in missions])
        print("|", " | ".join([missions[0].name, missions[0].strategy, *figures]), "|", flush=True)


if __name__ == "__main__":
    main()
