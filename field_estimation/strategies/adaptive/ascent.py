"""Projected gradient ascent on one robot's path, with no line search and so no fleet-wide sum.

Waypoint i moves by r_i g_i, plus momentum. The rate r_i = s_i / (|g_i| + mean |g| / 2) makes that
about its own stride s_i, which is cut when the waypoint turns back, and otherwise grows. The path
is then projected onto the limits in the norm sum |dx_i|^2 / r_i. With that norm, a waypoint that
has much to gain drags along those that have little, as it does at the constrained optimum.

A path may be tied to an anchor, by one more leg. Among obstacles, the straight line of a leg may be
the spacing less what its detour last added.
"""

from itertools import pairwise

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.strategies.adaptive.paths import PathSpace

#: What a stride is multiplied by after each move, and the most that it grows in all.
GROW, SHRINK, LONGEST = 1.15, 0.8, 3.0
#: The share of its last move that a waypoint repeats.
MOMENTUM = 0.8
#: How many times a projection passes along the path and back.
SWEEPS = 4
#: A move is undone where it leaves a leg, round obstacles, this many times the spacing.
TORN = 1.2


class Ascent:
    """The state of one robot's ascent during one step."""

    def __init__(
        self,
        space: PathSpace,
        count: int,
        stride: float,
        safe_region: Array | None = None,
        anchor: Array | None = None,
    ) -> None:
        """Start `count` waypoints with one `stride`, in metres.

        The first step's waypoints keep to `safe_region`, and the last stays a leg from `anchor`.
        """
        self._space, self._safe_region = space, safe_region
        self._anchor = np.empty((0, 2)) if anchor is None else anchor[None]
        self._strides = np.r_[np.full(count, stride), np.zeros(len(self._anchor))]
        self._longest = LONGEST * stride
        self._last = np.zeros((len(self._strides), 2))
        self._tensions = [0j] * len(self._strides)
        self._limits = [space.spacing] * len(self._strides)

    def improve(self, path: Array, gradient: Array) -> Array:
        """Return the path after one move along `gradient`, within the limits."""
        count, path = len(path), np.concatenate([path, self._anchor])
        gradient = np.concatenate([gradient, 0 * self._anchor])
        sizes = np.hypot(*gradient.T)
        if not sizes.any():
            return path[:count]
        rates = self._strides / (sizes + sizes.mean() / 2)
        moved = path[1:] + rates[:, None] * gradient + MOMENTUM * self._last
        moved = self._confine(moved)
        improved = self._shorten(np.vstack([path[0], self._tighten(path[0], moved, rates)]))
        improved[count:] = self._anchor
        if not self._space.free.is_convex:
            improved = self._round_obstacles(path, improved)
        move = improved[1:] - path[1:]
        turned = np.sum(move * self._last, axis=1) < -1e-9 * self._space.spacing**2
        self._strides *= np.where(turned, SHRINK, GROW)
        self._strides = np.minimum(self._strides, self._longest)
        self._last = move
        return improved[:count]

    def feasible(self, path: Array) -> Array:
        """Return the path in the free space, with each leg in turn cut to the spacing."""
        if self._space.free.is_convex:
            return self._shorten(path)
        return self._space.drivable(np.vstack([path[0], self._confine(path[1:])]))

    def _round_obstacles(self, path: Array, moved: Array) -> Array:
        """Return `moved`, but for the ends of legs that an obstacle has come between."""
        most, longest = self._space.spacing, TORN * self._space.spacing
        moved[1:] = self._space.free.project(moved[1:])
        lengths = self._space.legs(moved[:-1], moved[1:], longest)
        torn = lengths > longest
        detours = lengths - np.hypot(*np.diff(moved, axis=0).T)
        self._limits = np.where(torn, self._limits, np.maximum(most - detours, most / 2)).tolist()
        undone = np.zeros(len(path), dtype=bool)
        while torn.any():  # undoing one end of a leg can tear the next
            undone |= np.r_[torn, False] | np.r_[False, torn]
            moved[undone] = path[undone]
            torn = undone[:-1] != undone[1:]
            torn[torn] = self._space.legs(moved[:-1][torn], moved[1:][torn], longest) > longest
        return moved

    def _shorten(self, path: Array) -> Array:
        most, points = self._space.spacing, [complex(*path[0])]
        for point in _to_complex(self._confine(path[1:])):
            leg = point - points[-1]
            points.append(point if abs(leg) <= most else points[-1] + leg * most / abs(leg))
        return self._space.snap(_to_pairs(points))

    def _confine(self, waypoints: Array) -> Array:
        space, first, rest = self._space, waypoints[:0], waypoints
        if self._safe_region is not None:
            first, rest = np.split(waypoints, [space.pace.per_step])
            first = convex.project(self._safe_region, first)
        if not space.free.is_convex:
            return space.free.project(np.concatenate([first, rest]))
        inside = space.within_bounds(rest)
        return np.concatenate([first, rest if inside else convex.project(space.bounds, rest)])

    def _tighten(self, position: Array, waypoints: Array, rates: Array) -> Array:
        """Project onto legs of at most the spacing, by coordinate ascent on each leg's tension.

        The tensions of the last move are the first guess. Plain complex numbers are used because
        the legs must be taken one at a time, where NumPy is many times slower.
        """
        limits, tensions = self._limits, self._tensions
        give, points = [0.0, *rates.tolist()], [complex(*position), *_to_complex(waypoints)]
        for leg, tension in enumerate(tensions):
            points[leg] += give[leg] * tension
            points[leg + 1] -= give[leg + 1] * tension
        legs = [(i, i + 1, a, b, a + b, limits[i]) for i, (a, b) in enumerate(pairwise(give))]
        # A leg just taken is at its optimum, so the ends are not taken twice where a pass turns.
        for leg, end, here, there, both, most in legs[-1:] + (legs[-2::-1] + legs[1:]) * SWEEPS:
            before = tensions[leg]
            slack = points[end] - points[leg] + both * before
            if (size := abs(slack)) > most:
                tensions[leg] = tension = slack * ((1 - most / size) / both)
                change = tension - before
            elif before:
                tensions[leg], change = 0j, -before
            else:
                continue
            points[leg] += here * change
            points[end] -= there * change
        return _to_pairs(points[1:])


def _to_complex(points: Array) -> list[complex]:
    return np.ascontiguousarray(points, float).view(complex).ravel().tolist()


def _to_pairs(points: list[complex]) -> Array:
    return np.array(points).view(float).reshape(-1, 2)
