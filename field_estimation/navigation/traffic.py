"""The robots as one of them hears them in a step, and the ways round them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.routes import FreeSpace

#: Robots pass at this many gaps if they can. Any nearer, and safe regions allow only short legs.
ROOMY = 1.35
#: A way that is planned to touch the gap round a robot may seem this much nearer, by rounding.
TOUCHING = 0.995
_SIDES = 12

Places = tuple[tuple[str, float, float], ...]


@dataclass(frozen=True)
class Traffic:
    """What decides who goes where. Robots that hear the same have equal traffic.

    Attributes:
        space: Where robots may be.
        gap: The distance to keep between robots, in metres.
        stride: The longest leg, in metres.
        robots: The name and position of each robot that can make way.
        requests: The name and target of each that asks for way, in order of rank.
        fixed: Where the robots that are silent or cannot move may be. Each is convex.
    """

    space: FreeSpace
    gap: float
    stride: float
    robots: Places
    requests: Places
    fixed: tuple[shapely.Geometry, ...]

    @cached_property
    def places(self) -> dict[str, Array]:
        """The positions of `robots`, by name."""
        return {name: np.array([x, y]) for name, x, y in self.robots}

    @property
    def reach(self) -> float:
        """How far ahead robots matter, in metres. Those beyond will have moved by then."""
        return 2 * self.stride + 3 * self.gap

    def near(self, name: str) -> list[str]:
        """Return the other robots within reach of one."""
        gaps = {other: np.hypot(*(at - self.places[name])) for other, at in self.places.items()}
        return [other for other, gap in gaps.items() if other != name and gap < self.reach]

    def on(self, way: Array, names: Iterable[str]) -> list[str]:
        """Return those of some robots that stand in a way."""
        line = polyline.shape(way)
        least = TOUCHING * self.gap
        return [name for name in names if line.distance(shapely.Point(self.places[name])) < least]

    def way(self, name: str, target: Array) -> Array:
        """Return a robot's way: round the others, or through them if that is much shorter.

        It never leads through what is fixed, and so may end short of the target.
        """
        start = self.space.project(self.places[name])
        direct = self.space.route(start, target)
        if self.is_walled(direct):
            direct = self.space_without([]).route(start, target)
        end, longest = direct[-1], polyline.length(direct) + self.reach
        others = [self.places[other] for other in self.near(name)]
        others = [at for at in others if np.hypot(*(at - end)) > TOUCHING * self.gap]
        for width in (ROOMY * self.gap, self.gap):
            discs = [disc(at, width, start, end) for at in others]
            if not self._meets(direct, discs):
                break
            space = self.space_without(discs).part_at(start)
            if space.contains(end) and polyline.length(way := space.route(start, end)) < longest:
                return way
        return direct

    def is_walled(self, way: Array) -> bool:
        """Return whether a way leads through what is fixed."""
        return self._meets(way, self._walls)

    def space_without(self, obstacles: Sequence[shapely.Geometry]) -> FreeSpace:
        """Return the space less what is fixed and some obstacles, unless that leaves nothing."""
        shape = self.space.shape.difference(shapely.union_all([*self._walls, *obstacles]))
        return self.space if shape.is_empty else FreeSpace(shape)

    @cached_property
    def _walls(self) -> list[shapely.Geometry]:
        radius = self.gap / np.cos(np.pi / _SIDES)
        return [shape.buffer(radius, quad_segs=_SIDES // 4) for shape in self.fixed]

    @staticmethod
    def _meets(way: Array, obstacles: Sequence[shapely.Geometry]) -> bool:
        return any(polyline.shape(way).intersects(obstacle) for obstacle in obstacles)


def disc(centre: Array, radius: float, start: Array, end: Array | None = None) -> shapely.Polygon:
    """Return a polygon round a circle, shrunk if need be to leave out a way's start and end."""
    offset, corner = start - centre, 1 / np.cos(np.pi / _SIDES)
    room = np.inf if end is None else np.hypot(*(end - centre)) / corner
    # A side faces the start, which may be on the circle itself.
    angles = np.arctan2(offset[1], offset[0]) + (np.arange(_SIDES) + 0.5) * 2 * np.pi / _SIDES
    size = min(radius, np.hypot(*offset), room) * corner * (1 - 1e-6)
    return shapely.Polygon(centre + size * np.column_stack([np.cos(angles), np.sin(angles)]))
