"""Placing fixed sensors: the best multicenter configuration from many starts.

The flows (8) crawl near their ends and stop at poor local optima. So each start descends a soft
maximum that is made ever sharper, the best few are solved exactly, and the flow comes last, to
centre the sensors that the optimum leaves loose.
"""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from field_estimation.errors import InputError, suggest
from field_estimation.geometry import Array, convex, voronoi
from field_estimation.geometry.centres.circumcentre import enclosing_circle
from field_estimation.geometry.centres.incentre import inscribed_circle
from field_estimation.geometry.centres.lattice import staggered_rows
from field_estimation.geometry.centres.minimax import polish, relax
from field_estimation.geometry.centres.multicenter import Terms, covering_terms, packing_terms
from field_estimation.geometry.placement import scatter
from field_estimation.geometry.walls import Walls
from field_estimation.mission.mission import random_stream
from field_estimation.model.design.multicenter import convex_area
from field_estimation.studies.parallel import run_all

CENTRES = ("circumcenter", "incenter")
STARTS = 100
#: The range of a start's first sharpness. Blunt ones find regular patterns, sharp ones odd ones.
_FIRST_SHARPNESS = (5.0, 40.0)
_SHARPNESSES = (60.0, 250.0)
_EVALUATIONS = 60
_FINALISTS = 8
_PROGRAMS = 80
_FLOW_STEPS = 30


def place(
    polygon: ArrayLike,
    count: int,
    by: str = "circumcenter",
    *,
    starts: int = STARTS,
    seed: int = 0,
    clearance: float = 0.0,
    separation: float = 0.0,
    parallel: bool = False,
    on_start: Callable[[int], None] = lambda done: None,
) -> Array:
    """Return the best positions found for `count` sensors in a convex polygon, shape (count, 2).

    Args:
        polygon: Its corners, in metres.
        count: How many sensors.
        by: "circumcenter" minimises `covering_radius`, "incenter" maximises `packing_radius`.
        starts: How many random starts to try.
        seed: Of those starts. The result depends on nothing else that is random.
        clearance: The least distance from a sensor to the edge.
        separation: Results with two sensors nearer than this are passed over.
        parallel: Whether to use every core. A script then needs `if __name__ == "__main__":`.
        on_start: Called with the number of starts done so far.
    """
    if by not in CENTRES:
        raise InputError(f"Sensors cannot be placed by '{by}'. {suggest(str(by), CENTRES)}")
    for name, number, least in (("count", count, 1), ("starts", starts, 1), ("seed", seed, 0)):
        if not isinstance(number, Integral) or number < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {number}.")
    for name, length in (("clearance", clearance), ("separation", separation)):
        if not 0 <= length < np.inf:
            raise InputError(f"{name} must be zero or more metres, not {length}.")
    area, origin = convex_area(polygon)
    if len(bounds := area.inset(clearance)) < 3:
        raise InputError(f"A clearance of {clearance:g} m leaves no room in the area. Lower it.")
    # The spacing of sensors, which in a narrow strip stand in one row.
    unit = max(np.sqrt(area.shape.area / count), area.shape.length / 4 / count)
    corners = area.corners / unit
    search = _Search(by, Walls.of(corners), corners, bounds / unit, count, seed)
    found = run_all(search.descend, range(starts), on_start, parallel)
    return origin + unit * search.best_of(found, separation / unit)


@dataclass(frozen=True)
class _Search:
    """The problem in units of the sensors' spacing."""

    by: str
    walls: Walls
    corners: Array
    bounds: Array
    count: int
    seed: int

    def terms(self, sites: Array) -> Terms:
        return (covering_terms if self.by == "circumcenter" else packing_terms)(self.walls, sites)

    def cost(self, sites: Array) -> float:
        return float(self.terms(sites).values.max())

    def descend(self, start: int) -> Array:
        """Return the sites that one random start leads to."""
        rng = random_stream(self.seed, "place", start)
        if start % 2:
            sites = scatter(self.bounds, self.count, 0.0, rng)
        else:  # many sensors do best in rows, which they seldom find from a scatter
            sites = staggered_rows(self.walls, self.count, rng)
        for sharpness in (np.exp(rng.uniform(*np.log(_FIRST_SHARPNESS))), *_SHARPNESSES):
            sites = convex.project(self.bounds, relax(self.terms, sites, sharpness, _EVALUATIONS))
        return sites

    def best_of(self, found: list[Array], separation: float) -> Array:
        """Finish the most promising of the starts, and return the best that keeps `separation`."""
        found = sorted(found, key=lambda sites: (_least_gap(sites) < separation, self.cost(sites)))
        solved = [polish(self.terms, sites, self.bounds, _PROGRAMS) for sites in found[:_FINALISTS]]
        allowed = [sites for sites in solved + found[:1] if _least_gap(sites) >= separation]
        if not allowed:
            raise InputError(
                f"No start ended with {self.count} sensors that keep their separation. "
                "Lower the separation, use fewer sensors, or place them by incenter."
            )
        return self._settle(min(allowed, key=self.cost), separation)

    def _settle(self, sites: Array, separation: float) -> Array:
        """Follow the flow for as long as it moves a sensor and keeps the limits."""
        for _ in range(_FLOW_STEPS):
            cells = zip(voronoi.cells(self.corners, sites), sites, strict=True)
            if self.by == "circumcenter":
                centres = [enclosing_circle(cell)[0] for cell, _ in cells]
            else:
                centres = [inscribed_circle(cell, site)[0] for cell, site in cells]
            moved = convex.project(self.bounds, np.array(centres))
            worse = self.cost(moved) > self.cost(sites) + 1e-8 or _least_gap(moved) < separation
            if worse or np.abs(moved - sites).max() < 1e-6:
                break
            sites = moved
        return sites


def _least_gap(sites: Array) -> float:
    return float(KDTree(sites).query(sites, [2])[0].min())
