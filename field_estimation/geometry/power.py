"""Power diagrams: Voronoi cells of sites that each carry a handicap."""

import numpy as np

from field_estimation.geometry import Array, convex


def power_cell(bounds: Array, sites: Array, handicaps: Array, index: int) -> Array:
    """Return the part of the convex `bounds` where site `index` has the least power.

    A site's power at x is |x - site|^2 + its handicap, in m^2. The cell is convex, may be empty,
    and need not hold its site. Of sites that are equal in every way, the first takes the cell.
    """
    offsets, corners = sites - sites[index], bounds - sites[index]
    squared = np.sum(offsets * offsets, axis=1)
    limits = (squared + handicaps - handicaps[index]) / 2
    if np.any((squared[:index] == 0) & (limits[:index] == 0)):
        return bounds[:0]
    while len(corners):
        excess = (corners @ offsets.T).max(axis=0) - limits
        rival = np.argmax(excess)
        if excess[rival] <= 0:
            break
        if squared[rival] == 0:
            return bounds[:0]
        normal = offsets[rival]
        corners = convex.clip(corners, normal, normal * limits[rival] / squared[rival])
        limits[rival] = np.inf
    return corners + sites[index]
