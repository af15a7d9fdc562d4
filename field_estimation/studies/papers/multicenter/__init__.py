"""Graham and Cortes 2008, "Asymptotic optimality of multicenter Voronoi configurations"."""

import numpy as np

from field_estimation.formats.tables.table import write_table
from field_estimation.model.design.multicenter import covering_radius, packing_radius
from field_estimation.studies.papers.multicenter import figures
from field_estimation.studies.papers.multicenter.experiment import (
    POLYGON,
    Outcome,
    Sizes,
    experiment,
)
from field_estimation.studies.place import CENTRES
from field_estimation.studies.study import Finding, Study

FULL = Sizes(200, 3, 80, 100, (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 100, 200, 500))
QUICK = Sizes(30, 1, 50, 20, (1, 2, 4, 7, 10, 15, 30, 100, 500))
#: Two curves look the same if they are within this share of the plot's height.
_VISIBLE = 0.01
#: A ratio has reached 1 if it is below this.
_NEAR_ONE = 1.1


def reproduce(study: Study) -> list[Finding]:
    """Draw figures 1 to 3, and check the paper's claims."""
    sizes = QUICK if study.quick else FULL
    covering, packing = outcomes = [experiment(study, by, sizes) for by in CENTRES]
    study.save(1, figures.configurations(outcomes))
    for number, outcome in enumerate(outcomes, 2):
        study.save(number, figures.against_power(outcome))
        columns = [figures.variances(outcome, which) for which in outcome.merits]
        write_table(
            study.folder / f"table_{number}.csv",
            ("k", *outcome.merits, *(f"log_{which}" for which in outcome.merits)),
            np.column_stack([outcome.powers, *columns, *outcome.merits.values()]).tolist(),
        )
    return [
        _monotone(covering, "H_DC never rises along flow (8a)"),
        _monotone(packing, "H_SP never falls along flow (8b)"),
        _alike(covering, figures.LAST_POWER, "Figure 2: from k = 15, M looks like its minimum"),
        _alike(packing, 1, "Figure 3: E looks like its minimum at every k"),
        _limit(covering, "Corollary IV.6, read as a ratio: 1 - M tends to its local best"),
        _limit(packing, "Corollary IV.8, read as a ratio: -log(-E) tends to its local best"),
    ]


def _monotone(outcome: Outcome, claim: str) -> Finding:
    measure, sign = (covering_radius, 1) if outcome.by == "circumcenter" else (packing_radius, -1)
    paths = [outcome.path, *outcome.runs]
    radii = np.array([[measure(POLYGON, sites) for sites in path] for path in paths])
    worst = max(0.0, float(np.max(sign * np.diff(radii))))
    measured = (
        f"the worst of {np.diff(radii).size} steps lost {worst:.1g} m. {len(paths)} runs ended at "
        f"{radii[:, -1].min():.4f} to {radii[:, -1].max():.4f} m, the one from P* at "
        f"{radii[0, -1]:.4f} m; `place` finds {measure(POLYGON, outcome.placed):.5f} m"
    )
    return Finding(claim, measured, worst < 1e-8)


def _alike(outcome: Outcome, first: int, claim: str) -> Finding:
    best, counted = figures.variances(outcome, "descent"), outcome.powers >= first
    flow, random = (
        np.max((figures.variances(outcome, which) - best)[counted]) for which in ("flow", "random")
    )
    measured = (
        f"the gap is at most {flow:.4f}, {flow / np.ptp(best):.1%} of the curve's height "
        f"(random: {random:.4f})"
    )
    return Finding(claim, measured, bool(flow <= _VISIBLE * np.ptp(best)))


def _limit(outcome: Outcome, claim: str) -> Finding:
    flow, random = figures.shortfall(outcome, "flow"), figures.shortfall(outcome, "random")
    powers = outcome.powers
    measured = (
        f"the descent is {flow[-2]:.2f} times better at k = {powers[-2]} and {flow[-1]:.2f} at "
        f"k = {powers[-1]} (than random: {random[-1]:.0e})"
    )
    return Finding(claim, measured, bool(flow[-1] < _NEAR_ONE))
