"""Polygons from an ESRI shapefile. Only the .shp and its .prj are needed.

After a header of 100 bytes, each record has its number and length, big-endian, and then in
little-endian its type, its box, its counts of rings and of points, where each ring starts, and the
points. Any heights follow those.
"""

import struct

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import MAX_CORNERS, Outline, in_frame, in_guessed_frame
from field_estimation.geometry import Array

SHAPEFILE_MAGIC = struct.pack(">i", 9994)
_HEADER = 100
_POLYGONS = (5, 15, 25)  # plain, with heights, and with measures
_RECORD = struct.Struct("<i32xII")
_MAX_RINGS = 2000  # in one record
_DAMAGED = "the shapefile is cut short or damaged. Export it again."


def read_shapefile(data: bytes, prj: str | None) -> Outline:
    """Return the union of all the polygons, given the bytes of a .shp and the text of its .prj."""
    length = 2 * int.from_bytes(data[24:28], "big")
    if not data.startswith(SHAPEFILE_MAGIC):
        raise InputError("it is not a shapefile. Export it again.")
    if not _HEADER <= length <= len(data):
        raise InputError(_DAMAGED)
    listed, at, corners = [], _HEADER, 0
    while at < length and corners <= MAX_CORNERS:
        end = at + 8 + 2 * int.from_bytes(data[at + 4 : at + 8], "big")
        if not at + 12 <= end <= length:
            raise InputError(_DAMAGED)
        if int.from_bytes(data[at + 8 : at + 12], "little") in _POLYGONS:
            rings = _rings(data[at + 8 : end])
            listed += _nested(rings)
            corners += sum(map(len, rings))
        at = end
    if prj:
        return in_frame(listed, prj)
    return in_guessed_frame(listed, "Put its .prj file beside it to say what its frame is.", True)


def _rings(record: bytes) -> list[Array]:
    try:
        _, count, corners = _RECORD.unpack_from(record)
        starts = np.frombuffer(record, "<u4", count, _RECORD.size)
        points = np.frombuffer(record, "<f8", 2 * corners, _RECORD.size + 4 * count)
    except (struct.error, ValueError):
        raise InputError(_DAMAGED) from None
    if count > _MAX_RINGS:
        raise InputError(f"a shape has more than {_MAX_RINGS:,} rings. Simplify the outline.")
    rings = np.split(points.reshape(-1, 2), starts[1:]) if count else []
    if not (all(len(ring) >= 3 for ring in rings) and (np.abs(points) <= 1e9).all()):
        raise InputError(_DAMAGED)
    if sum(map(len, rings)) > corners:
        raise InputError(_DAMAGED)
    return rings


def _nested(rings: list[Array]) -> list[list[Array]]:
    """Group rings as outlines with their holes, by what lies in what: writers muddle the turn."""
    if len(rings) < 2:
        return [rings] * len(rings)
    shapes = np.array([shapely.Polygon(ring) for ring in rings])
    with np.errstate(all="ignore"):  # a ring that is no polygon is refused later, with its place
        sizes, inner = shapely.area(shapes), shapely.point_on_surface(shapes)
    points = np.array([point.coords[0] if point else (np.nan,) * 2 for point in inner]).T
    # within[i, j]: ring j lies in ring i.
    within = np.array([shapely.contains_xy(shape, *points) for shape in shapes])
    within &= sizes[:, None] > sizes
    depth = within.sum(axis=0)
    return [
        [rings[i], *(rings[j] for j in np.flatnonzero(within[i] & (depth == depth[i] + 1)))]
        for i in np.flatnonzero(depth % 2 == 0)
    ]
