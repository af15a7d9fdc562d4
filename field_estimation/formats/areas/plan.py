"""The geofence of a QGroundControl plan."""

from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.areas.outline import (
    Outline,
    is_number,
    pair_of,
    polygons_of,
    ring_of,
)
from field_estimation.geometry import Array
from field_estimation.geometry.area import parts_of
from field_estimation.geometry.geography import Projection

#: The sides of the polygon that stands for a circle. It is out by 0.9% of the radius at most.
_SIDES = 24
_MAX_ZONES = 500


def read_plan(plan: dict[str, Any]) -> Outline:
    """Return the ground inside a plan's inclusion zones, and outside its exclusion zones."""
    zones = _zones(plan.get("geoFence", {}))
    if not any(inclusion for _, inclusion in zones):
        raise InputError("the plan has no inclusion fence. Draw one on QGroundControl's Fence tab.")
    shapes = polygons_of([[ring] for ring, _ in zones], geographic=True, name="fence")
    inside, outside = (
        [shape for shape, (_, inclusion) in zip(shapes, zones, strict=True) if inclusion is wanted]
        for wanted in (True, False)
    )
    # Autopilots differ on whether a vehicle must be in one inclusion zone or in all of them.
    ground, notes = shapely.intersection_all(inside), []
    if ground.area == 0:
        ground = shapely.union_all(inside)
    elif len(inside) > 1:
        notes.append(f"The area is the ground that is inside all {len(inside)} inclusion fences.")
    parts = parts_of(ground.difference(shapely.union_all(outside)) if outside else ground)
    if not parts:
        raise InputError("the exclusion zones cover the whole fence. Remove one.")
    return Outline(parts, geographic=True, notes=tuple(notes))


def _zones(fence: Any) -> list[tuple[Array, bool]]:
    """Return each zone's longitudes and latitudes, and whether vehicles are to stay inside it."""
    try:
        polygons, circles = fence.get("polygons", []), fence.get("circles", [])
        if fence.get("polygon"):  # the first version of the format had one, and no others
            polygons = [{"polygon": fence["polygon"], "inclusion": True}]
        if len(polygons) + len(circles) > _MAX_ZONES:
            raise InputError(f"the fence has more than {_MAX_ZONES} zones. Remove some.")
        return [(ring_of(zone["polygon"])[:, ::-1], _inclusion(zone)) for zone in polygons] + [
            (_circle(zone["circle"], _inclusion(zone)), _inclusion(zone)) for zone in circles
        ]
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError("geoFence is damaged. Save the plan again in QGroundControl.") from error


def _inclusion(zone: dict[str, Any]) -> bool:
    if not isinstance(zone.get("inclusion"), bool):
        raise InputError("each zone of geoFence needs inclusion, which must be true or false.")
    return bool(zone["inclusion"])


def _circle(circle: dict[str, Any], inclusion: bool) -> Array:
    """Return a polygon on the safe side of a circle: within an inclusion, round an exclusion."""
    (latitude, longitude), radius = pair_of(circle["center"]), circle["radius"]
    if not (is_number(radius) and 0 < radius <= 1e5 and abs(latitude) <= 90):
        raise InputError("a circle needs a center [lat, lon], and a radius from 0 to 100,000 m.")
    angles = 2 * np.pi * np.arange(_SIDES) / _SIDES
    reach = radius if inclusion else radius / np.cos(np.pi / _SIDES)
    points = reach * np.column_stack([np.cos(angles), np.sin(angles)])
    return Projection(latitude, longitude).to_degrees(points)
