"""What a fleet knows of the obstacles that are not on its map.

A sighting is a row (x, y, t, occupied): a place where a lidar found something, when one last looked
there, and whether it was still there. Each cell of a fine grid keeps its latest sighting. So maps
can be merged in any order and any number of times, and whoever looked last is believed.
"""

from functools import lru_cache

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission

NO_SIGHTINGS = np.empty((0, 4))
#: A sighting is dropped after this many steps, so that a way that was blocked is tried again.
_LIFETIME = 40
#: The latest so many are kept, which bounds a message.
MOST_SIGHTINGS = 3000


def cell_size(mission: Mission) -> float:
    """Return the side of the grid's cells, in metres."""
    return max(mission.robots.clearance / 3, mission.robots.max_step / 20)


def standoff(mission: Mission) -> float:
    """Return how near a robot's centre may come to what its lidar sees."""
    return max(mission.robots.clearance, cell_size(mission) / 2)


class ObstacleMap:
    """The latest sighting in each cell.

    Attributes:
        sightings: In the order of their cells.
    """

    def __init__(self, mission: Mission) -> None:
        """Start with none."""
        self._mission, self._size, self.sightings = mission, cell_size(mission), NO_SIGHTINGS

    @property
    def points(self) -> Array:
        """Where something is."""
        return self.sightings[self.sightings[:, 3] == 1, :2]

    def cells(self, points: Array) -> Array:
        """Return each point's cell, as a complex number, which can be sorted and matched."""
        return np.floor(points[:, :2] / self._size) @ [1, 1j]

    def merge(self, now: float, *sightings: Array) -> None:
        """Take in other sightings, and drop those that are too old."""
        rows = np.vstack([self.sightings, *sightings])
        if not len(rows):
            return
        rows = rows[rows[:, 2] >= now - _LIFETIME * self._mission.schedule.period]
        rows = rows[np.lexsort(rows[:, [0, 1, 3, 2]].T)[::-1]]
        latest = np.unique(self.cells(rows), return_index=True)[1]
        most = np.sort(latest)[:MOST_SIGHTINGS].max(initial=0)
        self.sightings = rows[latest[latest <= most]]

    def free_space(self) -> FreeSpace:
        """Return where a robot's centre may be planned to go."""
        return _free_space(self._mission, self.points.tobytes())


@lru_cache(maxsize=8)
def _free_space(mission: Mission, points: bytes) -> FreeSpace:
    mapped = free_space(mission.area, mission.robots.clearance)
    if not points:
        return mapped
    # A cell to spare covers the gaps between points, and a robot that strays from its route.
    size = cell_size(mission)
    radius = (standoff(mission) + size) / np.cos(np.pi / 12)
    discs = shapely.buffer(
        shapely.points(np.frombuffer(points).reshape(-1, 2)), radius, quad_segs=3
    )
    barred = shapely.union_all(discs).simplify(size / 3)
    rest = shapely.get_parts(mapped.shape.difference(barred))
    # Ground that is ringed by what was seen is the inside of something, unless the fleet is there.
    rings = shapely.union_all(
        shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(barred)))
    )
    home = shapely.multipoints(mission.robots.starts)
    rest = [part for part in rest if part.intersects(home) or part.difference(rings).area > size**2]
    return FreeSpace(shapely.union_all(rest)) if rest else mapped
