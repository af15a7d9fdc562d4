"""Positions as a mission file has them: [x, y] in metres, or {lat, lon} in degrees."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.geometry.geography import Projection

#: A pair this near to the area's own latitude and longitude, in degrees, was not meant as metres.
_NEAR = 0.05


def pairs_of(places: Sequence[Any]) -> Array:
    """Return rows of x and y, or of longitude and latitude."""
    rows = [(place["lon"], place["lat"]) if isinstance(place, dict) else place for place in places]
    return np.array(rows, dtype=float).reshape(-1, 2)


def as_section(rings: Sequence[Array], geographic: bool) -> dict[str, Any]:
    """Return the `area` section of an outline and its holes, given as `pairs_of` gives them."""
    polygon, *holes = (
        [{"lat": y, "lon": x - 360 * round(x / 360)} if geographic else [x, y] for x, y in corners]
        for corners in (ring.tolist() for ring in rings)
    )
    return {"polygon": polygon} | ({"holes": holes} if holes else {})


def in_metres(degrees: Array, projection: Projection) -> Array:
    """Return longitudes and latitudes as metres, to a micrometre: computers vary below that."""
    return projection.to_local(degrees[:, 1], degrees[:, 0]).round(6)


def locate(places: Sequence[Any], projection: Projection | None, key: str) -> Array:
    """Return the positions under a mission's `key`, in metres."""
    points = pairs_of(places)
    geographic = np.array([isinstance(place, dict) for place in places], dtype=bool)
    if projection is None:
        if geographic.any():
            raise InputError(
                f"{key} is in latitude and longitude, but the area is in metres. Give [x, y]."
            )
        return points
    origin = np.array([projection.longitude, projection.latitude])
    for point in points[~geographic]:
        if (
            min(np.abs(point - origin).max(), np.abs(point[::-1] - origin).max())
            < _NEAR
            < min(np.abs(origin))
        ):
            lon, lat = min(point, point[::-1], key=lambda pair: np.abs(pair - origin).max())
            raise InputError(
                f"{key}: {point.tolist()} would be metres, but looks like degrees. Write "
                f"{{lat: {lat}, lon: {lon}}} and so on."
            )
    if geographic.any():
        points[geographic] = in_metres(points[geographic], projection)
    if not (np.abs(points) <= 1e9).all():
        raise InputError(f"{key} is far from the area. Check that lat and lon are not swapped.")
    return points
