"""A true field from a grid: laid on the mission's ground, with its gaps filled.

A grid is never resampled. Each point is taken to the grid's own coordinates, and looked up there.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.crs import DEGREES, converter, crs_of
from field_estimation.formats.rasters.raster import Raster
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission

#: Takes x and y in the working frame to a grid's own.
Lookup = Callable[[Array, Array], tuple[Array, Array]]
#: The most of the area that may have no data.
_MOST_MISSING = 0.5
#: Gaps are filled in the area's box, widened by so many cells.
_MARGIN = 5
_MOST_RIM = 20_000


class GridField:
    """A static field, interpolated bilinearly in a raster, and level beyond its edge."""

    def __init__(self, raster: Raster, origin: Array, lookup: Lookup | None = None) -> None:
        """Bring the raster into the working frame: by its `origin`, or else by `lookup`."""
        self._lookup = lookup
        self.x, self.y = np.round(raster.x - origin[0], 7), np.round(raster.y - origin[1], 7)
        self._values = raster.values

    def __call__(self, points: Array, time: float | Array) -> Array:
        """Return the field at `points`, shape (n, 2)."""
        return self._interpolate(points[:, 0], points[:, 1])

    def on_grid(self, x: Array, y: Array, time: float) -> Array:
        """Return the field at every pair of `x` and `y`, shape (len(y), len(x))."""
        return self._interpolate(x[None], y[:, None])

    def _interpolate(self, x: Array, y: Array) -> Array:
        if self._lookup:
            x, y = self._lookup(*np.broadcast_arrays(x, y))
        column, row = (
            np.interp(at, axis, np.arange(len(axis))) for at, axis in ((x, self.x), (y, self.y))
        )
        left, below = np.floor(column).astype(int), np.floor(row).astype(int)
        right, above = np.ceil(column).astype(int), np.ceil(row).astype(int)
        u, v, z = column - left, row - below, self._values
        lower = (1 - u) * z[below, left] + u * z[below, right]
        upper = (1 - u) * z[above, left] + u * z[above, right]
        return (1 - v) * lower + v * upper


def grid_field(mission: Mission) -> tuple[GridField, list[str]]:
    """Return the field in the mission's `field.file`, and warnings on it."""
    from field_estimation.formats.rasters.read import read_raster

    section = mission.document["field"]
    raster = read_raster(section["file"], section.get("column"))
    try:
        raster, lookup = _placed(replace(raster, crs=section.get("crs", raster.crs)), mission)
        reach = _reach(mission, lookup)
        if problem := _uncovered(raster, reach):
            cure = "Shrink the area."
            if mission.projection and not lookup:
                cure = "Shrink the area, or name the grid's frame, as in field.crs: EPSG:32632."
            raise InputError(f"{problem}. {cure}")
        origin = np.zeros(2) if lookup else mission.origin
        points = mission.grid.points
        blank = replace(raster, values=np.isnan(raster.values).astype(np.float32))
        gaps = points[GridField(blank, origin, lookup)(points, 0.0) > 0.5] + mission.origin
        share, notes = len(gaps) / len(points), list(raster.notes)
        if share > _MOST_MISSING:
            raise InputError(
                f"has no data for {share:.0%} of the area, as near ({gaps[0, 0]:.10g}, "
                f"{gaps[0, 1]:.10g}). Fill the gaps, or shrink the area."
            )
    except InputError as error:
        raise InputError(f"field.file: {section['file']} {error}") from error
    if len(gaps):
        notes.append(
            f"It has no data for {100 * share:.2g}% of the area, as near ({gaps[0, 0]:.10g}, "
            f"{gaps[0, 1]:.10g}). The truth there is interpolated from the cells around."
        )
    warning = f"field.file ({Path(section['file']).name}): {' '.join(notes)}"
    return GridField(_filled(raster, reach), origin, lookup), [warning] * bool(notes)


def _placed(raster: Raster, mission: Mission) -> tuple[Raster, Lookup | None]:
    """Return a raster and its lookup, which is None if it is in the mission's own metres."""
    if mission.projection is None:
        if raster.crs is None:
            return raster, None
        if (system := crs_of(raster.crs)).is_geographic:
            raise InputError(
                "is in latitude and longitude, but the area is in metres. Give the area in "
                "degrees too, or the grid in metres."
            )
        unit = system.axis_info[0].unit_conversion_factor
        return replace(raster, x=raster.x * unit, y=raster.y * unit), None
    if raster.crs:
        return raster, _by_system(raster, raster.crs, mission)
    if raster.ties is not None:
        return raster, _by_ties(raster, raster.ties, mission)
    if _uncovered(raster, _reach(mission, None)) and np.abs(raster.y).max() <= 90:
        lookup = _by_system(raster, DEGREES, mission)
        if not _uncovered(raster, _reach(mission, lookup)):
            note = "It names no frame, and was read as longitude and latitude."
            return replace(raster, notes=(*raster.notes, note)), lookup
    return raster, None


def _by_system(raster: Raster, crs: str, mission: Mission) -> Lookup:
    projection, convert = mission.projection, converter(DEGREES, crs)
    middle = raster.x.mean() if crs_of(crs).is_geographic else None

    def lookup(x: Array, y: Array) -> tuple[Array, Array]:
        assert projection
        degrees = projection.to_degrees(np.column_stack([x.ravel(), y.ravel()]) + mission.origin)
        east, north = np.reshape(convert(*degrees.T.tolist()), (2, *x.shape))
        if middle is not None:  # some grids count longitude from 0 to 360
            east = east + 360 * np.round((middle - east) / 360)
        return east, north

    return lookup


def _by_ties(raster: Raster, ties: Array, mission: Mission) -> Lookup | None:
    """Return the lookup of a table whose metres are of another origin than the mission's."""
    assert mission.projection
    ties = ties[:: len(ties) // 1000 + 1]
    local = mission.projection.to_local(ties[:, 3], ties[:, 2])
    if (
        not np.isfinite(local).all()
        or np.abs(local - ties[:, :2]).max() < np.diff(raster.x).min() / 2
    ):
        return None
    terms = np.column_stack([local - mission.origin, np.ones(len(local))])
    (a, d), (b, e), (c, f) = np.linalg.lstsq(terms, ties[:, :2], rcond=None)[0]
    return lambda x, y: (a * x + b * y + c, d * x + e * y + f)


def _reach(mission: Mission, lookup: Lookup | None) -> Array:
    """Return the least and the greatest (x, y) of the area, in a raster's coordinates."""
    edge = mission.area.shape.exterior.segmentize(mission.area.size.max() / 20)
    corners = shapely.get_coordinates(edge)
    corners = np.column_stack(lookup(*corners.T)) if lookup else corners + mission.origin
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _uncovered(raster: Raster, reach: Array) -> str:
    """Return a phrase on where the area leaves a raster, or ""."""
    for name, axis, (low, high) in zip("xy", (raster.x, raster.y), reach.T, strict=True):
        # A raster's values stand for whole pixels, so it reaches half a pixel past its points.
        slack = 0.501 * np.diff(axis).max()
        if not axis[0] - slack <= low <= high <= axis[-1] + slack:
            return (
                f"covers {name} from {axis[0]:.10g} to {axis[-1]:.10g}, but the area runs from "
                f"{low:.10g} to {high:.10g}"
            )
    return ""


def _filled(raster: Raster, reach: Array) -> Raster:
    """Return a raster with its gaps near the area filled: linearly across, or from the nearest."""
    across, up = (
        slice(max(np.searchsorted(axis, low) - _MARGIN, 0), np.searchsorted(axis, high) + _MARGIN)
        for axis, (low, high) in zip((raster.x, raster.y), reach.T, strict=True)
    )
    if not (missing := np.isnan(raster.values[up, across])).any():
        return raster
    from scipy.interpolate import griddata  # slow to import
    from scipy.ndimage import binary_dilation, distance_transform_edt

    part = raster.values[up, across]
    values = part[tuple(distance_transform_edt(missing, None, False, return_indices=True))]
    rim = np.argwhere(binary_dilation(missing) & ~missing)
    if len(rim) <= _MOST_RIM and np.linalg.matrix_rank(rim - rim[0]) == 2:
        linear = griddata(rim, part[tuple(rim.T)], np.argwhere(missing))
        values[missing] = np.where(np.isnan(linear), values[missing], linear)
    return replace(raster, x=raster.x[across], y=raster.y[up], values=values)
