"""The paper's figures, from trials."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from field_estimation.geometry import voronoi
from field_estimation.simulation.fields.true_field import true_field
from field_estimation.studies.papers.charts import COLOURS, finish_chart
from field_estimation.studies.papers.kdice import trials
from field_estimation.studies.papers.kdice.trials import Case, Trial, decibels
from field_estimation.studies.study import new_figure

Trials = Mapping[Case, list[Trial]]
_ERROR = "mean squared error of the robots' own maps (dB)"
_AXIS = np.linspace(0, 1, 61)


def learning_curves(done: Trials, cases: Sequence[Case]) -> Figure:
    """Return the error against the iteration, for cases of one setting (figures 1, 2 and 6)."""
    figure = new_figure(7.5, 4.8)
    axes = figure.add_subplot()
    for case, colour in zip(cases, COLOURS, strict=False):
        runs, steps = done[case], sorted(done[case][0].errors)
        each = np.array([[decibels([run], step) for step in steps] for run in runs])
        axes.fill_between(steps, each.min(0), each.max(0), color=colour, alpha=0.12, linewidth=0)
        axes.plot(steps, [decibels(runs, step) for step in steps], color=colour, label=case.variant)
    title = f"J = {case.robots}, M = {case.sources}: mean and range over seeds (n = {len(runs)})"
    finish_chart(axes, title=title, xlabel="iteration", ylabel=_ERROR, xlim=(0, steps[-1]))
    return figure


def reconstruction(trial: Trial) -> Figure:
    """Return the true field beside one robot's map, as surfaces and as contours (figure 3)."""
    mission, (x, y) = trial.job.mission(), np.meshgrid(_AXIS, _AXIS)
    truth = true_field(mission).on_grid(_AXIS, _AXIS, 0.0)
    own = trial.last_map.at(mission.model, np.column_stack([x.ravel(), y.ravel()]))
    panels = {"The true field": truth, "The map of robot_1": own.reshape(x.shape)}
    low, high = min(own.min(), 0.0), max(own.max(), truth.max())
    figure = new_figure(9.5, 8.5)
    figure.suptitle(f"{trial.job.case.variant} after {trial.job.iterations} iterations")
    flat = []
    for column, (title, z) in enumerate(panels.items(), 1):
        solid = figure.add_subplot(2, 2, column, projection="3d", computed_zorder=False)
        solid.plot_surface(x, y, z, cmap="viridis", vmin=low, vmax=high, rcount=61, ccount=61)
        solid.plot(*trial.places[-1].T, trial.readings, "o", color="red", mfc="none", zorder=9)
        solid.set(title=title, xlabel="x (m)", ylabel="y (m)", zlabel="field", zlim=(low, high))
        axes = figure.add_subplot(2, 2, column + 2)
        filled = axes.contourf(x, y, z, np.linspace(low, high, 17), cmap="viridis")
        axes.plot(*trial.places[-1].T, "o", color="red", mfc="none", label="robots")
        _finish_plan(axes, trial)
        flat.append(axes)
    figure.colorbar(filled, ax=flat, label="field", format="%.1f", shrink=0.8)
    return figure


def trajectories(trial: Trial) -> Figure:
    """Return the robots' paths and their last Voronoi cells (figure 4)."""
    mission, figure = trial.job.mission(), new_figure(6.5, 6.5)
    axes = figure.add_subplot()
    truth = true_field(mission).on_grid(_AXIS, _AXIS, 0.0)
    axes.contourf(_AXIS, _AXIS, truth, 12, cmap="Oranges", alpha=0.45)
    for cell in voronoi.cells(mission.area.corners, trial.places[-1]):
        axes.fill(*cell.T, fill=False, edgecolor="#777777", linewidth=0.7)
    axes.plot(trial.places[..., 0], trial.places[..., 1], color=COLOURS[1], linewidth=1)
    axes.plot(*trial.places[0].T, ".", color=COLOURS[1], label="starts")
    axes.plot(*trial.places[-1].T, "o", color="red", mfc="white", label="ends")
    axes.set_title(f"{trial.job.case.variant}: paths, and the last Voronoi cells")
    _finish_plan(axes, trial)
    return figure


def fleet_sizes(done: Trials, sizes: Sequence[int], iterations: Sequence[int]) -> Figure:
    """Return the error against the number of robots, early and late (figure 5)."""
    figure = new_figure(7.5, 4.8)
    axes = figure.add_subplot()
    for variant, colour in zip((trials.STATIC, trials.MOVING), COLOURS, strict=False):
        for step, style in zip(iterations, ("o--", "s-"), strict=True):
            errors = [decibels(done[Case(variant, size, 2)], step) for size in sizes]
            axes.plot(sizes, errors, style, color=colour, label=f"{variant}, {step} iterations")
    finish_chart(axes, title="More robots, M = 2", xlabel="robots J", ylabel=_ERROR, xticks=sizes)
    return figure


def _finish_plan(axes: Axes, trial: Trial) -> None:
    sources = trials.SOURCES[trial.job.case.sources]
    axes.plot(*sources[:, :2].T, "x", color="black", markersize=9, mew=2, label="sources")
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=(0, 1), ylim=(0, 1), aspect="equal")
    axes.legend(loc="upper left")
