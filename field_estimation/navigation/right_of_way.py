"""Who gives way to whom. Every robot works out the same answer from the same traffic.

- Robots that ask for way are served in order of rank.
- A robot that stands in the way backs off to the nearest place beside it. Those in its own way do
  the same, and so on.
- If one has nowhere to go, or would be shut into a dead end, it comes out first, and the one that
  asked backs off.
- The others stop short of all these ways.

This only keeps robots moving. Their safe regions keep them apart, even if they disagree.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.navigation.traffic import ROOMY, Traffic, disc

#: How far from a way a robot waits, in gaps: if it can, and where there is no more room.
_WIDE, _TIGHT = 2.0, 1.03
#: Of the places to wait, this many of the nearest are compared by the length of the route.
_REFUGES = 100


@dataclass
class YieldDecision:
    """The ways that are being cleared.

    Attributes:
        ways: The part within reach of the way of each robot that asks or backs off.
        backing: The robots that back off.
        before: For each robot that has its way, the ways that it must still stop short of.
    """

    ways: dict[str, Array] = field(default_factory=dict)
    backing: set[str] = field(default_factory=set)
    before: dict[str, list[Array]] = field(default_factory=dict)

    def reserved(self, name: str) -> list[Array]:
        """Return the ways that a robot must stop short of."""
        return self.before.get(name, [*self.ways.values()])


@lru_cache(maxsize=4)
def right_of_way(traffic: Traffic) -> YieldDecision:
    """Return who backs off, and where to."""
    decision = YieldDecision()
    for name, x, y in traffic.requests:
        if name in decision.ways:
            continue
        earlier = dict(decision.ways)
        whole = stop_short(traffic.way(name, np.array([x, y])), [*earlier.values()], traffic.gap)
        way = polyline.cut(whole, traffic.reach)
        escapes, trapped = _clear(traffic, earlier, name, way, whole)
        if not trapped:
            decision.ways[name] = way
            decision.before[name] = [*earlier.values(), *escapes.values()]
        elif (out := _escape(traffic, trapped, whole, [*earlier.values()], [*earlier])) is not None:
            escapes = {trapped: out} | _clear(traffic, earlier, trapped, out, out)[0]
        decision.ways |= escapes
        decision.backing |= escapes.keys()
    return decision


def stop_short(way: Array, reserved: list[Array], gap: float) -> Array:
    """Return a way as far as it keeps off some others, or gets no nearer than it starts."""
    for other in map(polyline.shape, reserved):
        width = min(_WIDE * gap, 0.999 * other.distance(shapely.Point(way[0])))
        line = polyline.shape(way)
        if len(inside := shapely.get_coordinates(line & other.buffer(width))) and line.length:
            way = polyline.cut(way, shapely.line_locate_point(line, shapely.points(inside)).min())
    return way


def _clear(
    traffic: Traffic, earlier: dict[str, Array], name: str, way: Array, whole: Array
) -> tuple[dict[str, Array], str]:
    """Return the escapes that clear the `way` of a robot, and who has none, or ""."""
    escapes: dict[str, Array] = {}
    queue = [(way, [*earlier, name])]
    for line, pushers in queue:
        others = [other for other in traffic.places if other not in (*earlier, *escapes, name)]
        blockers = traffic.on(line, others)
        # The nearest goes first, as those behind it must go further.
        along = polyline.shape(line).project
        for other in sorted(blockers, key=lambda each: along(shapely.Point(traffic.places[each]))):
            escape = _escape(traffic, other, whole, [*earlier.values(), *escapes.values()], pushers)
            if escape is None:
                return escapes, other
            escapes[other] = escape
            queue.append((escape, [*pushers, other]))
    return escapes, ""


def _shut_in(traffic: Traffic, way: Array) -> shapely.Geometry:
    """Return the ground that a robot at the end of a way cuts off, where that is the less."""
    space = traffic.space_without([disc(way[-1], traffic.gap, way[0])])
    behind = space.part_at(way[0]).shape.area
    return shapely.union_all([part.shape for part in space.parts if part.shape.area < behind])


def _escape(
    traffic: Traffic, name: str, way: Array, others: list[Array], pushers: list[str]
) -> Array | None:
    """Return the route to the nearest free place off `way` and `others`, not past `pushers`."""
    start, gap = traffic.space.project(traffic.places[name]), traffic.gap
    space = traffic.space_without([disc(traffic.places[other], gap, start) for other in pushers])
    space = space.part_at(start)
    taken = [shapely.Point(at) for other, at in traffic.places.items() if other != name]
    taken_up = shapely.GeometryCollection([*map(polyline.shape, [way, *others]), *taken])
    ground, options = space.shape - _shut_in(traffic, way).buffer(gap / 100), []
    for width, penalty in ((_WIDE, 0.0), (ROOMY, 2 * gap), (_TIGHT, 2 * gap + traffic.stride)):
        room = ground - taken_up.buffer(width * gap)
        places = shapely.get_coordinates(room.segmentize(max(gap / 3, room.length / 5000)))
        if len(places):
            places = places[np.argsort(np.hypot(*(places - start).T), kind="stable")[:_REFUGES]]
            lengths = space.distances(start[None], places)[0]
            options.append((lengths.min() + penalty, places[np.argmin(lengths)]))
    return space.route(start, min(options, key=lambda each: each[0])[1]) if options else None
