"""The path that the iterations start from, which the paper leaves open.

The iterations only find a local optimum, and feel no pull from ground that past samples own. So
a path is continued towards the nearest of the worst covered places in the robot's own Voronoi
cell. Making for the very worst would turn it back before it had closed any gap.
"""

import numpy as np

from field_estimation.agents.robot import Surroundings
from field_estimation.geometry import Array, convex, voronoi
from field_estimation.model.design.partition import Partition, lattice
from field_estimation.strategies.trajectories.limits import Limits

_PLACES = 400
#: The share of the cell that counts as a gap.
_WORST = 0.1
#: A sample goes this share of the way to a gap: on the gap itself, at an edge, half is wasted.
_APPROACH = 0.8


def continue_path(
    path: Array, ages: Array, here: Surroundings, partition: Partition, limits: Limits
) -> Array:
    """Return `path`, held to the limits and made as long as `ages`."""
    path, distance = limits.hold(path[: len(ages)]), partition.distance
    if len(path) == len(ages):
        return path
    places = lattice(partition.area, _PLACES)
    owners = voronoi.nearest(np.array([here.position, *here.others.values()]), places)
    places = np.vstack([here.position, here.cell, places[owners == 0]])
    gaps = distance(places, partition.fixed).min(axis=1, initial=np.inf)
    while len(path) < len(ages):
        sites = distance.sites(np.vstack([here.position, path]), np.r_[ages[0], ages[: len(path)]])
        left, last = np.minimum(gaps, distance(places, sites).min(axis=1)), sites[-1, :2]
        ways = places[left >= np.quantile(left, 1 - _WORST)] - last
        way = ways[np.argmin(np.hypot(*ways.T))]
        target = convex.within(last, last + _APPROACH * way, limits.max_step)
        path = limits.hold(np.vstack([path, target]))
    return path
