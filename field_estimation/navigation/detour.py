"""Getting past another robot."""

from collections.abc import Sequence

import numpy as np
import shapely

from field_estimation.geometry import Array, convex, polyline
from field_estimation.geometry.routes import FreeSpace

#: The straight legs that are tried where a way leaves the safe region, in units of the longest.
_FAN = np.outer([1.0, 0.6, 0.3, 0.1], np.exp(2j * np.pi * np.arange(24) / 24)).ravel()


def follow(
    space: FreeSpace, region: Array, way: Array, most: float, others: Sequence[shapely.Geometry]
) -> Array:
    """Return the leg in the safe `region` that leaves the least of a way, which starts the leg.

    That is the way's first `most` metres, if they are in the region. If not, a straight leg to one
    side may do better. The rest of the way must then pass `others` as widely as before.
    """
    position, marks, inside = way[0], polyline.marks(way), polyline.within(way, region)
    leg, most = polyline.cut(way, min(inside, most)), min(most, marks[-1])
    if inside >= most or len(region) < 3:
        return leg
    fan = _FAN * complex(*(polyline.along(way, most) - position))
    ahead = polyline.along(way, np.linspace(0, most, 7)[1:])
    ends = np.vstack([ahead, position + np.column_stack([fan.real, fan.imag])])
    ends = convex.within(position, convex.project(region, ends), most)
    ends = ends[space.sees(space.project(position), ends)]
    rests = np.stack(np.broadcast_arrays(ends[:, None], way[1:]), axis=2)
    clear, lines = space.sees(ends[:, None], way[1:]), shapely.linestrings(rests)
    for other in others:
        width = np.minimum(
            other.distance(polyline.shape(way)), other.distance(shapely.points(ends))
        )
        clear &= other.distance(lines) >= 0.9 * width[:, None]
    left = np.linalg.norm(ends[:, None] - way[1:], axis=-1) + marks[-1] - marks[1:]
    left = np.where(clear, left, np.inf).min(axis=1)
    if left.min(initial=np.inf) >= marks[-1] - inside - 1e-3 * most:
        return leg
    return np.array([position, ends[np.argmin(left)]])
