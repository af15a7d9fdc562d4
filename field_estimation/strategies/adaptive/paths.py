"""Paths for one robot: shape (h + 1, 2), its position and then a waypoint for each step."""

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.mission.mission import Mission

DIRECTIONS = 8
#: Where alternatives leave a path, as shares of its length.
FORKS = (0.0, 0.4, 0.75)


class PathSpace:
    """The paths that the mission's limits allow."""

    def __init__(self, mission: Mission) -> None:
        """Take the limits from the mission."""
        self.bounds, self.max_step = mission.bounds, mission.robots.max_step
        self._normals, self._offsets = half_planes(mission.bounds)
        self._corner = mission.area.low
        self._lattice = self.max_step * 1e-3 / np.sqrt(3)

    def snap(self, paths: Array) -> Array:
        """Round waypoints to a fine lattice.

        Ascent magnifies any difference, so without this the last bit of a sum, which varies with
        the computer and the coordinates' origin, would change the whole mission.
        """
        snapped = self._corner + np.round((paths - self._corner) / self._lattice) * self._lattice
        snapped[..., 0, :] = paths[..., 0, :]
        return snapped

    def rays(self, starts: Array, headings: Array, count: int) -> Array:
        """Return `count` full steps from each start, bouncing off edges, shape (c, count, 2)."""
        lengths = self.max_step * np.arange(1, count + 1)
        points = (starts[:, None] + lengths[:, None] * headings[:, None]).reshape(-1, 2)
        # Folding a straight line back over the edges that it crosses never lengthens a leg.
        for _ in range(4):
            for normal, offset in zip(self._normals, self._offsets, strict=True):
                points -= 2 * np.maximum(points @ normal - offset, 0.0)[:, None] * normal
            if (points @ self._normals.T <= self._offsets).all():
                break
        else:
            points = convex.project(self.bounds, points)
        return points.reshape(len(starts), count, 2)

    def carry_on(self, position: Array, rest: Array, length: int, heading: Array) -> Array:
        """Return what is left of the last step's path, continued straight on to `length` points."""
        path = np.vstack([position, rest])[:length]
        if len(path) > 1 and (leg := np.hypot(*(path[-1] - path[-2]))) > 2 * self._lattice:
            heading = (path[-1] - path[-2]) / leg
        more = self.rays(path[-1:], heading[None], length - len(path))[0]
        return self.snap(np.vstack([path, more]))

    def alternatives(self, path: Array, twist: float) -> Array:
        """Return the path, then others that leave it now or later, in every direction."""
        angles = 2 * np.pi * (np.arange(DIRECTIONS) + twist) / DIRECTIONS
        headings = np.column_stack([np.cos(angles), np.sin(angles)])
        horizon = len(path) - 1
        forks = sorted({int(share * horizon) for share in FORKS})
        rays = self.rays(
            np.repeat(path[forks], DIRECTIONS, axis=0), np.tile(headings, (len(forks), 1)), horizon
        )
        choices = np.tile(path, (len(rays) + 1, 1, 1))
        for index, fork in enumerate(forks):
            group = slice(index * DIRECTIONS, (index + 1) * DIRECTIONS)
            choices[1:][group, fork + 1 :] = rays[group, : horizon - fork]
        return self.snap(choices)


def half_planes(corners: Array) -> tuple[Array, Array]:
    """Return unit normals N and offsets c such that a convex polygon is where N x <= c."""
    along = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*along.T)
    real = lengths > 1e-9 * lengths.max()
    normals = along[real, ::-1] * [1, -1] / lengths[real, None]
    return normals, np.sum(normals * corners[real], axis=1)
