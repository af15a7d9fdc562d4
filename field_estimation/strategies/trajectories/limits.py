"""The paths that a plan may have: the paper's constraint sets (8) and (9)."""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array, convex, voronoi


@dataclass(frozen=True, eq=False)
class Limits:
    """A convex set of paths.

    Attributes:
        bounds: The convex polygon that holds every waypoint.
        first: The one that holds the first waypoint, which is driven to in this step.
        max_step: The longest leg, in metres. Infinite for the unconstrained problem.
        anchor: Where the first leg starts, or None if the path may start anywhere.
    """

    bounds: Array
    first: Array
    max_step: float
    anchor: Array | None

    def region(self, index: int) -> Array:
        """Return the polygon that holds a waypoint."""
        return self.bounds if index else self.first

    def hold(self, path: Array) -> Array:
        """Return a path near `path` that keeps the limits."""
        held, last = np.empty_like(path), self.anchor
        for index, target in enumerate(path):
            if last is None:
                held[index] = convex.project(self.region(index), target[None])[0]
            else:
                held[index] = voronoi.step_towards(self.region(index), last, target, self.max_step)
            last = held[index]
        return held
