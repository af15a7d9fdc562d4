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


def out_of_reach(
    area: Area, robots: Robots, origin: Array, projection: Projection | None
) -> tuple[str, ...]:
    """Return a note of the ground that lies behind gaps too narrow for a robot, if there is any."""
    clearance = robots.clearance
    if area.is_convex or clearance == 0:
        return ()
    pieces = parts_of(area.shape.buffer(-clearance))
    if not pieces:
        return ()
    nearest = shapely.STRtree(pieces).nearest(shapely.points(robots.starts))
    reached = shapely.union_all([pieces[index] for index in np.unique(nearest)])
    # Twice the clearance takes in the corners of a room, into which no round robot fits.
    rest = area.shape.difference(reached.buffer(clearance * 1.01))
    near = reached.buffer(2 * clearance)
    parts = [part for part in parts_of(rest) if part.difference(near).area > clearance**2]
    if not parts:
        return ()

    def as_given(points: Array) -> Array:
        return (
            np.column_stack(projection.to_geographic(points)[::-1])
            if projection
            else points + origin
        )

    moved = [shapely.transform(part, as_given) for part in parts]
    found = describe_parts(moved, [part.area for part in parts], degrees=projection is not None)
    gap = f"{2 * clearance:g} m (twice robots.clearance)"
    return (f"Mapped from afar, as no robot fits where it is narrower than {gap}: {found}.",)
