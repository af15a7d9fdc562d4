"""The distributed line search and projected gradient descent (tables IV and V).

    P <- proj(P - alpha dA)

with the first alpha of alpha_max tau^i for which theta |P' - P|^2 / alpha + A(P') - A(P) <= 0.
The tables print a step along +dA, which climbs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.network.agent import Routine
from field_estimation.strategies.gradient.objective import Objective, Places

#: The paper leaves tau and theta open.
SHRINK, STRICTNESS = 0.25, 0.1
#: A line search gives up when no robot would move this share of max_step.
SHORTEST = 1e-3
#: A gradient counts as at least this share of the largest, so that rounding cannot set alpha_max.
FLATTEST = 1e-4


@dataclass(frozen=True)
class Reach:
    """Omega_i: the part of a robot's convex `safe_region` within `max_step` of its `position`."""

    position: Array
    safe_region: Array
    max_step: float

    def project(self, target: Array) -> Array:
        """Return the point that is nearest to `target`."""
        corners, centre, radius = self.safe_region, self.position, self.max_step
        rim = convex.within(centre, target, radius)
        foot, rim_foot = convex.project(corners, np.array([target, rim]))
        if np.hypot(*(foot - centre)) <= radius:
            return foot
        if np.array_equal(rim, rim_foot):
            return rim
        # Neither limit is enough alone, so it is on a chord that the disc cuts from an edge.
        along, offset = np.roll(corners, -1, axis=0) - corners, centre - corners
        length2 = np.maximum(np.sum(along**2, axis=1), 1e-300)
        middle = np.sum(offset * along, axis=1) / length2
        room = radius**2 - np.sum((offset - middle[:, None] * along) ** 2, axis=1)
        half = np.sqrt(np.maximum(room, 0.0) / length2)
        low, high = np.maximum(middle - half, 0.0), np.minimum(middle + half, 1.0)
        starts, ends = (corners + share[:, None] * along for share in (low, high))
        feet = convex.nearest_on_segments(starts, ends, target)[(room >= 0) & (low <= high)]
        return min([*feet, centre], key=lambda point: float(np.hypot(*(point - target))))


def descend(
    objective: Objective,
    reaches: dict[str, Reach],
    max_step: float,
    iterations: int,
    accept: Callable[[Places], None],
) -> Routine[None]:
    """Descend from where the station's robots are, and `accept` each iterate as it is found."""
    team, places = objective.team, {name: reach.position for name, reach in reaches.items()}
    current = yield from objective.evaluate(places, 0.0)
    for _ in range(iterations):
        gradient = yield from objective.gradient(current, list(places))
        sizes = np.array([np.hypot(*slope) for slope in gradient.values() if slope.any()])
        extremes = [sizes.max(initial=0.0), (1 / sizes).max(initial=0.0)]
        steepest, inverse_flattest = yield from team.maximum(extremes)
        if not 0 < steepest < np.inf:
            return
        alpha = max_step * min(inverse_flattest, 1 / (FLATTEST * steepest))
        while True:
            trial = {
                name: reach.project(places[name] - alpha * gradient[name])
                for name, reach in reaches.items()
            }
            moved = sum(float(np.sum((trial[name] - places[name]) ** 2)) for name in places)
            tried = yield from objective.evaluate(trial, moved)
            fall = current.value - tried.value
            if STRICTNESS / alpha * tried.moved <= fall:
                break
            alpha *= SHRINK
            if alpha * steepest < SHORTEST * max_step:
                return
        places, current = trial, tried
        accept(places)
        if fall <= team.accuracy * current.value:
            return
