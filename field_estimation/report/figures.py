"""map.png: the truth where it is known, the estimate and its uncertainty, at the last step."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.plotting import patch_from_polygon

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid, parts_of
from field_estimation.report import style
from field_estimation.results.answer import Answer
from field_estimation.results.answers.sketch import Sketch
from field_estimation.results.answers.wording import answer_lines
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot

INK, _MUTED, _CELL, _REJECTED = "#17212b", "#5b6773", "#4cc9e0", "#ff3b30"
_DPI = 130
#: Inches: round the figure, above and below a panel, and between panels.
_MARGIN, _HEADER, _ABOVE, _BELOW, _GAP = 0.95, 0.85, 0.4, 1.0, 0.45
#: Inches from one line of notes to the next.
_LINE = 0.18


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure as a PNG."""
    with warnings.catch_warnings():
        # A column's name may be in any script, and a box for a letter costs the map nothing.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, format="png", dpi=_DPI, facecolor="white")


def draw_map(
    map_data: MapData,
    final: Snapshot,
    answer: Answer,
    header: Sequence[str],
    stations: Iterable[tuple[Array, Array]] = (),
    since: float = -np.inf,
    obstacles: Sequence[tuple[Array, bool]] = (),
) -> Figure:
    """Return the figure, in the user's coordinates. Truth and estimate share a scale.

    `header` is a title and two lines of notes. An objective's `answer` goes above them. Paths
    start at the time `since`. `obstacles` are the points of each, and whether it is still there.
    """
    area = map_data.area
    low, high = area.low + map_data.origin, area.low + map_data.origin + area.size
    deviation = np.sqrt(final.map.variance)
    values = (style.VALUE_COLOURS, style.limits(final.truth, final.map.mean))
    deviations = (style.DEVIATION_COLOURS, style.limits(deviation, np.zeros(1)))
    panels = [
        ("Estimate", "posterior mean", final.map.mean, *values),
        ("Uncertainty", "standard deviation", deviation, *deviations),
    ]
    if final.truth is not None:
        panels.insert(0, ("Truth", "the simulated field", final.truth, *values))

    if len(map_data.prior):
        header = (*header[:-1], f"{header[-1]} Green dots are the prior's readings.".strip())
    if map_data.crossed_out:
        header = (*header[:-1], f"{header[-1]} Red crosses are rejected readings.".strip())
    if words := answer_lines(answer.summary):
        sure = " ".join(words[1:])
        header = (words[0], sure, style.answer_note(answer.objective), f"{header[0]}.", *header[1:])
    figure, slots = _lay_out(len(panels), area, len(header))
    for (axes, bar), (title, detail, data, colours, scale) in zip(slots, panels, strict=True):
        image = draw_image(axes, low, final.grid, data, colours)
        edge = draw_ground(axes, area.shape, map_data.origin, fc="none", ec=INK, lw=0.6, zorder=2)
        edge.set_clip_on(False)
        image.set(clim=scale, clip_path=edge)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        figure.colorbar(image, cax=bar, orientation="horizontal", ticks=MaxNLocator(5))
        bar.spines[:].set_visible(False)
        bar.set_xlabel(detail, color=_MUTED, fontsize=9, labelpad=2)
        bar.tick_params(colors=_MUTED, labelsize=8, length=2)
        axes.set_title(title, loc="left", color=INK, fontsize=12, fontweight="bold")
    x, y = (map_data.earlier[:, :2] + map_data.origin).T
    slots[-1][0].plot(x, y, "s", ms=2, mfc=style.PRIOR_COLOUR, mew=0, zorder=3.5)
    _draw_stations(slots[-1][0], stations, map_data.origin)
    _draw_samples(slots[-1][0], map_data)
    _draw_paths(slots[-2][0], map_data, since)
    if not map_data.readings:  # which would cover the paths
        _draw_samples(slots[-2][0], map_data)
    for axes, _ in slots[-2:]:
        for points, there in obstacles:
            x, y = (points + map_data.origin).T
            colour = style.OBSTACLE_COLOUR if there else "#c8ced4"
            axes.plot(x, y, "s", ms=3.5, mfc=colour, mec=INK, mew=0.4, zorder=4.5)
    _draw_rejected(slots[-2][0], map_data)
    found, true = answer.sketches()
    _draw_sketch(slots[-2][0], found, map_data.origin)
    if final.truth is not None:
        _draw_sketch(slots[0][0], true, map_data.origin)
    _write_header(figure, *header)
    return figure


def _lay_out(count: int, area: Area, lines: int) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Return a figure with `lines` of header, and each panel's axes of map and colour bar."""
    aspect, stacked = style.panel_aspect(area), style.is_stacked(area)
    header = _HEADER + _LINE * (lines - 3)
    width = 10.0 if stacked else min(4.2, 5.5 * aspect)
    height = width / aspect
    rows, columns = (count, 1) if stacked else (1, count)
    across = max(2 * _MARGIN + columns * (width + _GAP) - _GAP - 0.5, 9.0)
    up = header + rows * (_ABOVE + height + _BELOW)
    figure = Figure(figsize=(across, up))
    FigureCanvasAgg(figure)
    slots = []
    for row, column in np.ndindex(rows, columns):
        left = _MARGIN + column * (across - 2 * _MARGIN + 0.5 + _GAP) / columns
        bottom = up - header - (row + 1) * (_ABOVE + height) - row * _BELOW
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


def draw_image(axes: Axes, corner: Array, grid: Grid, values: Array, colours: str) -> AxesImage:
    """Draw a value at each of `grid.points`, from a lower left `corner`. Clip it to the area."""
    right, top = corner + np.array([len(grid.x), len(grid.y)]) * grid.resolution
    return axes.imshow(
        values[style.nearest_inside(grid)],
        cmap=colours,
        origin="lower",
        extent=(corner[0], right, corner[1], top),
        aspect="auto",
        interpolation="bilinear",
    )


def draw_ground(axes: Axes, shape: shapely.Geometry, origin: Array, **look: object) -> Patch:
    """Draw the polygons in a shape, moved by `origin`, with matplotlib's `look`."""
    moved = shapely.transform(shapely.MultiPolygon(parts_of(shape)), lambda points: points + origin)
    # matplotlib leaves a hole empty only if it runs against its outline, which this ensures.
    return axes.add_patch(patch_from_polygon(shapely.normalize(moved), **look))


def _draw_sketch(axes: Axes, sketch: Sketch, origin: Array) -> None:
    colour, halo = style.ANSWER_COLOUR, [withStroke(linewidth=2.8, foreground="white")]
    if sketch.doubt.area:
        draw_ground(axes, sketch.doubt, origin, fc="white", ec="none", alpha=0.45, zorder=2.5)
    if sketch.outline.area:
        look = {"fc": "none", "ec": colour, "lw": 1.5, "path_effects": halo, "zorder": 5}
        draw_ground(axes, sketch.outline, origin, **look)
    for rank, (x, y) in enumerate(sketch.peaks + origin):
        size, fill, edge = (8, "white", colour) if rank else (11, colour, "white")
        axes.plot(x, y, "P", ms=size, mfc=fill, mec=edge, mew=1, clip_on=False, zorder=7)


def _draw_paths(axes: Axes, map_data: MapData, since: float) -> None:
    width = float(np.clip(25 / np.sqrt(len(map_data.samples.values) + 1), 0.4, 1.3))
    halo = [withStroke(linewidth=1.9 * width, foreground=INK, alpha=0.55)]
    for index, rows in enumerate(map_data.paths.values()):
        shown = rows[:, 0] >= since
        shown[-1:] = True  # a robot that stopped long ago is still there
        x, y = (rows[shown, 1:] + map_data.origin).T
        colour = style.robot_colour(index)
        axes.plot(x, y, color=colour, linewidth=width, path_effects=halo, zorder=3)
        axes.plot(x[-1:], y[-1:], "o", ms=8, mfc=colour, mec=INK, clip_on=False, zorder=6)


def _draw_samples(axes: Axes, map_data: MapData) -> None:
    dots = map_data.some_readings(style.MOST_READINGS) if map_data.readings else map_data.samples
    points = dots.points[np.isfinite(dots.values)]
    x, y = (points + map_data.origin).T
    size = float(np.clip(40 / np.sqrt(len(points) + 1), 1.0, 3.2))
    axes.plot(x, y, "o", ms=size, mfc="white", mec=INK, mew=size / 8 * (size > 1), zorder=4)


def _draw_rejected(axes: Axes, map_data: MapData) -> None:
    if crosses := [(each.x, each.y) for each in map_data.crossed_out]:
        size = float(np.clip(40 / np.sqrt(len(crosses)), 4, 8))
        axes.plot(
            *np.transpose(crosses), "X", ms=size, mfc=_REJECTED, mec="white", mew=0.5, zorder=5
        )


def _draw_stations(axes: Axes, stations: Iterable[tuple[Array, Array]], origin: Array) -> None:
    for position, cell in stations:
        border = axes.add_patch(Polygon(cell + origin, fill=False, edgecolor=_CELL, linewidth=0.8))
        border.set_clip_path(axes.images[0].get_clip_path())
        axes.plot(*(position + origin), "^", ms=9, mfc="#7fe7ff", mec=INK, zorder=5)


def _write_header(figure: Figure, title: str, *notes: str) -> None:
    across, up = figure.get_size_inches()
    # Without parse_math=False, a name between dollar signs would be read as a formula.
    write = partial(figure.text, _MARGIN / across, parse_math=False)
    written = write(1 - 0.42 / up, title, color=INK, fontsize=15, fontweight="bold")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        width = written.get_window_extent().width / figure.dpi
    written.set_fontsize(15 * min((across - _MARGIN - _GAP) / max(width, 1.0), 1.0))
    for line, note in enumerate(notes):
        write(1 - (0.68 + line * _LINE) / up, note, color=_MUTED, fontsize=9)
