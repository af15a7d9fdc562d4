"""A mission's `area` section: from corners or a file to one polygon in metres."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import Outline, polygons_of
from field_estimation.formats.areas.read import read_outline
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, rings_of
from field_estimation.geometry.geography import Projection
from field_estimation.geometry.simplify import simplify_inwards
from field_estimation.mission.places import as_section, in_metres, pairs_of

#: The most corners of an area and its holes. A mission file must be able to hold them all.
MAX_CORNERS = 8000
#: The widest geographic area, in metres. A flat map is true to 0.1% across it.
MAX_EXTENT = 300_000.0


@dataclass(frozen=True)
class Site:
    """An `area` in the user's metres, or in those of `projection`.

    `section` gives the same area with no file, and its `notes` say what was left out.
    """

    area: Area
    projection: Projection | None
    section: dict[str, Any]


def build_site(
    section: Mapping[str, Any],
    anchors: Callable[[Projection | None], Array],
    projection: Projection | None = None,
    clearance: float = math.inf,
) -> Site:
    """Return the ground of a section that has passed the schema.

    Of a file's separate parts it is the one with the most `anchors`, which are asked for in the
    parts' frame, or else the largest. A geographic area is put in `projection`, or in its own.
    In a map of pixels, cracks too narrow for a robot with this `clearance` are filled.
    """
    if ("file" in section) == ("polygon" in section):
        raise InputError("area needs polygon (a list of corners) or file, and not both.")
    if "polygon" in section:
        return _listed(section, projection, "area.polygon")
    if "holes" in section:
        raise InputError("area.holes needs area.polygon. Draw the obstacles in area.file.")
    outline = read_outline(Path(section["file"]))
    part, notes = _choose(outline, anchors, projection, clearance)
    listed = as_section(rings_of(part), outline.geographic)
    if notes := [*section.get("notes", ()), *outline.notes, *notes]:
        listed["notes"] = notes
    # Going by way of the corners makes the file and the run folder's mission one and the same.
    return _listed(listed, projection, section["file"])


def _listed(section: Mapping[str, Any], projection: Projection | None, name: str) -> Site:
    listed = [section["polygon"], *section.get("holes", ())]
    kinds = {isinstance(corner, dict) for ring in listed for corner in ring}
    geographic = True in kinds
    try:
        if len(kinds) > 1:
            raise InputError("its corners and its holes' mix [x, y] and {lat, lon}. Use one form.")
        if sum(map(len, listed)) > MAX_CORNERS:
            raise InputError(f"it has more than {MAX_CORNERS:,} corners. Simplify the outline.")
        [shape] = polygons_of([[pairs_of(ring) for ring in listed]], geographic)
        if not geographic:
            return Site(Area(shape), None, dict(section))
        projection = projection or _frame_of(shape)
        shell, *holes = rings_of(_projected(shape, projection))
        return Site(Area.from_corners(shell, holes), projection, dict(section))
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _frame_of(shape: shapely.Polygon) -> Projection:
    """Return metres from the south-west corner: found with no arithmetic that computers vary in."""
    west, south = shape.bounds[:2]
    return Projection(round(south, 6), round((west + 180) % 360 - 180, 6))


def _projected(shape: shapely.Polygon, projection: Projection | None) -> shapely.Polygon:
    if projection is None:
        return shape
    local = shapely.transform(shape, lambda degrees: in_metres(degrees, projection))
    if not (np.abs(shapely.get_coordinates(local)) <= MAX_EXTENT).all():
        raise InputError(
            f"the area reaches over {MAX_EXTENT / 1e3:g} km, too far for one flat map. Check that "
            "its corners are in degrees, and that latitude and longitude are not swapped."
        )
    return local


def _choose(
    outline: Outline,
    anchors: Callable[[Projection | None], Array],
    projection: Projection | None,
    clearance: float,
) -> tuple[shapely.Polygon, list[str]]:
    """Return the part to map, and a note of the others."""

    def frame(part: shapely.Polygon) -> Projection | None:
        return (projection or _frame_of(part)) if outline.geographic else None

    def take_best(parts: list[shapely.Polygon]) -> shapely.Polygon:
        points = {each: anchors(each).T for each in set(map(frame, parts))}
        held = [
            shapely.intersects_xy(_projected(part, frame(part)), *points[frame(part)]).sum()
            for part in parts
        ]
        return parts.pop(int(np.argmax(held)))

    others = list(outline.parts)
    chosen = take_best(others)
    if outline.pixel and (pieces := list(simplify_inwards(chosen, outline.pixel, clearance))):
        chosen = take_best(pieces)
        others += pieces
    if not others:
        return chosen, []
    sizes = [_projected(part, frame(part)).area for part in others]
    found = describe_parts(others, sizes, outline.geographic)
    return chosen, [f"Left out of the map, as not joined to the rest of the area: {found}."]


def describe_parts(parts: Sequence[shapely.Polygon], sizes: Sequence[float], degrees: bool) -> str:
    """Say how many `parts` there are, how large in square metres, and where the largest is."""
    x, y = parts[int(np.argmax(sizes))].representative_point().coords[0]
    place = f"lat {y:.6f}, lon {x:.6f}" if degrees else f"({x:.1f}, {y:.1f})"
    size = np.format_float_positional(sum(sizes), precision=3, fractional=False, trim="-")
    if len(parts) == 1:
        return f"{size} m^2 at {place}"
    return f"{size} m^2 in {len(parts)} parts, the largest at {place}"
