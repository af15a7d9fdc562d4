"""The look that the papers' charts share."""

from typing import Any

from matplotlib.axes import Axes

#: Grey for the first curve, the reference, then three that colour-blind readers can tell apart.
COLOURS = ("#7f7f7f", "#0072b2", "#d55e00", "#009e73")


def finish_chart(axes: Axes, legend: bool = True, **settings: Any) -> None:
    """Give a chart of curves its grid and legend, and `settings` such as its title and labels."""
    axes.set(**settings)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    if legend:
        axes.legend(frameon=False)
