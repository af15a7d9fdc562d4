"""Paths for one robot: shape (h + 1, 2), its position and then its waypoints (see `pace`)."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely

from field_estimation.geometry import Array, convex, polyline, voronoi
from field_estimation.geometry.area import Area, corners_of
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.geometry.walls import Walls
from field_estimation.mission.mission import Mission
from field_estimation.strategies.adaptive.pace import Pace
from field_estimation.strategies.adaptive.short_routes import short_routes

DIRECTIONS = 8
#: Where alternatives leave a path, as shares of its length.
FORKS = (0.0, 0.4, 0.75)
#: Among obstacles, alternatives go from one landmark to another, and turn by this angle at each.
_LANDMARKS, _TURN = 24, 2.4


class PathSpace:
    """The paths that the mission's limits allow.

    Attributes:
        free: Where a waypoint may be.
        bounds: The corners of a convex polygon round that.
        spacing: The longest leg, from one waypoint to the next, in metres.
    """

    def __init__(
        self,
        mission: Mission,
        pace: Pace,
        zones: Sequence[Array] = (),
        free: FreeSpace | None = None,
    ) -> None:
        """Take the limits from the mission, and keep clear of silent robots' `zones`.

        `free` is what is left of the mission's free space, if obstacles have been found in it.
        """
        robots = mission.robots
        self.bounds, self.pace, self.spacing = mission.bounds, pace, pace.spacing
        self.keep_apart = robots.keep_apart
        self.free = free or free_space(mission.area, robots.clearance)
        if free:
            self.bounds = corners_of(free.shape.convex_hull)
        held = [shapely.multipoints(zone).convex_hull for zone in zones]
        barred = [zone.buffer(robots.separation, quad_segs=2) for zone in held]
        # A robot steps round a small zone by itself, and planning round it would double the cost.
        barred = [zone for zone in barred if zone.area > (pace.per_step * pace.spacing) ** 2]
        self._barred = bool(barred or free)
        if barred and (rest := self.free.shape.difference(shapely.union_all(barred))).area:
            self.free, self.bounds = FreeSpace(rest), corners_of(rest.convex_hull)
        self._routes: dict[bytes, Array] = {}
        self._walls = Walls.of(self.bounds)
        self._corner = mission.area.low
        self._lattice = self.spacing * 1e-3 / np.sqrt(3)

    def of_robot(self, index: int) -> "PathSpace":
        """Return the same space, with the spacing that one of the robots can keep to."""
        own = copy(self)
        own.spacing = self.pace.spacing * self.pace.abilities[index]
        return own

    def snap(self, paths: Array) -> Array:
        """Round waypoints to a fine lattice.

        Ascent magnifies any difference, so without this the last bit of a sum, which varies with
        the computer and the coordinates' origin, would change the whole mission.
        """
        snapped = self._corner + np.round((paths - self._corner) / self._lattice) * self._lattice
        snapped[..., 0, :] = paths[..., 0, :]
        return snapped

    def clear_of_zones(self, waypoints: Array) -> Array:
        """Return waypoints that were planned earlier, moved out of zones and new obstacles."""
        return self.free.project(waypoints) if self._barred else waypoints

    def within_bounds(self, points: Array) -> bool:
        """Return whether all the points are in `bounds`."""
        return bool((self._walls.depths(points) >= 0).all())

    def legs(self, a: Array, b: Array, most: float) -> Array:
        """Return each leg's length from `a` to `b`, round obstacles. Past `most`, maybe inf."""
        lengths = np.hypot(*(b - a).T)
        if (bent := ~self.free.sees(a, b)).any():
            lengths[bent] = short_routes(self.free, a[bent], b[bent], most)
        return lengths

    def way(self, places: Array) -> Array:
        """Return the shortest polyline through `places` in their order."""
        seen = self.free.sees(places[:-1], places[1:])
        pieces = [
            b[None] if clear else self.free.route(a, b)[1:]
            for (a, b), clear in zip(pairwise(places), seen, strict=True)
        ]
        return np.vstack([places[0], *pieces])

    def divide(self, line: Array, count: int) -> Array:
        """Return a path of `count` even legs along a line, or along as much as they reach."""
        length = min(polyline.length(line), count * self.spacing)
        return self.snap(polyline.along(line, np.linspace(0, length, count + 1)))

    def resample(self, plan: Array, count: int) -> Array:
        """Return a path of `count` legs to a plan's end. Samples at rest keep their places."""
        if self.pace.share == 1:
            return plan[np.linspace(0, len(plan) - 1, count + 1).round().astype(int)]
        return polyline.along(plan, np.linspace(0, polyline.length(plan), count + 1))

    def drivable(self, path: Array) -> Array:
        """Return where a robot gets to, if it drives one leg towards each waypoint in turn."""
        most = 1.002 * self.spacing
        driven, fits = path.copy(), self.legs(path[:-1], path[1:], most) <= most
        for leg, target in enumerate(path[1:]):
            if not fits[leg] or (driven[leg] != path[leg]).any():
                driven[leg + 1] = polyline.along(self.free.route(driven[leg], target), self.spacing)
        return driven

    def rays(self, starts: Array, headings: Array, count: int) -> Array:
        """Return `count` full legs from each start, turning at edges, shape (c, count, 2)."""
        if self.free.is_convex or not count:
            return self._bounce(starts, headings, count)
        return np.array([self._roam(*ray, count) for ray in zip(starts, headings, strict=True)])

    @cached_property
    def _landmarks(self) -> dict[FreeSpace, Array]:
        """Places spread over each part of the free space."""
        return {
            part: part.project(
                Area(part.shape).quadrature((part.shape.area / _LANDMARKS) ** 0.5)[0]
            )
            for part in self.free.parts
        }

    def _roam(self, start: Array, heading: Array, count: int) -> Array:
        """Return `count` full legs by way of the landmarks that lie most nearly ahead."""
        marks = self._landmarks[self.free.part_at(start)]
        here = _nearest(marks, start)
        pieces, left = [self._route(start, here)], count * self.spacing
        for angle in np.arctan2(heading[1], heading[0]) + _TURN * np.arange(count):
            ahead = _nearest(marks, here + left * np.array([np.cos(angle), np.sin(angle)]))
            pieces.append(self._route(here, ahead))
            here, left = ahead, left - polyline.length(pieces[-1])
            if left <= self.spacing:
                break
        return polyline.along(np.vstack(pieces), self.spacing * np.arange(1, count + 1))

    def _route(self, a: Array, b: Array) -> Array:
        if (key := a.tobytes() + b.tobytes()) not in self._routes:
            if len(self._routes) > 20 * _LANDMARKS**2:
                self._routes.clear()
            self._routes[key] = self.free.route(a, b)
        return self._routes[key]

    def _bounce(self, starts: Array, headings: Array, count: int) -> Array:
        lengths = self.spacing * np.arange(1, count + 1)
        points = (starts[:, None] + lengths[:, None] * headings[:, None]).reshape(-1, 2)
        # Folding a straight line back over the edges that it crosses never lengthens a leg.
        for _ in range(4):
            for normal, offset in zip(self._walls.normals, self._walls.offsets, strict=True):
                points -= 2 * np.maximum(points @ normal - offset, 0.0)[:, None] * normal
            if self.within_bounds(points):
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
        count = DIRECTIONS
        angles = 2 * np.pi * (np.arange(count) + twist) / count
        headings = np.column_stack([np.cos(angles), np.sin(angles)])
        horizon = len(path) - 1
        forks = sorted({int(share * horizon) for share in FORKS})
        rays = self.rays(
            np.repeat(path[forks], count, axis=0), np.tile(headings, (len(forks), 1)), horizon
        )
        choices = np.tile(path, (len(rays) + 1, 1, 1))
        for index, fork in enumerate(forks):
            group = slice(index * count, (index + 1) * count)
            choices[1:][group, fork + 1 :] = rays[group, : horizon - fork]
        return self.snap(choices)


@lru_cache(maxsize=8)
def space_of(
    mission: Mission, pace: Pace, zones: tuple[bytes, ...] = (), free: FreeSpace | None = None
) -> PathSpace:
    """Return a mission's path space, given the bytes of each zone. It keeps the routes found."""
    return PathSpace(mission, pace, [np.frombuffer(zone).reshape(-1, 2) for zone in zones], free)


def _nearest(places: Array, point: Array) -> Array:
    return places[voronoi.nearest(places, point[None])[0]]
