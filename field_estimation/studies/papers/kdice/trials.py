"""Running the paper's settings, and measuring the error of the robots' own maps as they go."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array, placement
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.registry import load_mission
from field_estimation.simulation.fields.true_field import true_field
from field_estimation.strategies.kdice.messages import OnboardMap

DIFFUSIVITY = 0.01
#: The sources as rows (x, y, intensity), by how many there are.
SOURCES = {1: np.array([[0.5, 0.5, 1.0]]), 2: np.array([[0.3, 0.3, 1.0], [0.8, 0.6, 0.7]])}
STATIC, RANDOM, MOVING = "KDiCE", "KDiCE, random movement", "CVT-KDiCE"
GRID, CONNECTED = "CVT-KDiCE, grid dictionary", "CVT-KDiCE, kept connected (default)"
_OPTIONS = {
    STATIC: {"movement": "none"},
    RANDOM: {"movement": "random", "connectivity": "assumed"},
    MOVING: {"connectivity": "assumed"},
    GRID: {"dictionary": "grid", "connectivity": "assumed"},
    CONNECTED: {},
}


@dataclass(frozen=True)
class Case:
    """A variant of the method, with so many robots and sources."""

    variant: str
    robots: int
    sources: int


@dataclass(frozen=True)
class Job:
    """One run of a case."""

    case: Case
    seed: int
    iterations: int

    def mission(self) -> Mission:
        """Return the mission of the paper's section VI."""
        rows = SOURCES[self.case.sources].tolist()
        sources = [{"position": at, "intensity": c} for *at, c in rows]
        sections = {
            "seed": self.seed,
            "area": {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]]},
            # Robots iterate after every sample but the last.
            "schedule": {"steps": self.iterations + 1, "period": 1.0},
            "robots": {"count": self.case.robots, "max_step": 0.1, "motion": "ideal"},
            "radio": {"range": 0.22},
            "model.space": {"kernel": "gaussian", "length": math.sqrt(2 * DIFFUSIVITY)},
            "strategy": {"name": "kdice", "mu": 8.0, "beta": 10.0, **_OPTIONS[self.case.variant]},
            "field": {"kind": "diffusion", "diffusivity": DIFFUSIVITY, "sources": sources},
            "field.noise_variance": 0.01,
            "map": {"resolution": 0.04},
        }
        return load_mission("kdice", sections)


@dataclass(frozen=True)
class Trial:
    """What came of a job.

    Attributes:
        job: What was run.
        errors: The mean squared error over robots and pixels, at some of the iterations.
        places: Where the robots sampled, shape (steps, robots, 2).
        readings: What they read at the last step.
        last_map: The last map of robot_1.
        split: Whether the radio graph was ever not connected.
    """

    job: Job
    errors: dict[int, float]
    places: Array
    readings: Array
    last_map: OnboardMap
    split: bool


def run_trial(job: Job) -> Trial:
    """Run a job on the local engine."""
    mission = job.mission()
    pixels = mission.grid.points
    truth = true_field(mission)(pixels, 0.0)
    errors: dict[int, list[float]] = defaultdict(list)
    scored = {1, 2, 4, 7, *range(10, job.iterations, 10), job.iterations}

    def measure(said: Message) -> None:
        if isinstance(said, OnboardMap) and said.step in scored:
            errors[said.step].append(np.mean((said.at(mission.model, pixels) - truth) ** 2))

    record = LocalEngine(mission, measure).run()
    rows = np.reshape([(s.x, s.y, s.value) for s in record.samples], (-1, job.case.robots, 3))
    places = rows[..., :2]
    return Trial(
        job,
        {step: float(np.mean(each)) for step, each in errors.items()},
        places,
        rows[-1, :, 2],
        record.onboard_maps["robot_1"],
        not all(placement.linked_to_first(at, mission.radio.range).all() for at in places),
    )


def decibels(trials: list[Trial], iteration: int) -> float:
    """Return the mean squared error at an iteration, averaged over trials, in dB."""
    return 10 * math.log10(np.mean([trial.errors[iteration] for trial in trials]))
