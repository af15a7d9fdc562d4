"""The area of a survey's map: given, or taken from the samples."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid
from field_estimation.mission.build import fill_map
from field_estimation.mission.site import build_site

#: The margin round the samples, and the least width of the area, as shares of their extent.
_MARGIN, _WIDTH = 0.03, 0.2


def area_of(
    section: Mapping[str, Any] | None, survey: Survey, length: float
) -> tuple[Area, list[str]]:
    """Return the area of a mission's section, or with none, that round the samples, and notes."""
    if section is None:
        return around(survey.points, length), []
    site = build_site(section, lambda _: survey.points, survey.projection)
    if site.projection and not survey.projection:
        name = section.get("file", "area.polygon")
        raise InputError(f"{name}: the survey has no latitude and longitude. Give x and y.")
    return site.area, site.section.get("notes", [])


def around(points: Array, length: float) -> Area:
    """Return the convex hull with a margin, which is wider round points that are near a line.

    Points at one place get a square that reaches `length` from them.
    """
    extent = float(np.hypot(*np.ptp(points, axis=0)))
    hull = shapely.multipoints(points).convex_hull
    if extent < 1e-3:
        margin, shape = length, hull.centroid.buffer(length, cap_style="square")
    else:
        width = 2 * hull.area / hull.length
        margin = max(_MARGIN * extent, (_WIDTH * extent - width) / 2)
        shape = hull.buffer(margin, quad_segs=3).simplify(margin / 8)
    digits = min(2 - math.floor(math.log10(margin)), 6)
    return Area.from_corners(np.round(shape.exterior.coords[:-1], digits))


def grid_of(section: dict[str, Any], area: Area) -> Grid:
    """Return the grid of a mission's `map` section, and fill in its resolution."""
    fill_map(section, area)
    grid = area.grid(section["resolution"])
    if not grid.inside.any():
        raise InputError("map.resolution is so coarse that no pixel is in the area. Lower it.")
    return grid
