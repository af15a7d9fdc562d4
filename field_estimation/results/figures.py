"""map.png: the truth where it is known, the estimate and its uncertainty, at the last step."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from field_estimation.geometry import Array
from field_estimation.results import view
from field_estimation.results.result import Result

_INK, _MUTED, _CELL = "#17212b", "#5b6773", "#4cc9e0"
_DPI = 130
#: Inches: round the figure, above and below a panel, and between panels.
_MARGIN, _HEADER, _ABOVE, _BELOW, _GAP = 0.95, 0.85, 0.4, 1.0, 0.45


def write_map_figure(result: Result, path: Path) -> None:
    """Write the map as a PNG."""
    map_figure(result).savefig(path, format="png", dpi=_DPI, facecolor="white")


def map_figure(result: Result) -> Figure:
    """Return the figure, in the mission file's coordinates. Truth and estimate share a scale."""
    final, area = result.final, result.mission.area
    deviation = np.sqrt(final.map.variance)
    values = (view.VALUE_COLOURS, view.limits(final.truth, final.map.mean))
    deviations = (view.DEVIATION_COLOURS, view.limits(deviation, np.zeros(1)))
    panels = [
        ("Estimate", "posterior mean", final.map.mean, *values),
        ("Uncertainty", "standard deviation", deviation, *deviations),
    ]
    if final.truth is not None:
        panels.insert(0, ("Truth", "the simulated field", final.truth, *values))

    figure, slots = _lay_out(len(panels), view.panel_aspect(area), view.is_stacked(area))
    for (axes, bar), (title, detail, data, colours, scale) in zip(slots, panels, strict=True):
        _draw_image(axes, result, data, colours, scale)
        figure.colorbar(axes.images[0], cax=bar, orientation="horizontal", ticks=MaxNLocator(5))
        bar.spines[:].set_visible(False)
        bar.set_xlabel(detail, color=_MUTED, fontsize=9, labelpad=2)
        bar.tick_params(colors=_MUTED, labelsize=8, length=2)
        axes.set_title(title, loc="left", color=_INK, fontsize=12, fontweight="bold")
    _draw_stations(slots[-1][0], result)
    _draw_samples(slots[-1][0], result)
    _draw_paths(slots[-2][0], result)
    _draw_samples(slots[-2][0], result)
    _write_header(figure, result)
    return figure


def _lay_out(count: int, aspect: float, stacked: bool) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Return a figure, and for each panel the axes of its map and of its colour bar."""
    width = 10.0 if stacked else min(4.2, 5.5 * aspect)
    height = width / aspect
    rows, columns = (count, 1) if stacked else (1, count)
    across = max(2 * _MARGIN + columns * (width + _GAP) - _GAP - 0.5, 9.0)
    up = _HEADER + rows * (_ABOVE + height + _BELOW)
    figure = Figure(figsize=(across, up))
    FigureCanvasAgg(figure)
    slots = []
    for row, column in np.ndindex(rows, columns):
        left = _MARGIN + column * (across - 2 * _MARGIN + 0.5 + _GAP) / columns
        bottom = up - _HEADER - (row + 1) * (_ABOVE + height) - row * _BELOW
        axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
        bar = (left / across, (bottom - 0.48) / up, min(width, 4.2) / across, 0.1 / up)
        axes.tick_params(colors=_MUTED, labelsize=8, length=2, labelleft=column == 0)
        axes.spines[:].set_visible(False)
        axes.xaxis.set_major_locator(
            MaxNLocator(int(width * 1.3), steps=[1, 2, 5, 10], min_n_ticks=1)
        )
        axes.yaxis.set_major_locator(MaxNLocator(max(int(height * 2), 2), steps=[1, 2, 5, 10]))
        axes.ticklabel_format(style="plain", useOffset=False)
        slots.append((axes, figure.add_axes(bar)))
    return figure, slots


def _draw_image(
    axes: Axes, result: Result, values: Array, colours: str, scale: tuple[float, float]
) -> None:
    grid, area, origin = result.final.grid, result.mission.area, result.mission.origin
    (left, bottom), (width, height) = area.low + origin, area.size
    outline = np.array(area.shape.exterior.coords) + origin
    edge = Polygon(outline, fill=False, edgecolor=_INK, linewidth=0.8, clip_on=False, zorder=2)
    axes.add_patch(edge)
    right, top = left + len(grid.x) * grid.resolution, bottom + len(grid.y) * grid.resolution
    axes.imshow(
        values[view.nearest_inside(grid)],
        cmap=colours,
        vmin=scale[0],
        vmax=scale[1],
        origin="lower",
        extent=(left, right, bottom, top),
        aspect="auto",
        interpolation="bilinear",
    ).set_clip_path(edge)
    axes.set(xlim=(left, left + width), ylim=(bottom, bottom + height))


def _draw_paths(axes: Axes, result: Result) -> None:
    width = float(np.clip(25 / np.sqrt(result.usable + 1), 0.4, 1.3))
    halo = [withStroke(linewidth=1.9 * width, foreground=_INK, alpha=0.55)]
    since = result.mission.schedule.due(result.final.step - view.TRAIL)
    for index, rows in enumerate(view.paths(result.record).values()):
        shown = rows[:, 0] >= since
        shown[-1:] = True  # a robot that stopped long ago is still there
        x, y = (rows[shown, 1:] + result.mission.origin).T
        colour = view.robot_colour(index)
        axes.plot(x, y, color=colour, linewidth=width, path_effects=halo, zorder=3)
        axes.plot(x[-1:], y[-1:], "o", ms=8, mfc=colour, mec=_INK, clip_on=False, zorder=6)


def _draw_samples(axes: Axes, result: Result) -> None:
    points = [(s.x, s.y) for s in result.record.samples if np.isfinite(s.value)]
    x, y = (np.reshape(points, (-1, 2)) + result.mission.origin).T
    size = float(np.clip(40 / np.sqrt(len(points) + 1), 1.0, 3.2))
    axes.plot(x, y, "o", ms=size, mfc="white", mec=_INK, mew=size / 8, zorder=4)


def _draw_stations(axes: Axes, result: Result) -> None:
    origin = result.mission.origin
    stations = view.running_stations(result.record).values()
    for position, cell in stations:
        axes.add_patch(Polygon(cell + origin, fill=False, edgecolor=_CELL, linewidth=0.8))
        axes.plot(*(position + origin), "^", ms=9, mfc="#7fe7ff", mec=_INK, zorder=5)


def _write_header(figure: Figure, result: Result) -> None:
    final, mission, record = result.final, result.mission, result.record
    stations = len(view.running_stations(record))
    title = (
        f"{view.counted(len(mission.robots.names), 'robot')}, "
        f"{view.counted(result.usable, 'sample')}: "
        + (f"RMSE {view.number(final.rmse)}, " if final.rmse is not None else "")
        + f"predicted error {view.number(final.predicted_error)}"
    )
    detail = (
        f"Strategy {mission.strategy}, step {record.last_step} of {mission.schedule.steps}. "
        f"Lines are paths{', triangles stations' if stations else ''} and dots samples. "
        "Axes in metres."
    )
    notes = f"{view.stretch_note(mission.area)} {view.trail_note(record.last_step)}".strip()
    across, up = figure.get_size_inches()
    figure.text(_MARGIN / across, 1 - 0.42 / up, title, color=_INK, fontsize=15, fontweight="bold")
    figure.text(_MARGIN / across, 1 - 0.68 / up, detail, color=_MUTED, fontsize=9)
    figure.text(_MARGIN / across, 1 - 0.86 / up, notes, color=_MUTED, fontsize=9)
