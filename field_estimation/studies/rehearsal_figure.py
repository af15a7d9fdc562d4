"""check.png: the site as the fleet starts, the doubt that will be left, and how it falls."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from field_estimation.mission.reach import unreachable
from field_estimation.model.kernels import distances
from field_estimation.report import style
from field_estimation.report.figures import INK, draw_ground, draw_image
from field_estimation.results.fleet_view import paths, running_stations
from field_estimation.studies.place_figure import BLUE, ORANGE
from field_estimation.studies.rehearsal import Forecast
from field_estimation.studies.study import new_figure
from field_estimation.wording import counted

_TINTS = ("#dcecf7", "#fdeedb", "#e2f3e0", "#efe4f5", "#fbf6d4", "#e3f4f3")
_GREY, _RED = "#7b8794", "#d1352b"


def draw_forecast(forecast: Forecast) -> Figure:
    """Return the figure, in the user's coordinates."""
    mission = forecast.mission
    aspect = style.panel_aspect(mission.area)
    height = float(np.clip(5.0 / aspect, 1.2, 6.0))
    figure = new_figure(12, height + 4.4)
    panels = figure.subplot_mosaic("ab;cc", height_ratios=[height, 2.2])
    _draw_site(panels["a"], forecast)
    _draw_deviation(panels["b"], forecast)
    _draw_curves(panels["c"], forecast)
    for axes in (panels["a"], panels["b"]):
        east, north = ("east", "north") if mission.projection else ("x", "y")
        axes.set(xlabel=f"{east} (m)", ylabel=f"{north} (m)", box_aspect=1 / aspect)
        axes.ticklabel_format(style="plain", useOffset=False)
    panels["b"].set(xlim=panels["a"].get_xlim(), ylim=panels["a"].get_ylim())
    fleet = f"{counted(len(mission.robots.names), 'robot')}, {mission.strategy}"
    basis = "a guess at the model" if mission.unknown else "the mission's model"
    title = f"{mission.name}: {fleet}. Predicted from {basis}. {style.stretch_note(mission.area)}"
    figure.suptitle(title, color=INK, fontweight="bold", parse_math=False)
    return figure


def _draw_site(axes: Axes, forecast: Forecast) -> None:
    mission, stations = forecast.mission, running_stations(forecast.record)
    shape, origin = mission.area.shape, mission.origin
    draw_ground(axes, shape, origin, fc="none", ec=INK, lw=1.2, zorder=2)
    for index, (_, corners) in enumerate(stations.values()):
        cell, label = shapely.Polygon(corners) & shape, "_" * bool(index) + "station's cell"
        draw_ground(
            axes, cell, origin, fc=_TINTS[index % len(_TINTS)], ec=_GREY, lw=0.6, label=label
        )
    if parts := unreachable(mission.area, mission.robots):
        lost = shapely.MultiPolygon(parts)
        draw_ground(
            axes, lost, origin, fc="none", ec=_RED, hatch="////", lw=0.6, label="out of reach"
        )
    posts = np.reshape([position for position, _ in stations.values()], (-1, 2)) + origin
    starts = mission.robots.starts + origin
    agents = np.vstack([posts, starts])
    first, second = np.nonzero(np.triu(distances(agents, agents) <= mission.radio.range, 1))
    if len(first):
        links = LineCollection(list(np.stack([agents[first], agents[second]], axis=1)))
        links.set(color=BLUE, lw=np.where(second < len(posts), 1.6, 0.5), alpha=0.6)
        axes.add_collection(links).set_label("radio link")
    axes.plot(*posts.T, "^", ms=9, mfc=BLUE, mec=INK, zorder=4, label="station")
    axes.plot(*starts.T, "o", ms=7, mfc=ORANGE, mec=INK, zorder=4, label="start")
    axes.margins(0.02)
    axes.set_title("At the start", loc="left", pad=22)
    axes.legend(loc=(0, 1.01), ncols=5, frameon=False, fontsize=8, borderpad=0, columnspacing=1)


def _draw_deviation(axes: Axes, forecast: Forecast) -> None:
    mission, last = forecast.mission, forecast.record.last_step
    grid, origin, deviation = mission.grid, mission.origin, forecast.deviation(last)
    image = draw_image(axes, mission.area.low + origin, grid, deviation, style.DEVIATION_COLOURS)
    image.set_clim(0)
    image.set_clip_path(draw_ground(axes, mission.area.shape, origin, fc="none", ec=INK, lw=1.2))
    axes.figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.03, 1)), label=_unit(forecast))
    for index, rows in enumerate(paths(forecast.record).values()):
        axes.plot(*(rows[:, 1:] + origin).T, color=style.robot_colour(index), lw=0.9)
    axes.set_title(f"After step {last}, with the rehearsal's paths", loc="left", pad=22)


def _draw_curves(axes: Axes, forecast: Forecast) -> None:
    steps, mean, worst = np.transpose([(o.step, o.mean, o.worst) for o in forecast.by_step()])
    axes.plot(steps, worst, "o-", ms=3, color=ORANGE, label="worst")
    axes.plot(steps, mean, "o-", ms=3, color=BLUE, label="mean")
    if forecast.target:
        axes.axhline(forecast.target, color=_GREY, ls="--", label="target")
    # Until the samples fix a trend, the deviation is so large that it would flatten the rest.
    top = max(min(worst.max(), 3 * np.median(worst)), forecast.target)
    axes.set(xlabel="step", ylabel=_unit(forecast), xlim=(0, None), ylim=(0, 1.08 * top or 1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, ncols=3, loc="lower left")


def _unit(forecast: Forecast) -> str:
    return "deviation / the field's" if forecast.relative else "standard deviation"
