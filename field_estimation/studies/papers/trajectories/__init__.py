"""Graham and Cortes, Generalized multicircumcenter trajectories: figures 2 and 3.

The paper gives no lengths or starts, so the missions here are our own.
"""

import csv
from typing import Any, NamedTuple

import numpy as np

from field_estimation.registry import load_mission
from field_estimation.studies.papers.trajectories import figures
from field_estimation.studies.papers.trajectories.trace import Trace
from field_estimation.studies.study import Finding, Study

#: Smaller rises of H, and smaller breaches of a limit in metres, are rounding.
ROUNDING = 1e-9
#: Final values of H that differ by more than this share are different optima.
_DISTINCT = 0.01
_BASELINES = ("circumcenter", "random")
_COMMON = {
    "area.polygon": [[0, 2], [3, 0], [11, 0], [12, 7], [8, 11], [1, 9]],
    "schedule": {"steps": 6, "period": 10.0},
    "robots": {"count": 8, "max_step": 1.6, "separation": 0.0, "motion": "ideal"},
    "model.space": {"kernel": "gaussian", "length": 1.2},
    "model.time": {"kernel": "gaussian", "length": 60.0},
    "map.resolution": 1.0,
    "faults": [],
}
#: The anchors are the samples of step 1, so the paper's sample k is step k + 1 here.
_AWAY = [
    {"target": "robot_6", "event": "stop", "after_step": 2},
    {"target": "robot_6", "event": "resume", "after_step": 2},
]
CASES: dict[str, dict[str, Any]] = {
    "no anchors": {"robots.count": 5, "strategy.anchors": False},
    "unconstrained": {"robots.count": 5, "strategy.constrained": False},
    "anchored": {},
    "robot away": {"faults": _AWAY},
    "exponential": {"model.space.kernel": "exponential"},
    "static": {"model.time": None},
}
#: The cases whose plans robots can drive.
_DRIVEN = ("anchored", "robot away", "exponential", "static")


class Row(NamedTuple):
    """One run: H of its first plan, the worst of its iterations, and H of the samples taken."""

    case: str
    seed: int
    first_guess: float
    first_plan: float
    largest_rise: float
    largest_excess: float
    trajectories: float
    circumcenter: float
    random: float


def reproduce(study: Study) -> list[Finding]:
    """Draw both figures, and test the claims over seeds."""
    study.save(2, figures.iterations(_trace("no anchors", 1).plannings()[0]))
    study.save(3, figures.replanning(_trace("robot away", 1).plannings()[:3]))
    jobs = [(case, seed) for case in CASES for seed in range(1, 3 if study.quick else 6)]
    rows = study.run_all("runs", measure, jobs)
    with (study.folder / "table_runs.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Row._fields, *rows])
    return findings(rows)


def _trace(case: str, seed: int, **overrides: Any) -> Trace:
    return Trace(
        load_mission("trajectories", {**_COMMON, **CASES[case], "seed": seed, **overrides})
    )


def measure(job: tuple[str, int]) -> Row:
    """Run a case and seed with the strategy and with each baseline."""
    trace = _trace(*job)
    plannings = trace.plannings()
    return Row(
        *job,
        plannings[0].levels[0],
        plannings[0].levels[-1],
        max(planning.rise for planning in plannings),
        max(planning.excess for planning in plannings),
        trace.final_level,
        *(_trace(*job, strategy={"name": name}).final_level for name in _BASELINES),
    )


def findings(rows: list[Row]) -> list[Finding]:
    """Return each claim, judged by the runs."""
    rise, excess = max(r.largest_rise for r in rows), max(r.largest_excess for r in rows)
    free = [row for row in rows if row.case == "no anchors"]
    best, worst = min(r.first_plan for r in free), max(r.first_plan for r in free)
    return [
        Finding(
            "H falls, and never rises from one iteration to the next (figure 2c)",
            f"with no anchors from {np.mean([r.first_guess for r in free]):.2f} to "
            f"{np.mean([r.first_plan for r in free]):.2f} on average; the largest rise in any "
            f"step of {len(rows)} runs was {rise:.1g}",
            bool(rise <= ROUNDING and all(r.first_plan < r.first_guess for r in free)),
        ),
        Finding(
            "Every iterate is feasible (Proposition VIII.1)",
            f"the largest breach of a limit was {excess:.1g} m",
            bool(excess <= ROUNDING),
        ),
        Finding(
            "The algorithm approaches a minimiser of H (Proposition VIII.1), read as a global one",
            f"one problem with no anchors ended between H = {best:.2f} and {worst:.2f} from "
            f"{len(free)} first guesses",
            bool(worst <= best * (1 + _DISTINCT)),
        ),
        *(_against_baselines([r for r in rows if r.case == case]) for case in _DRIVEN),
    ]


def _against_baselines(rows: list[Row]) -> Finding:
    levels = np.array([(r.trajectories, r.circumcenter, r.random) for r in rows])
    wins = int(np.sum(levels[:, 0] < levels[:, 1:].min(axis=1)))
    ours, circumcenter, random = levels.mean(axis=0)
    return Finding(
        f"The samples taken cover better than both baselines: {rows[0].case} (not in the paper)",
        f"mean H {ours:.2f}, against {circumcenter:.2f} for circumcenter and {random:.2f} for "
        f"random; lowest in {wins} of {len(rows)} seeds",
        wins == len(rows),
    )
