"""Getting past another robot."""

from collections.abc import Sequence

import numpy as np
import shapely

from field_estimation.geometry import Array, convex, polyline, voronoi
from field_estimation.geometry.routes import FreeSpace

#: A robot is blocked if its safe region allows less than this share of the progress it wanted.
BLOCKED = 0.3
#: The straight legs that are tried where a way leaves the safe region, in units of the longest.
_FAN = np.outer([1.0, 0.6, 0.3, 0.1], np.exp(2j * np.pi * np.arange(24) / 24)).ravel()


def step_round(region: Array, position: Array, target: Array, max_step: float) -> Array:
    """Return the next waypoint towards `target`, or one to the side if the way is blocked.

    A safe region ends half way to the robot ahead, so heading straight on would close in on it for
    ever. Sliding along that edge passes it: on the side that the target is on, else on the right,
    so that two robots that meet head on go opposite ways.
    """
    wanted = convex.within(position, target, max_step) - position
    straight = voronoi.step_towards(region, position, target, max_step)
    if (straight - position) @ wanted >= BLOCKED * (wanted @ wanted):
        return straight
    right = np.array([wanted[1], -wanted[0]])
    leaning_left = (straight - position) @ right < -1e-6 * (wanted @ wanted)
    sides = [-right, right] if leaning_left else [right, -right]
    options = [voronoi.step_towards(region, position, straight + side, max_step) for side in sides]
    room = [abs((option - straight) @ right) for option in options]
    return options[0] if room[0] >= 0.4 * room[1] else options[1]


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
