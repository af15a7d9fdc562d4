"""A picture of placed sensors: their cells, and the discs that cover or pack the area."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, Polygon

from field_estimation.geometry import Array, voronoi
from field_estimation.model.design.multicenter import covering_radius, packing_radius
from field_estimation.report.figures import INK
from field_estimation.wording import counted

BLUE, ORANGE = "#1f77b4", "#e07b00"


def draw_placement(
    axes: Axes, corners: Array, sites: Array, by: str, paths: Array | None = None
) -> None:
    """Draw sensors in a convex area. `paths`, shape (steps, sensors, 2), is how they got there."""
    kind, measure = (
        ("covering", covering_radius) if by == "circumcenter" else ("packing", packing_radius)
    )
    radius = measure(corners, sites)
    for index, (site, cell) in enumerate(zip(sites, voronoi.cells(corners, sites), strict=True)):
        hidden = "_" * bool(index)  # one of each is enough for the legend
        disc = Circle(site, radius, fc=to_rgba(BLUE, 0.13), ec=to_rgba(BLUE, 0.6), lw=0.8)
        axes.add_patch(disc).set_label(f"{hidden}{kind} disc")
        axes.plot(*np.vstack([cell, cell[:1]]).T, color="#7b8794", lw=0.8, label=f"{hidden}cell")
        if paths is not None:
            x, y = paths[:, index].T
            (line,) = axes.plot(x, y, "o-", color=ORANGE, lw=1.3, ms=4, mfc="white", markevery=[0])
            line.set_label(f"{hidden}start and path")
    axes.add_patch(Polygon(corners, fill=False, edgecolor=INK, linewidth=1.5, zorder=3))
    size = float(np.clip(30 / np.sqrt(len(sites)), 2, 7))
    axes.plot(*sites.T, "o", color=INK, ms=size, zorder=4, label="sensor")
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(f"{counted(len(sites), 'sensor')} by {by}: {kind} radius {radius:.4g} m", pad=24)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 0.99), ncols=4, frameon=False, fontsize=9)
