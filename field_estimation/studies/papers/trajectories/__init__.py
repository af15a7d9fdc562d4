"""Graham and Cortes, Generalized multicircumcenter trajectories: figures 2 and 3.

The paper gives no lengths or starts, so the missions here are our own.
"""

from typing import Any, NamedTuple

import numpy as np

from field_estimation.formats.tables.table import write_table
from field_estimation.geometry import Array
from field_estimation.registry import load_mission
from field_estimation.studies.papers.trajectories import figures
from field_estimation.studies.papers.trajectories.trace import Trace
from field_estimation.studies.study import Finding, Study

#: Smaller rises of H, and smaller breaches of a limit in metres, are rounding.
ROUNDING = 1e-9
#: Final values of H that differ by more than this share are different optima.
_DISTINCT = 0.01
_BASELINES = ("circumcenter", "random")
#: The powers alpha of the correlation at which Theorem IV.1 is checked.
POWERS = (1, 32, 1024)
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
    """One run: H of its first plan, the worst of its iterations, and H of the samples taken.

    `variance_levels` has a row for each of the three strategies, and a column for each power.
    """

    case: str
    seed: int
    first_guess: float
    first_plan: float
    largest_rise: float
    largest_excess: float
    trajectories: float
    circumcenter: float
    random: float
    variance_levels: list[list[float]]


def reproduce(study: Study) -> list[Finding]:
    """Draw both figures, and test the claims over seeds."""
    study.save(2, figures.iterations(_trace("no anchors", 1).plannings()[0]))
    study.save(3, figures.replanning(_trace("robot away", 1).plannings()[:3]))
    jobs = [(case, seed) for case in CASES for seed in range(1, 3 if study.quick else 6)]
    rows = study.run_all("runs", measure, jobs)
    write_table(study.folder / "table_runs.csv", Row._fields[:-1], [row[:-1] for row in rows])
    return findings(rows)


def _trace(case: str, seed: int, **overrides: Any) -> Trace:
    sections = {**_COMMON, **CASES[case], "seed": seed, **overrides}
    return Trace(load_mission("trajectories", sections))


def measure(job: tuple[str, int]) -> Row:
    """Run a case and seed with the strategy and with each baseline."""
    traces = [_trace(*job), *(_trace(*job, strategy={"name": name}) for name in _BASELINES)]
    plannings = traces[0].plannings()
    first, last = plannings[0].levels[[0, -1]]
    rise, excess = np.max([(planning.rise, planning.excess) for planning in plannings], axis=0)
    ours, circumcenter, random = (trace.final_level for trace in traces)
    levels = [[trace.variance_level(power) for power in POWERS] for trace in traces]
    return Row(*job, first, last, rise, excess, ours, circumcenter, random, levels)


def findings(rows: list[Row]) -> list[Finding]:
    """Return each claim, judged by the runs."""
    rise, excess = max(r.largest_rise for r in rows), max(r.largest_excess for r in rows)
    cases = {case: [row for row in rows if row.case == case] for case in CASES}
    free = cases["no anchors"]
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
        _theorem(list(cases.values())),
        *(_against_baselines(cases[case]) for case in _DRIVEN),
    ]


def _final_levels(rows: list[Row]) -> Array:
    return np.array([(r.trajectories, r.circumcenter, r.random) for r in rows])


def _theorem(cases: list[list[Row]]) -> Finding:
    """Judge Theorem IV.1, whose set Omega is here all the runs of a case, of every strategy."""
    H = np.array([_final_levels(rows).reshape(-1, 1) for rows in cases])
    levels = np.array([np.vstack([r.variance_levels for r in rows]) for rows in cases])
    same = np.sum(H.argmin(axis=1) == levels.argmin(axis=1), axis=0)
    gaps = np.abs(levels - H).max(axis=(0, 1))
    return Finding(
        "As correlations weaken, the least H has the least maximum variance M (Theorem IV.1)",
        "; ".join(
            f"at power {power} in {count} of {len(cases)} cases, M's level within {gap:.2g} of H"
            for power, count, gap in zip(POWERS, same, gaps, strict=True)
        ),
        bool(same[-1] == len(cases)),
    )


def _against_baselines(rows: list[Row]) -> Finding:
    levels = _final_levels(rows)
    wins = int(np.sum(levels[:, 0] < levels[:, 1:].min(axis=1)))
    ours, circumcenter, random = levels.mean(axis=0)
    return Finding(
        f"The samples taken cover better than both baselines: {rows[0].case} (not in the paper)",
        f"mean H {ours:.2f}, against {circumcenter:.2f} for circumcenter and {random:.2f} for "
        f"random; lowest in {wins} of {len(rows)} seeds",
        wins == len(rows),
    )
