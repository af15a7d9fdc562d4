"""Getting past another robot."""

import numpy as np

from field_estimation.geometry import Array, convex, voronoi

#: A robot is blocked if its safe region allows less than this share of the progress it wanted.
BLOCKED = 0.3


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
