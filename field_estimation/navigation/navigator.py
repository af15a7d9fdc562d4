"""Turning a waypoint into a leg: round obstacles and robots, and inside the safe region.

A robot that is held up asks for way, by announcing its target with its next position (see
`right_of_way`). It asks until it is there or has left the others behind. Whoever asked first goes
first, so a robot that has backed off lets the other through before it comes back.

Asking stops everyone near the way. On open ground, a robot whose target moves on at every step
does better to slip past the others, so it asks only when it is jammed.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from shapely import Point

from field_estimation.geometry import Array, convex, polyline, voronoi
from field_estimation.geometry.routes import FreeSpace, free_space
from field_estimation.mission.mission import Mission
from field_estimation.navigation.detour import follow
from field_estimation.navigation.right_of_way import YieldDecision, right_of_way, stop_short
from field_estimation.navigation.traffic import Traffic
from field_estimation.network.messages import Voronoi

#: As shares of max_step: how near counts as there, and how far off the space as still in it.
_THERE, _ASTRAY = 0.03, 0.02
#: A robot is held up if it gains less than this share of what it would have gained alone.
_HELD_UP = 0.5
#: It is jammed if it gains less than this share. So many steps of that are worth asking for way.
_JAMMED, _JAMS = 0.1, 4
#: After this many steps of asking without moving, it lets others have their turn.
_PATIENCE = 15
#: Rather than stop at the edge of its safe region, it drives up to this share of a leg off a line.
_ASIDE = 0.3
#: It keeps to a line if it can drive this share of a leg. If not, it aims so many gaps beyond.
_GOING, _PAST = 0.8, 2.0
_NOTHING = np.empty((0, 2))


class Navigator:
    """One robot's part in the traffic."""

    def __init__(self, name: str, mission: Mission, gap: float) -> None:
        """Start with nothing to ask. `gap` is the distance to keep from other robots."""
        self._name, self._limits, self._gap = name, mission.robots, gap
        self._space = free_space(mission.area, mission.robots.clearance)
        self._request, self._waited = _NOTHING, 0
        #: Its last target, and for how many steps in a row it has been jammed.
        self._target, self._jams = _NOTHING, 0
        #: For how many steps in a row it has got no further along a line.
        self._stalls = 0
        self._heard: dict[str, Voronoi] = {}
        #: The robots that ask for way, in order of rank. The lower number breaks a tie.
        self._queue: list[str] = []

    def keep_within(self, space: FreeSpace) -> None:
        """Plan in another space from now on, as obstacles have been found or have gone."""
        self._space = space

    def request(self, position: Array, can_move: bool) -> Array:
        """Return what to announce: nothing, its target, or its position if it cannot make way."""
        return self._request if can_move else position[None]

    def note(self, positions: Mapping[str, Voronoi]) -> None:
        """Take in the positions and requests of a step, its own too."""
        names = positions if self._limits.keep_apart else (self._name,)
        in_order = sorted(names, key=self._limits.numbers.__getitem__)
        self._heard = {name: positions[name] for name in in_order}
        asking = [name for name, said in self._heard.items() if len(said.path) and not _stays(said)]
        self._queue = [name for name in dict.fromkeys(self._queue + asking) if name in asking]

    def leg(
        self, region: Array, target: Array, most: float, zones: Sequence[Array], direct: bool
    ) -> Array:
        """Return a leg towards `target`, in the safe `region` and at most `most` metres long.

        `zones` are where silent robots may be. With `direct`, a robot in a convex area heads
        straight for a target that is in its own cell, and for any other until it is held up.
        """
        name, traffic, space = self._name, self._traffic(zones), self._space
        position, near, self._request = traffic.places[name], traffic.near(name), _NOTHING
        decision = right_of_way(traffic) if near else YieldDecision()
        reserved, backing = decision.reserved(name), name in decision.backing
        moving, self._target = not np.array_equal(target, self._target), target
        jams, self._jams = self._jams, 0
        if space.is_convex and direct and not decision.ways:
            straight = voronoi.step_towards(region, position, target, most)
            step = convex.within(position, target, most) - position
            gains = (straight - position) @ step >= _HELD_UP * step @ step
            if gains or self._is_nearest(traffic, target):
                return np.array([position, straight])
        route = self._from(position, space.route(space.project(position), target))
        whole = polyline.length(route)
        aside = all(
            polyline.shape(way).distance(Point(route[-1])) > traffic.gap for way in reserved
        )
        if aside and not backing and whole <= min(most, polyline.within(route, region)):
            return route
        wanted = traffic.way(name, target)
        blocked = traffic.on(polyline.cut(wanted, traffic.reach), near)
        way = decision.ways[name] if backing else stop_short(wanted, reserved, traffic.gap)
        if blocked and not decision.ways:
            way = self._keep_right(traffic, way, traffic.places[blocked[0]])
        others = [*traffic.fixed, *(Point(traffic.places[other]) for other in near)]
        leg = follow(space, region, self._from(position, way), most, others)
        gain = whole - polyline.length(space.route(leg[-1], target))
        self._jams = jams + 1 if gain < _JAMMED * min(most, whole) else 0
        if space.is_convex and moving and self._jams < _JAMS:
            return leg
        if self._asks(
            traffic, wanted, leg, held_up=bool(blocked) or gain < _HELD_UP * min(most, whole)
        ):
            self._request = target[None]
        return leg

    def leg_along(
        self, region: Array, corners: Array, most: float, zones: Sequence[Array]
    ) -> tuple[Array, Array]:
        """Return a leg along the line through some `corners`, and those that then remain.

        The line is led round robots that are silent or cannot move, and along the edge of the safe
        `region` where it only grazes that. Where robots are in the way, the leg is what `leg` finds
        for a place further on, and the corners that remain begin with a place to rejoin the line.
        A stretch that it cannot get to for long is left out.
        """
        traffic, position = self._traffic(zones), self._heard[self._name].position
        ahead = most + _PAST * self._gap
        way, reached = _through(self._space, position, corners, ahead)
        if traffic.is_walled(way):
            way, reached = _through(traffic.space_without([]), position, corners, ahead)
        way, wanted = (way if len(way) > 1 else way[[0, 0]]), min(most, reached[-1])
        ahead = min(ahead, reached[-1])
        leg, driven = _pressed(self._space, region, polyline.cut(way, wanted), most)
        clearing = traffic.near(self._name) and right_of_way(traffic).ways
        if driven >= _GOING * wanted and not clearing:
            self._request, self._jams = _NOTHING, 0
        else:
            target, line = polyline.along(way, ahead), polyline.shape(polyline.cut(way, wanted))
            leg = self.leg(region, target, most, zones, direct=False)
            # A leg that cuts a corner of the line has got past that corner.
            driven = ahead - polyline.length(self._space.route(leg[-1], target))
            driven = max(driven, line.project(Point(leg[-1])) if line.length else 0.0)
        self._stalls = self._stalls + 1 if driven < _JAMMED * wanted and len(region) > 2 else 0
        if self._stalls > _PATIENCE // 2:
            driven = wanted * (self._stalls - _PATIENCE // 2)
        aside = np.hypot(*(leg[-1] - polyline.along(way, driven)))
        if aside <= _THERE * most:
            return leg, corners[reached.searchsorted(driven + 1e-6 * most) :]
        rejoin = min(driven + aside, max(driven, ahead), reached[-1])
        rest = corners[reached.searchsorted(rejoin + 1e-6 * most) :]
        return leg, np.vstack([polyline.along(way, rejoin), rest])

    def _asks(self, traffic: Traffic, way: Array, leg: Array, held_up: bool) -> bool:
        """Return whether to ask for way in the next step."""
        name, there = self._name, _THERE * traffic.stride
        asking = name in self._queue
        self._waited = self._waited + 1 if asking and polyline.length(leg) < there else 0
        if np.hypot(*(way[-1] - leg[-1])) < there or self._waited >= _PATIENCE:
            return False
        company = traffic.near(name) or traffic.on(way, traffic.places.keys() - {name})
        return bool(company) and (asking or held_up)

    def _traffic(self, zones: Sequence[Array]) -> Traffic:
        robots = []
        fixed = [shapely.multipoints(zone).convex_hull for zone in zones if len(zone)]
        for name, said in self._heard.items():
            if _stays(said) and name != self._name:
                fixed.append(Point(said.position))
            else:
                robots.append((name, said.x, said.y))
        targets = {name: self._heard[name].path[0].tolist() for name in self._queue}
        requests = tuple((name, x, y) for name, (x, y) in targets.items())
        stride = self._limits.max_step
        return Traffic(self._space, self._gap, stride, tuple(robots), requests, tuple(fixed))

    def _is_nearest(self, traffic: Traffic, target: Array) -> bool:
        """Return whether no other robot is nearer to a target, or may be in the way to it."""
        places = [said.position for said in self._heard.values()]
        own = traffic.places[self._name]
        line = shapely.LineString([own, target])
        if any(line.distance(shape) < traffic.gap / 2 for shape in traffic.fixed):
            return False
        return all(np.hypot(*(at - target)) >= (1 - 1e-9) * line.length for at in places)

    def _from(self, position: Array, way: Array) -> Array:
        """Return a way that starts in the space, from a position that may be outside it."""
        astray = np.hypot(*(way[0] - position)) > _ASTRAY * self._limits.max_step
        return np.vstack([position, way[0 if astray else 1 :]])

    def _keep_right(self, traffic: Traffic, way: Array, other: Array) -> Array:
        """Return a way to the right of a robot ahead. If both do so, an aisle may fit the two."""
        ahead = other - way[0]
        distance = max(np.hypot(*ahead), 1e-300)
        if np.hypot(*(other - way[-1])) < traffic.gap:  # it is not to be passed
            return way
        middle = polyline.along(way, np.clip(distance / 2 - traffic.gap, 0.0, traffic.stride / 2))
        aside = middle + np.linspace(0, traffic.gap, 41)[:, None] * [ahead[1], -ahead[0]] / distance
        return self._space.route(way[0], aside[max(self._space.sees(middle, aside).sum() - 1, 0)])


def _through(space: FreeSpace, start: Array, corners: Array, least: float) -> tuple[Array, Array]:
    """Return the route through corners until it is `least` long, and how far along each one is."""
    way, reached = start[None], list[float]()
    for corner in corners:
        if polyline.length(piece := space.route(way[-1], corner)) > 1e-9 * least:
            way = np.vstack([way, piece[1:]])
        reached.append(polyline.length(way))
        if reached[-1] > least:
            break
    return way, np.array(reached)


def _pressed(space: FreeSpace, region: Array, way: Array, most: float) -> tuple[Array, float]:
    """Return a leg along a way that is pressed into a safe region, and how far along it gets."""
    marks, inside = polyline.marks(way), polyline.within(way, region)
    leg = polyline.cut(way, inside)
    if inside >= marks[-1] or len(region) < 3:
        return leg, inside
    at = np.append(marks[marks > inside], np.linspace(inside, marks[-1], 5)[1:-1])
    wanted = polyline.along(way, at := np.sort(at))
    moved = convex.project(region, wanted)
    hops = np.vstack([leg[-1], moved])
    near = np.hypot(*(moved - wanted).T) <= _ASIDE * (at - inside) + _ASIDE * most / 3
    fits = near & space.sees(hops[:-1], moved) & (inside + polyline.marks(hops)[1:] <= most)
    if not (count := int(np.cumprod(fits).sum())):
        return leg, inside
    leg = polyline.simplified(np.vstack([leg, moved[:count]]), 1e-9 * most)
    return leg, polyline.shape(polyline.cut(way, at[count - 1])).project(Point(leg[-1]))


def _stays(said: Voronoi) -> bool:
    """Return whether a robot has said that it cannot make way."""
    return np.array_equal(said.path, [said.position])
