"""Figures 2 and 3: paths over their maximal correlation partition."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from field_estimation.model.design.partition import Partition
from field_estimation.studies.papers.charts import finish_chart
from field_estimation.studies.papers.trajectories.trace import Planning
from field_estimation.studies.study import new_figure

Style = dict[str, Any]
_INK = "#222222"
_TAKEN: Style = {"color": _INK, "marker": "^", "markersize": 6, "linewidth": 1.0}
_PLANNED: Style = {**_TAKEN, "linestyle": "--", "markerfacecolor": "white"}
_AWAY: Style = {"color": "#c00000", "marker": "o", "markersize": 16, "mfc": "none", "linestyle": ""}


def iterations(planning: Planning) -> Figure:
    """Return figure 2: the first and last iterates, and H on the way."""
    figure = new_figure(13, 4.9)
    first, last, curve = figure.subplots(1, 3)
    count = len(planning.levels) - 1
    _draw(first, planning, 0, "(a) First guess")
    _draw(last, planning, count, f"(b) After {count} iterations")
    curve.plot(planning.levels, "o-", color=_INK, markersize=4)
    title = "(c) Largest correlation distance"
    finish_chart(curve, legend=False, title=title, xlabel="iteration", ylabel="H", ylim=(0, None))
    curve.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    figure.suptitle("The generalized multicircumcenter algorithm, with no anchors")
    _legend(figure, planning, {"planned sample": _PLANNED})
    return figure


def replanning(plannings: list[Planning]) -> Figure:
    """Return figure 3: the plans with every robot, with one away, and with it back."""
    figure = new_figure(13, 5.1)
    titles = ("(a) From the anchors", "(b) One robot has left", "(c) It has returned")
    for axes, planning, title in zip(figure.subplots(1, 3), plannings, titles, strict=True):
        _draw(axes, planning, -1, title)
    figure.suptitle("Replanning the remaining steps")
    _legend(figure, plannings[0], {"taken": _TAKEN, "planned": _PLANNED, "away": _AWAY})
    return figure


def _colour(index: int, lateness: float) -> str:
    strength = 0.15 + 0.65 * lateness
    return to_hex(tuple(1 - strength * (1 - np.array(colormaps["tab10"](index % 10)[:3]))))


def _draw(axes: Axes, planning: Planning, iteration: int, title: str) -> None:
    mission, paths = planning.mission, planning.iterates[iteration]
    names, last = mission.robots.names, planning.step + paths.shape[1]
    owners = [(sample.sender, sample.step) for sample in planning.taken]
    owners += [(name, k) for name in planning.robots for k in range(planning.step + 1, last + 1)]
    sites = np.vstack([planning.partition.fixed, planning.sites(iteration)])
    cells = Partition(mission.area, planning.partition.distance).cells(sites, range(len(sites)))
    for (name, step), cell in zip(owners, cells, strict=True):
        if len(cell) > 2:
            colour = _colour(names.index(name), (step - 1) / (last - 1))
            axes.add_patch(Polygon(cell, facecolor=colour, edgecolor="white", linewidth=0.7))
    axes.add_patch(Polygon(mission.area.corners, fill=False, edgecolor=_INK))
    for name in names:
        taken = np.reshape([(s.x, s.y) for s in planning.taken if s.sender == name], (-1, 2))
        if name in planning.robots:
            axes.plot(*np.vstack([taken[-1:], paths[planning.robots.index(name)]]).T, **_PLANNED)
        else:
            axes.plot(*taken[-1:].T, **_AWAY)
        axes.plot(*taken.T, **_TAKEN)
    title = f"{title}: H = {planning.levels[iteration]:.2f}"
    axes.set(title=title, xlabel="x (m)", ylabel="y (m)", aspect="equal")


def _legend(figure: Figure, planning: Planning, marks: dict[str, Style]) -> None:
    robots = [Patch(color=_colour(i, 1.0), label=name) for i, name in enumerate(planning.robots)]
    handles = [*robots, *(Line2D([], [], label=label, **style) for label, style in marks.items())]
    strip = 0.6 / figure.get_figheight()  # matplotlib 3.6 makes no room for a legend itself
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    title = "Each sample's cell has its robot's colour, stronger for later steps"
    style: Style = {"ncols": len(handles), "frameon": False, "columnspacing": 1.2}
    figure.legend(handles=handles, loc="lower center", title=title, **style)
