"""Which of the area robots can get to, given that they keep their clearance."""

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, parts_of
from field_estimation.geometry.geography import Projection
from field_estimation.mission.mission import Robots
from field_estimation.mission.site import describe_parts


def rooms(area: Area, clearance: float) -> tuple[shapely.Polygon, ...]:
    """Return the separate pieces of ground that keep `clearance`, the largest first."""
    # A mitre keeps the whole clearance round a corner, where the chords of an arc would not.
    inner = area.shape.buffer(-clearance, join_style="mitre") if clearance else area.shape
    return tuple(part for part in parts_of(inner) if part.area >= 1e-9 * area.shape.area)


def unreachable(area: Area, robots: Robots) -> list[shapely.Polygon]:
    """Return the pieces of ground that lie behind gaps too narrow for a robot."""
    clearance = robots.clearance
    if area.is_convex or clearance == 0 or not (pieces := parts_of(area.shape.buffer(-clearance))):
        return []
    nearest = shapely.STRtree(pieces).nearest(shapely.points(robots.starts))
    reached = shapely.union_all([pieces[index] for index in np.unique(nearest)])
    # Twice the clearance takes in the corners of a room, into which no round robot fits.
    rest = area.shape.difference(reached.buffer(clearance * 1.01))
    near = reached.buffer(2 * clearance)
    return [part for part in parts_of(rest) if part.difference(near).area > clearance**2]


def out_of_reach(
    area: Area, robots: Robots, origin: Array, projection: Projection | None
) -> tuple[str, ...]:
    """Return a note of the `unreachable` ground, if there is any."""
    if not (parts := unreachable(area, robots)):
        return ()

    def as_given(points: Array) -> Array:
        return projection.to_degrees(points) if projection else points + origin

    moved = [shapely.transform(part, as_given) for part in parts]
    found = describe_parts(moved, [part.area for part in parts], degrees=projection is not None)
    gap = f"{2 * robots.clearance:g} m (twice robots.clearance)"
    return (f"Mapped from afar, as no robot fits where it is narrower than {gap}: {found}.",)
