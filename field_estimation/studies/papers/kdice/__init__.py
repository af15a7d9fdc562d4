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
_VARIANTS = (STATIC, RANDOM, MOVING, CONNECTED)
#: The paper's figures are whole decibels read off a plot, so this much either way still agrees.
_SLACK = 1.0


@dataclass(frozen=True)
class Scale:
    """How many seeds and iterations to run, and the iterations and fleets of figure 5."""

    seeds: int
    iterations: int
    early: int
    late: int
    sizes: tuple[int, ...]


FULL = Scale(seeds=3, iterations=300, early=30, late=100, sizes=(20, 30, 40, 50))
QUICK = Scale(seeds=1, iterations=60, early=10, late=30, sizes=(20, 30, 45))


def reproduce(study: Study, scale: Scale | None = None) -> list[Finding]:
    """Draw the figures, and return each claim beside what was measured."""
    scale = scale or (QUICK if study.quick else FULL)
    lengths = {Case(v, size, 2): scale.late for v in (STATIC, MOVING) for size in scale.sizes}
    lengths |= {Case(v, *setting): scale.iterations for setting in _SETTINGS for v in _VARIANTS}
    lengths[Case(GRID, 30, 2)] = scale.iterations
    jobs = [Job(case, seed + 1, n) for case, n in lengths.items() for seed in range(scale.seeds)]
    done: dict[Case, list[Trial]] = defaultdict(list)
    for trial in study.run_all("run", run_trial, jobs):
        done[trial.job.case].append(trial)
    for number, setting in enumerate(_SETTINGS, 1):
        study.save(number, figures.learning_curves(done, [Case(v, *setting) for v in _VARIANTS]))
    example = done[Case(MOVING, 30, 2)][0]
    study.save(3, figures.reconstruction(example))
    study.save(4, figures.trajectories(example))
    study.save(5, figures.fleet_sizes(done, scale.sizes, (scale.early, scale.late)))
    study.save(6, figures.learning_curves(done, [Case(v, 30, 2) for v in (STATIC, MOVING, GRID)]))
    return [*_gains(done, scale), *_movement(done), *_sizes(done, scale), *_grid(done, scale)]


def _gain(done: figures.Trials, case: Case, over: str, iteration: int) -> float:
    """Return by how many dB a case beats another variant in the same setting."""
    other = Case(over, case.robots, case.sources)
    return decibels(done[other], iteration) - decibels(done[case], iteration)


def _gains(done: figures.Trials, scale: Scale) -> list[Finding]:
    findings = []
    for number, setting in enumerate(_SETTINGS, 1):
        static, random = (
            _gain(done, Case(MOVING, *setting), over, scale.iterations) for over in (STATIC, RANDOM)
        )
        kept = _gain(done, Case(CONNECTED, *setting), STATIC, scale.iterations)
        size = "by 7 dB" if number == 1 else "significantly (taken as 7 dB)"
        claim = f"Figure {number}, J = {setting[0]}: moving to centroids beats"
        findings += [
            Finding(
                f"{claim} staying, {size}",
                f"{static:.1f} dB after {scale.iterations} iterations; "
                f"{kept:.1f} dB if kept connected",
                min(static, kept) >= 7,
            ),
            Finding(f"{claim} random movement, {size}", f"{random:.1f} dB", random >= 7),
        ]
    return findings


def _movement(done: figures.Trials) -> list[Finding]:
    sources = np.array([at for at, _ in SOURCES[2]])
    before, after = (
        np.mean([distances(t.places[end], sources).min(axis=1) for t in done[Case(MOVING, 30, 2)]])
        for end in (0, -1)
    )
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


def _sizes(done: figures.Trials, scale: Scale) -> list[Finding]:
    leads = [
        decibels(done[Case(STATIC, size, 2)], scale.late)
        - decibels(done[Case(MOVING, size, 2)], scale.early)
        for size in scale.sizes
    ]
    most = max(scale.sizes)
    gain = _gain(done, Case(MOVING, most, 2), STATIC, scale.late)
    return [
        Finding(
            "Figure 5: 30 iterations with movement are as good as 100 without",
            f"{scale.early} lead {scale.late} by {min(leads):.1f} to {max(leads):.1f} dB, "
            f"for J = {min(scale.sizes)} to {most}",
            min(leads) >= -_SLACK,
        ),
        Finding(
            "Figure 5: beyond 40 robots, movement gains 5 to 7 dB (taken as at least 5)",
            f"{gain:.1f} dB for J = {most}, after {scale.late} iterations",
            gain >= 5,
        ),
    ]


def _grid(done: figures.Trials, scale: Scale) -> list[Finding]:
    loss = _gain(done, Case(MOVING, 30, 2), GRID, scale.iterations)
    gain = _gain(done, Case(GRID, 30, 2), STATIC, scale.iterations)
    return [
        Finding(
            "Figure 6: a grid dictionary loses 4 dB to a flooded one",
            f"it {'loses' if loss > 0 else 'gains'} {abs(loss):.1f} dB",
            abs(loss - 4) <= _SLACK,
        ),
        Finding("Figure 6: it still beats staying, by 4 dB", f"{gain:.1f} dB", gain >= 4),
    ]
