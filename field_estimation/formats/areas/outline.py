"""What every reader of an area returns, and the checks that they share."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.crs import DEGREES, converter
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, parts_of

MAX_BYTES = 20_000_000
#: The most corners in a file, of all its polygons.
MAX_CORNERS = 200_000
#: Smaller coordinates are 0. Their products underflow, and GEOS then contradicts itself.
_TINY = 1e-12


@dataclass(frozen=True)
class Outline:
    """Separate pieces of ground.

    Attributes:
        parts: Valid polygons, the largest first.
        geographic: Whether x and y are longitude and latitude, and not metres. Longitudes run on
            past 180 degrees, so that an area across the antimeridian is in one piece.
        pixel: The side of a pixel in metres, if the edges are those of pixels.
        notes: What the user should know of how the file was read.
    """

    parts: tuple[shapely.Polygon, ...]
    geographic: bool = False
    pixel: float = 0.0
    notes: tuple[str, ...] = ()


def in_frame(listed: list[list[Array]], crs: str | None) -> Outline:
    """Join polygons that are in the named frame, or with none, in plain metres."""
    geographic = crs is not None and not crs.startswith("LOCAL_CS")
    if crs is not None and geographic and not crs.upper().endswith(("CRS84", ":4326")):
        convert = converter(crs, DEGREES)
        listed = [[np.column_stack(convert(*ring.T)) for ring in rings] for rings in listed]
    polygons = polygons_of(listed, geographic)
    joined = polygons[0] if len(polygons) == 1 else shapely.union_all(polygons)
    return Outline(parts_of(joined), geographic)


def in_guessed_frame(listed: list[list[Array]], cure: str, always_say: bool = False) -> Outline:
    """Join polygons of no stated frame: in degrees, with a note, if they could be; else metres."""
    degrees = bool(listed) and could_be_degrees(np.vstack([rings[0] for rings in listed]))
    note = f"The outline was read as {'longitude and latitude' if degrees else 'metres'}. {cure}"
    outline = in_frame(listed, DEGREES if degrees else None)
    return replace(outline, notes=(note,) * (degrees or always_say))


def could_be_degrees(corners: Array) -> bool:
    """Return whether an outline is in the range of degrees, and too small to be in metres."""
    return bool((np.abs(corners) <= (180, 90)).all() and np.ptp(corners, axis=0).max() < 0.5)


def polygons_of(
    listed: Sequence[Sequence[Array]], geographic: bool, name: str = "polygon"
) -> list[shapely.Polygon]:
    """Return a checked polygon for each list of rings: its outline, then its holes."""
    if not listed:
        raise InputError("it holds no polygon. Draw the area as one, not as lines or points.")
    if sum(len(ring) for rings in listed for ring in rings) > MAX_CORNERS:
        raise InputError(f"it has more than {MAX_CORNERS:,} corners. Simplify the outline.")
    polygons = []
    for number, rings in enumerate(listed, 1):
        try:
            checked = [_unwrapped(ring, listed[0][0]) if geographic else ring for ring in rings]
            checked = [np.where(np.abs(ring) < _TINY, 0.0, ring) for ring in checked]
            polygons.append(Area.from_corners(checked[0], checked[1:], geographic).shape)
        except InputError as error:
            raise InputError(f"{name} {number}: " * (len(listed) > 1) + str(error)) from error
    return polygons


def _unwrapped(ring: Array, first: Array) -> Array:
    off = (np.abs(ring) > (360, 90)).any(axis=1)
    if off.any():
        longitude, latitude = ring[off.argmax()]
        raise InputError(
            f"latitude {latitude:.9g}, longitude {longitude:.9g} is not on the Earth. Check that "
            "the two are not swapped. Give an outline in metres as WKT or CSV."
        )
    return np.asarray(ring - np.round((ring - first[0]) / 360) * (360, 0))


def ring_of(corners: Any) -> Array:
    """Return a list of positions as an array of shape (n, 2), without their heights."""
    if not isinstance(corners, list) or len(corners) < 3:
        raise InputError("an outline must be a list of three or more positions. Export it again.")
    return np.array([pair_of(corner) for corner in corners])


def ring_of_text(rows: list[list[str]]) -> Array:
    """Return `ring_of` positions whose numbers are still text."""

    def number(text: str) -> float | str:
        try:
            return float(text)
        except ValueError:
            return text

    return ring_of([[number(cell) for cell in row] for row in rows[: MAX_CORNERS + 1]])


def pair_of(position: Any) -> tuple[float, float]:
    """Return the first two numbers of a position."""
    if not (isinstance(position, list) and len(position) > 1 and all(map(is_number, position[:2]))):
        shown = json.dumps(position)[:50]
        raise InputError(f"{shown} is not a position. Give two numbers, such as [6.06, 51.51].")
    return float(position[0]), float(position[1])


def is_number(value: Any) -> bool:
    """Return whether a value is a number that could be a coordinate or a length."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= 1e9
