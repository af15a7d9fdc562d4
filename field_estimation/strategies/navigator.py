"""Turning a waypoint into a leg: round obstacles and robots, and inside the safe region.

A robot that is held up asks for way, by announcing its target with its next position (see
`traffic`). It asks until it is there or has left the others behind. It does not begin while one
nearby is asking, so a robot that has backed off lets the other through before it comes back.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline, voronoi
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Voronoi
from field_estimation.strategies.detour import follow
from field_estimation.strategies.scene import Scene
from field_estimation.strategies.traffic import rule, stop_short

#: As shares of max_step: how near counts as there, and how far off the space as still in it.
_THERE, _ASTRAY = 0.03, 0.02
#: A robot is held up if it gains less than this share of what it would have gained alone.
_HELD_UP = 0.5
#: After this many steps of asking without moving, it lets others have their turn.
_PATIENCE = 6
_NOTHING = np.empty((0, 2))


class Navigator:
    """One robot's part in the traffic."""

    def __init__(self, name: str, mission: Mission, gap: float) -> None:
        """Start with nothing to ask. `gap` is the distance to keep from other robots."""
        self._name, self._limits, self._gap = name, mission.robots, gap
        self._space = free_space(mission.area, mission.robots.clearance)
        self._request, self._waited = _NOTHING, 0
        self._heard: dict[str, Voronoi] = {}

    def request(self, position: Array, can_move: bool) -> Array:
        """Return what to announce: nothing, its target, or its position if it cannot make way."""
        return self._request if can_move else position[None]

    def note(self, positions: Mapping[str, Voronoi]) -> None:
        """Take in the positions and requests of a step, its own too."""
        self._heard = dict(positions)

    def leg(
        self, region: Array, target: Array, most: float, claims: Sequence[Array], direct: bool
    ) -> Array:
        """Return a leg towards `target`, in the safe `region` and at most `most` metres long.

        `claims` are where silent robots may be. With `direct`, a target in the robot's own cell of
        a convex area is approached in a straight line.
        """
        name, scene = self._name, self._scene(claims)
        position, was_asking = (
            scene.places[name],
            any(name == asker for asker, _, _ in scene.requests),
        )
        self._request = _NOTHING
        askers = {asker for asker, _, _ in scene.requests} & {name, *scene.near(name)}
        if self._space.is_convex and not askers and direct and self._is_nearest(scene, target):
            return np.array([position, voronoi.step_towards(region, position, target, most)])
        route = self._from(position, self._space.route(self._space.project(position), target))
        whole = polyline.length(route)
        if not askers and whole <= min(most, polyline.within(route, region)):
            return route
        way = wanted = scene.way(name, target)
        blocked = scene.on(polyline.cut(way, scene.reach), scene.near(name))
        if askers:
            ruling = rule(scene)
            backing = name in ruling.backing
            way = (
                ruling.ways[name] if backing else stop_short(way, ruling.reserved(name), scene.gap)
            )
        elif blocked and np.hypot(*(scene.places[blocked[0]] - way[-1])) > scene.gap:
            way = self._keep_right(scene, way, scene.places[blocked[0]])
        others = [*scene.fixed, *(shapely.Point(scene.places[other]) for other in scene.near(name))]
        leg = follow(self._space, region, self._from(position, way), most, others)
        left = polyline.length(self._space.route(leg[-1], target))
        held_up = bool(blocked) or whole - left < _HELD_UP * min(most, whole)
        moved = polyline.length(leg) > _THERE * scene.stride
        self._waited = 0 if moved or not was_asking else self._waited + 1
        goes_on = self._waited < _PATIENCE if was_asking else held_up and not askers
        if (
            goes_on
            and scene.near(name)
            and np.hypot(*(wanted[-1] - leg[-1])) > _THERE * scene.stride
        ):
            self._request = target[None]
        return leg

    def _scene(self, claims: Sequence[Array]) -> Scene:
        robots, requests = [], []
        fixed = [shapely.multipoints(claim).convex_hull for claim in claims if len(claim)]
        for name in self._limits.names if self._limits.keep_apart else [self._name]:
            if (said := self._heard.get(name)) is None:
                continue
            stays = np.array_equal(said.path, [said.position])
            if stays and name != self._name:
                fixed.append(shapely.Point(said.position))
                continue
            robots.append((name, said.x, said.y))
            requests += [(name, x, y) for x, y in said.path[: 0 if stays else 1].tolist()]
        stride = self._limits.max_step
        return Scene(self._space, self._gap, stride, (*robots,), (*requests,), (*fixed,))

    def _is_nearest(self, scene: Scene, target: Array) -> bool:
        """Return whether no other robot is nearer to a target, or may be in the way to it."""
        places = [said.position for said in self._heard.values() if self._limits.keep_apart]
        own = scene.places[self._name]
        line = shapely.LineString([own, target])
        if any(line.distance(shape) < scene.gap / 2 for shape in scene.fixed):
            return False
        return all(np.hypot(*(at - target)) >= (1 - 1e-9) * line.length for at in places)

    def _from(self, position: Array, way: Array) -> Array:
        """Return a way that starts in the space, from a position that may be outside it."""
        astray = np.hypot(*(way[0] - position)) > _ASTRAY * self._limits.max_step
        return np.vstack([position, way[0 if astray else 1 :]])

    def _keep_right(self, scene: Scene, way: Array, other: Array) -> Array:
        """Return a way to the right of a robot ahead. If both do so, an aisle may fit the two."""
        ahead = other - way[0]
        distance = max(np.hypot(*ahead), 1e-300)
        middle = polyline.along(way, np.clip(distance / 2 - scene.gap, 0.0, scene.stride / 2))
        aside = middle + np.linspace(0, scene.gap, 41)[:, None] * [ahead[1], -ahead[0]] / distance
        return self._space.route(way[0], aside[max(self._space.sees(middle, aside).sum() - 1, 0)])
