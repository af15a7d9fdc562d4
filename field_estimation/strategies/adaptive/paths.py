"""Paths for one robot: shape (h + 1, 2), its position and then a waypoint for each step."""

import os

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.mission.mission import Mission

E = lambda k, d: float(os.environ.get(k, d))
DIRECTIONS = int(E("DIRS", 8))
MODE = E("MODE", 0)
SW = int(E("SW", 4))


class PathSpace:
    """The paths that the mission's limits allow."""

    def __init__(self, mission: Mission) -> None:
        """Take the limits from the mission."""
        self._bounds, self._corner = mission.bounds, mission.area.low
        self.max_step = mission.robots.max_step
        self._lattice = self.max_step * 1e-3 / np.sqrt(3)

    def snap(self, paths: Array) -> Array:
        """Round waypoints to a fine lattice.

        Descent magnifies any difference, so without this the last bit of a sum, which varies with
        the computer and the coordinates' origin, would change the whole mission.
        """
        snapped = self._corner + np.round((paths - self._corner) / self._lattice) * self._lattice
        snapped[..., 0, :] = paths[..., 0, :]
        return snapped

    def extend(self, paths: Array, headings: Array, length: int) -> Array:
        """Continue paths, shape (c, n, 2), at full speed to `length` points, bouncing off edges."""
        points = list(np.moveaxis(paths, 1, 0))
        while len(points) < length:
            ahead = points[-1] + self.max_step * headings
            mirrored = 2 * convex.project(self._bounds, ahead) - ahead
            points.append(convex.project(self._bounds, mirrored))
            bounce = _unit(mirrored - ahead)
            headings = headings - 2 * np.sum(headings * bounce, axis=1, keepdims=True) * bounce
        return np.stack(points, axis=1)

    def carry_on(self, position: Array, rest: Array, length: int, heading: Array) -> Array:
        """Return what is left of the last step's path, continued straight on."""
        path = np.vstack([position, rest])[:length]
        if len(path) > 1 and np.hypot(*(path[-1] - path[-2])) > 2 * self._lattice:
            heading = _unit(path[-1] - path[-2])
        return self.snap(self.extend(path[None], heading[None], length)[0])

    def alternatives(self, path: Array, twist: float) -> Array:
        """Return the path, then others that leave it now, half way or at the end, every way."""
        angles = 2 * np.pi * (np.arange(DIRECTIONS) + twist) / DIRECTIONS
        headings = np.column_stack([np.cos(angles), np.sin(angles)])
        forks = sorted({1, len(path) // 2, max(len(path) - 2, 1)})
        branches = [
            self.extend(np.tile(path[:fork], (DIRECTIONS, 1, 1)), headings, len(path))
            for fork in forks
        ]
        return self.snap(np.concatenate([path[None], *branches]))

    def project(self, path: Array, safe_region: Array) -> Array:
        """Return a nearby path whose legs are short enough, the first inside the safe region."""
        path = path.copy()
        for _ in range(SW):
            # A leg that is too long draws in both its ends, so later waypoints can pull earlier.
            for first in (1, 2):
                a, b = path[first:-1:2], path[first + 1 :: 2]
                excess = (b - convex.within(a, b, self.max_step)) / 2
                a += excess
                b -= excess
            path[1] = convex.within(path[0], path[1], self.max_step)
        path[1:] = convex.project(self._bounds, path[1:])
        path[1:2] = convex.project(safe_region, path[1:2])
        for index in range(1, len(path)):
            path[index] = convex.within(path[index - 1], path[index], self.max_step)
        return self.snap(path)


class Ascent:
    """Gradient ascent with no line search, so that it needs no fleet-wide sum.

    Each waypoint moves along its own normalised gradient by its own step length, which is halved
    when the direction turns back, and otherwise grows by a tenth.
    """

    def __init__(self, count: int, first_step: float) -> None:
        """Start `count` waypoints with one step length."""
        self._lengths = np.full((count, 1), first_step)
        self._last = np.zeros((count, 2))

    def move(self, gradient: Array) -> Array:
        """Return how far to move each waypoint."""
        size = np.hypot(*gradient.T)[:, None]
        direction = gradient / (size + E("SOFT", 1e-3) * size.mean() + 1e-300)
        turned = np.sum(direction * self._last, axis=1, keepdims=True) < -1e-6
        self._lengths *= np.where(turned, 0.5, 1.1)
        self._last = direction
        return self._lengths * direction


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
