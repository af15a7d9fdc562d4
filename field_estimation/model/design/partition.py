"""The maximal correlation partition, and the disk-covering function H (equations 10 and 7).

A sample's cell is the ground that is more correlated with it than with any other sample, and

    H = max over the area of min over the samples of delta

With a Gaussian kernel the cells are a power diagram, and on a static field a Voronoi diagram.
Both are computed exactly. Otherwise their edges curve, and the area is stood in for by a fixed
lattice of points, which includes its outline.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.power import power_cell
from field_estimation.model.design.correlation_distance import CorrelationDistance

LATTICE_POINTS = 2500
_NO_SITES = np.empty((0, 3))


@lru_cache(maxsize=8)
def lattice(area: Area, count: int) -> Array:
    """Return about `count` points spread over the area, and more along its outline."""
    spacing = max(np.sqrt(area.shape.area / count), 4 * area.size.max() / count)
    outline = shapely.segmentize(shapely.LinearRing(area.corners), spacing)
    return np.vstack([shapely.get_coordinates(outline)[:-1], area.grid(spacing).points])


class Partition:
    """Divides an area among `fixed` sites, which win ties, and sites that are still to be moved."""

    def __init__(self, area: Area, distance: CorrelationDistance, fixed: Array = _NO_SITES) -> None:
        """Do the fixed sites' share of the work, once."""
        self.area, self.distance, self.fixed = area, distance, fixed
        self.exact = distance.phi.quadratic or distance.static
        if not self.exact:
            self._points = lattice(area, LATTICE_POINTS)
            self._least = distance(self._points, fixed).min(axis=1, initial=np.inf)

    def cells(self, sites: Array, wanted: Iterable[int]) -> list[Array]:
        """Return the corners of the convex hull of each wanted site's cell, maybe none.

        The hull is all that a circumcentre or a largest distance depends on.
        """
        if self.exact:
            return self._power_cells(sites, [len(self.fixed) + index for index in wanted])
        owners = np.column_stack([self._least, self.distance(self._points, sites)]).argmin(axis=1)
        return [_hull(self._points[owners == index + 1]) for index in wanted]

    def covering(self, sites: Array) -> float:
        """Return H of the fixed sites and these together."""
        if self.exact:
            every = np.vstack([self.fixed, sites])
            cells = self._power_cells(sites, range(len(every)))
            return float(self.distance.levels(cells, every).max())
        least = self.distance(self._points, sites).min(axis=1, initial=np.inf)
        return float(np.minimum(least, self._least).max())

    def _power_cells(self, sites: Array, wanted: Iterable[int]) -> list[Array]:
        every = np.vstack([self.fixed, sites])
        handicaps = 2 * self.distance.phi.kernel.length**2 * every[:, 2]
        return [power_cell(self.area.corners, every[:, :2], handicaps, index) for index in wanted]


def _hull(points: Array) -> Array:
    if len(points) < 4:
        return points
    return np.unique(shapely.get_coordinates(shapely.linestrings(points).convex_hull), axis=0)
