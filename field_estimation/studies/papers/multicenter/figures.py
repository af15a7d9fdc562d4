"""Figures 1 to 3."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from field_estimation.geometry import Array
from field_estimation.report.figures import INK
from field_estimation.studies.papers.charts import finish_chart
from field_estimation.studies.papers.multicenter.experiment import POLYGON, Outcome
from field_estimation.studies.place_figure import BLUE, ORANGE, draw_placement
from field_estimation.studies.study import new_figure

#: Where the paper stops figure 2.
LAST_POWER = 15


def variances(outcome: Outcome, which: str) -> Array:
    """Return M, or E, at each power."""
    return (outcome.by == "circumcenter") - np.exp(outcome.merits[which])


def shortfall(outcome: Outcome, which: str) -> Array:
    """Return how many times worse than the descent a configuration is, at each power.

    This compares 1 - M, or -log(-E), which still tell configurations apart when M and E cannot.
    """
    merits, best = outcome.merits[which], outcome.merits["descent"]
    return np.exp(best - merits) if outcome.by == "circumcenter" else merits / best


def configurations(outcomes: list[Outcome]) -> Figure:
    """Return figure 1: where each flow takes the fleet from a random start."""
    figure = new_figure(11, 4.9)
    figure.suptitle("Where flows (8a) and (8b) take the fleet from a random start", weight="bold")
    for index, outcome in enumerate(outcomes, 1):
        path = outcome.runs[0]
        draw_placement(figure.add_subplot(1, 2, index), POLYGON, path[-1], outcome.by, path)
    return figure


def against_power(outcome: Outcome) -> Figure:
    """Return figure 2 or 3, and beside it what the paper's scale hides."""
    covering = outcome.by == "circumcenter"
    name = "Maximum error variance" if covering else "Extended prediction variance"
    figure = new_figure(11, 4.3)
    figure.suptitle(f"{name} as the correlation vanishes", weight="bold")
    plain, ratio = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    shown = outcome.powers <= (LAST_POWER if covering else 2 * LAST_POWER)
    for which, label, colour, line in (
        ("flow", f"multi-{outcome.by}", BLUE, "-"),
        ("descent", "descent at each k", INK, "--"),
        ("random", "random", ORANGE, ":"),
    ):
        style: dict[str, Any] = {"label": label, "color": colour, "linestyle": line, "linewidth": 2}
        plain.plot(outcome.powers[shown], variances(outcome, which)[shown], **style)
        ratio.loglog(outcome.powers, shortfall(outcome, which), **style)
    plain.set(title="On the paper's scale", ylabel="$M^{(k)}$" if covering else "$E^{(k)}$")
    compared = "$1 - M^{(k)}$" if covering else r"$-\log(-E^{(k)})$"
    ratio.set(title="Times worse than the descent", ylabel=f"ratio of {compared}", ylim=(0.85, 100))
    for axes in (plain, ratio):
        finish_chart(axes, xlabel="power k of the covariance")
    return figure
