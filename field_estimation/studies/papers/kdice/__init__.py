"""Figures 1 to 6 of Shin, Paul and Dekorsy's paper on CVT-KDiCE, and its claims."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from field_estimation.model.kernels import distances
from field_estimation.studies.papers.kdice import figures
from field_estimation.studies.papers.kdice.trials import (
    CONNECTED,
    GRID,
    MOVING,
    RANDOM,
    SOURCES,
    STATIC,
    Case,
    Job,
    Trial,
    decibels,
    run_trial,
)
from field_estimation.studies.study import Finding, Study

#: The robots and sources of figures 1 and 2.
_SETTINGS = ((20, 1), (30, 2))
_VARIANTS = (STATIC, MOVING, RANDOM, CONNECTED)
#: The paper's figures are whole decibels read off a plot, so this much either way still agrees.
_SLACK = 1.0


@dataclass(frozen=True)
class Sizes:
    """How many seeds and iterations to run, and the iterations and fleets of figure 5."""

    seeds: int
    iterations: int
    early: int
    late: int
    fleets: tuple[int, ...]


FULL = Sizes(seeds=3, iterations=300, early=30, late=100, fleets=(20, 30, 40, 50))
QUICK = Sizes(seeds=1, iterations=60, early=10, late=30, fleets=(20, 30, 45))


def reproduce(study: Study) -> list[Finding]:
    """Draw the figures, and return each claim beside what was measured."""
    sizes = QUICK if study.quick else FULL
    lengths = {Case(v, robots, 2): sizes.late for v in (STATIC, MOVING) for robots in sizes.fleets}
    lengths |= {Case(v, *setting): sizes.iterations for setting in _SETTINGS for v in _VARIANTS}
    lengths[Case(GRID, 30, 2)] = sizes.iterations
    jobs = [Job(case, seed + 1, n) for case, n in lengths.items() for seed in range(sizes.seeds)]
    done: dict[Case, list[Trial]] = defaultdict(list)
    for trial in study.run_all("run", run_trial, jobs):
        done[trial.job.case].append(trial)
    for number, setting in enumerate(_SETTINGS, 1):
        study.save(number, figures.learning_curves(done, [Case(v, *setting) for v in _VARIANTS]))
    example = done[Case(MOVING, 30, 2)][0]
    study.save(3, figures.reconstruction(example))
    study.save(4, figures.trajectories(example))
    study.save(5, figures.fleet_sizes(done, sizes.fleets, (sizes.early, sizes.late)))
    study.save(6, figures.learning_curves(done, [Case(v, 30, 2) for v in (STATIC, MOVING, GRID)]))
    return [*_gains(done, sizes), *_movement(done), *_fleets(done, sizes), *_grid(done, sizes)]


def _gain(done: figures.Trials, case: Case, over: str, iteration: int) -> float:
    """Return by how many dB a case beats another variant in the same setting."""
    other = Case(over, case.robots, case.sources)
    return decibels(done[other], iteration) - decibels(done[case], iteration)


def _gains(done: figures.Trials, sizes: Sizes) -> list[Finding]:
    findings = []
    for number, setting in enumerate(_SETTINGS, 1):
        static, random = (
            _gain(done, Case(MOVING, *setting), over, sizes.iterations) for over in (STATIC, RANDOM)
        )
        kept = _gain(done, Case(CONNECTED, *setting), STATIC, sizes.iterations)
        size = "by 7 dB" if number == 1 else "significantly (taken as 7 dB)"
        claim = f"Figure {number}, J = {setting[0]}: moving to centroids beats"
        findings += [
            Finding(
                f"{claim} staying, {size}",
                f"{static:.1f} dB after {sizes.iterations} iterations; "
                f"{kept:.1f} dB if kept connected",
                min(static, kept) >= 7,
            ),
            Finding(f"{claim} random movement, {size}", f"{random:.1f} dB", random >= 7),
        ]
    return findings


def _movement(done: figures.Trials) -> list[Finding]:
    ends = np.hstack([trial.places[[0, -1]] for trial in done[Case(MOVING, 30, 2)]])
    before, after = (distances(end, SOURCES[2][:, :2]).min(axis=1).mean() for end in ends)
    free, kept = (
        [trial.split for setting in _SETTINGS for trial in done[Case(variant, *setting)]]
        for variant in (MOVING, CONNECTED)
    )
    return [
        Finding(
            "Figure 4: robots move towards the sources",
            f"their mean distance to the nearest goes from {before:.2f} m to {after:.2f} m",
            bool(after < before),
        ),
        Finding(
            "The radio graph is connected (assumed)",
            f"it split in {sum(free)} of {len(free)} runs; in {sum(kept)} if kept connected",
            not any(free),
        ),
    ]


def _fleets(done: figures.Trials, sizes: Sizes) -> list[Finding]:
    leads = [
        decibels(done[Case(STATIC, robots, 2)], sizes.late)
        - decibels(done[Case(MOVING, robots, 2)], sizes.early)
        for robots in sizes.fleets
    ]
    most = max(sizes.fleets)
    gain = _gain(done, Case(MOVING, most, 2), STATIC, sizes.late)
    return [
        Finding(
            "Figure 5: 30 iterations with movement are as good as 100 without",
            f"{sizes.early} lead {sizes.late} by {min(leads):.1f} to {max(leads):.1f} dB, "
            f"for J = {min(sizes.fleets)} to {most}",
            min(leads) >= -_SLACK,
        ),
        Finding(
            "Figure 5: beyond 40 robots, movement gains 5 to 7 dB (taken as at least 5)",
            f"{gain:.1f} dB for J = {most}, after {sizes.late} iterations",
            gain >= 5,
        ),
    ]


def _grid(done: figures.Trials, sizes: Sizes) -> list[Finding]:
    loss = _gain(done, Case(MOVING, 30, 2), GRID, sizes.iterations)
    gain = _gain(done, Case(GRID, 30, 2), STATIC, sizes.iterations)
    return [
        Finding(
            "Figure 6: a grid dictionary loses 4 dB to a flooded one",
            f"it {'loses' if loss > 0 else 'gains'} {abs(loss):.1f} dB",
            abs(loss - 4) <= _SLACK,
        ),
        Finding("Figure 6: it still beats staying, by 4 dB", f"{gain:.1f} dB", gain >= 4),
    ]
