"""The experiment of section V, for one of the two flows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.placement import scatter
from field_estimation.geometry.walls import Walls
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.registry import load_mission
from field_estimation.studies.papers.multicenter.descent import Variance
from field_estimation.studies.place import place
from field_estimation.studies.study import Study

POLYGON = np.array(
    [[0, 0.1], [2.5, 0.1], [3.45, 1.6], [3.5, 1.7], [3.45, 1.8], [2.7, 2.2], [1, 2.4], [0.2, 1.3]]
)
ROBOTS = 5
SEED = 1


@dataclass(frozen=True)
class Sizes:
    """How many `trials` of descent, fleet `runs`, `steps` in each, and `starts` of `place`."""

    trials: int
    runs: int
    steps: int
    starts: int
    powers: tuple[int, ...]


@dataclass(frozen=True)
class Outcome:
    """What one flow gave. Paths have shape (steps, robots, 2).

    Attributes:
        runs: The fleet's paths from random starts.
        path: Its path from P*, the best local minimum of the variance at power 1.
        placed: What `place` finds.
        merits: `Variance.merit` at each power, of the "flow", "descent" and "random" sites.
    """

    by: str
    runs: list[Array]
    path: Array
    placed: Array
    powers: Array
    merits: dict[str, Array]


def experiment(study: Study, by: str, sizes: Sizes) -> Outcome:
    """Find P*, fly the fleet from it, and measure where it ends against descents from both."""
    rng = random_stream(SEED, "trials")
    starts = [scatter(POLYGON, ROBOTS, 0.0, rng) for _ in range(sizes.trials)]
    variance = Variance(by, Walls.of(POLYGON), _mission(by, 1, starts[0]).model)
    minima = study.run_all(f"{by} trial", variance.rough_descent, starts)
    best = variance.descend(max(minima, key=lambda sites: variance.merit(sites, 1)), 1, rounds=6)
    flown = [best, *starts[: sizes.runs]]
    path, *runs = study.run_all(f"{by} run", partial(_fly, by, sizes.steps), flown)
    descend = partial(_descended, variance, (best, path[-1]))
    merits = {
        "flow": np.array([variance.merit(path[-1], power) for power in sizes.powers]),
        "descent": np.array(study.run_all(f"{by} power", descend, sizes.powers)),
        "random": np.array([variance.merit(starts[0], power) for power in sizes.powers]),
    }
    placed = place(POLYGON, ROBOTS, by, starts=sizes.starts, seed=SEED)
    return Outcome(by, runs, path, placed, np.array(sizes.powers), merits)


def _descended(variance: Variance, starts: tuple[Array, ...], power: int) -> float:
    return max(variance.merit(variance.descend(start, power, rounds=4), power) for start in starts)


def _fly(by: str, steps: int, start: Array) -> Array:
    samples = LocalEngine(_mission(by, steps, start)).run().samples
    return np.array([(sample.x, sample.y) for sample in samples]).reshape(steps, ROBOTS, 2)


def _mission(by: str, steps: int, start: Array) -> Mission:
    space = {"kernel": "exponential", "length": 5.0}
    sections = {
        "seed": SEED,
        "area": {"polygon": POLYGON.tolist()},
        "schedule": {"steps": steps, "period": 1.0},
        "robots": {"start": start.tolist(), "max_step": 0.2, "separation": 0, "motion": "ideal"},
        "model": {"space": space, "variance": 1, "noise_variance": 0, "trend": "known", "mean": 0},
    }
    return load_mission(by, sections)
