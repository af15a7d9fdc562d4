"""Figures 3 to 8."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from field_estimation.geometry import Array
from field_estimation.studies.papers.adaptive.runs import Run, prior_mean_sensors
from field_estimation.studies.papers.charts import COLOURS, finish_chart
from field_estimation.studies.study import new_figure

_AXIS = np.linspace(1, 2, 61)
_POINTS = np.stack(np.meshgrid(_AXIS, _AXIS), axis=-1).reshape(-1, 2)
_SAMPLE = {"marker": "^", "edgecolors": "black"}


def _panels(title: str, rows: int, names: list[str]) -> tuple[Figure, Any]:
    figure = new_figure(3.1 * len(names) + 1.1, 3.1 * rows + 0.9)
    figure.suptitle(title)
    grid = figure.subplots(rows, len(names), sharex=True, sharey=True, squeeze=False)
    for axes in grid.flat:
        axes.set(xlim=(1, 2), ylim=(1, 2), aspect="equal", xlabel="x (m)", ylabel="y (m)")
        axes.label_outer()
    for axes, name in zip(grid[0], names, strict=True):
        axes.set_title(name)
    return figure, grid


def _contours(figure: Figure, row: list[Axes], images: list[Array], label: str) -> None:
    """Draw a row on one scale, which is centred on zero if any value is negative."""
    most, signed = np.abs(images).max(), np.min(images) < 0
    levels = MaxNLocator(14).tick_values(-most * signed, most)
    for axes, image in zip(row, images, strict=True):
        square = image.reshape(len(_AXIS), -1)
        drawn = axes.contourf(_AXIS, _AXIS, square, levels, cmap="RdBu_r" if signed else "viridis")
    figure.colorbar(drawn, ax=row, label=label, shrink=0.9)


def field(run: Run, step: int) -> Figure:
    """Return figure 3: the true field around a step."""
    truth, steps = prior_mean_sensors(run.case.mission()).field, (step - 1, step, step + 1)
    figure, grid = _panels("The field", 1, [f"step {k}" for k in steps])
    _contours(figure, list(grid[0]), [truth.on_grid(_AXIS, _AXIS, k) for k in steps], "value")
    return figure


def first_steps(runs: dict[str, Run]) -> Figure:
    """Return figure 4: each robot's first three samples."""
    figure, grid = _panels("The first three samples of each robot", 1, list(runs))
    for axes, run in zip(grid[0], runs.values(), strict=True):
        early = run.samples[run.samples[:, 2] <= 3]
        for robot in np.unique(early[:, 4]):
            axes.plot(*early[early[:, 4] == robot, :2].T, color="0.6", zorder=1)
        for step, shade in ((3, "white"), (2, "0.6"), (1, "black")):
            x, y = early[early[:, 2] == step, :2].T
            axes.scatter(x, y, 55, shade, label=f"step {step}", clip_on=False, **_SAMPLE)
    handles, labels = grid[0, 0].get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], loc="center right")
    figure.set_layout_engine("constrained", rect=(0, 0, 0.92, 1))
    return figure


def snapshots(runs: dict[str, Run], step: int, with_variance: bool) -> Figure:
    """Return figure 5 or 7: the posterior at a step, given all samples."""
    title = f"The map at step {step}. Triangles are samples: the lighter, the nearer in time"
    figure, grid = _panels(title, 1 + with_variance, list(runs))
    maps = [run.posterior().predict(_POINTS, step) for run in runs.values()]
    _contours(figure, list(grid[0]), [each.mean for each in maps], "posterior mean")
    if with_variance:
        _contours(figure, list(grid[1]), [each.variance for each in maps], "posterior variance")
    for column, run in zip(grid.T, runs.values(), strict=True):
        weights = run.case.mission().model.in_time(run.samples[:, 2], np.array([step]))[:, 0]
        shown = np.argsort(weights)[np.sum(weights == 0) :]
        for axes in column:
            style = {**_SAMPLE, "linewidths": 0.4, "cmap": "gray"}
            axes.scatter(*run.samples[shown, :2].T, 20, weights[shown], vmin=0, vmax=1, **style)
    return figure


def variances(runs: dict[str, Run], title: str) -> Figure:
    """Return figure 6 or 8: the average variance as samples come in, and its conditional part."""
    figure = new_figure(10.5, 4.0)
    figure.suptitle(title)
    panels = figure.subplots(1, 2, sharex=True)
    for (name, run), colour in zip(runs.items(), COLOURS, strict=True):
        steps = np.arange(1, run.case.steps + 1)
        for axes, curve in zip(panels, (run.variances, run.conditional), strict=True):
            axes.plot(steps, curve, color=colour, label=name, linewidth=1.8)
    labels = ("average posterior variance, A", "average conditional variance, A / sigma mean")
    for axes, label in zip(panels, labels, strict=True):
        finish_chart(axes, legend=axes is panels[1], xlabel="steps sampled, k", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
