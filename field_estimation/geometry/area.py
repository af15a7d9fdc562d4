"""The ground to be mapped."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from field_estimation.errors import InputError
from field_estimation.geometry import Array, convex


@dataclass(frozen=True)
class Area:
    """A polygon, in metres."""

    shape: shapely.Polygon

    @classmethod
    def from_corners(
        cls, corners: ArrayLike, holes: Sequence[ArrayLike] = (), degrees: bool = False
    ) -> "Area":
        """Build an area from an outline in either direction, closed or not.

        With `degrees`, an error gives its place as a latitude and longitude.
        """
        shell = _ring(corners, "it", degrees)
        inner = [_ring(hole, f"hole {number}", degrees) for number, hole in enumerate(holes, 1)]
        shape = shapely.Polygon(shell.exterior, [hole.exterior for hole in inner])
        if shape.is_valid:
            return cls(shape)
        for number, hole in enumerate(inner, 1):
            if not (outside := hole.difference(shell)).is_empty:
                x, y = outside.representative_point().coords[0]
                raise InputError(
                    f"hole {number} is outside the outline at {_place(x, y, degrees)}. Move it "
                    "inside, or make it a notch in the outline."
                )
        raise InputError(
            f"a hole meets another, or the outline,{_flaw(shape, degrees)}. Leave ground between "
            "them, or draw the two as one."
        )

    @cached_property
    def corners(self) -> Array:
        """The corners of the convex hull, counter-clockwise, however the outline was written."""
        return corners_of(self.shape.convex_hull)

    @property
    def is_convex(self) -> bool:
        """Whether the area fills its convex hull."""
        return bool(self.shape.convex_hull.area - self.shape.area <= 1e-7 * self.shape.area)

    @property
    def low(self) -> Array:
        """The lower left corner of the bounding box."""
        return np.array(self.shape.bounds[:2])

    @property
    def size(self) -> Array:
        """The width and height of the bounding box."""
        return np.array(self.shape.bounds[2:]) - self.low

    def distance(self, points: Array) -> Array:
        """Return how far each point is from the area: zero inside."""
        return shapely.distance(self.shape, shapely.points(points))

    def inset(self, margin: float) -> Array:
        """Return the convex polygon of points at least `margin` from every edge, maybe empty."""
        inner = self.corners
        for start, end in zip(self.corners, np.roll(self.corners, -1, axis=0), strict=True):
            outward = np.array([end[1] - start[1], start[0] - end[0]]) / np.hypot(*(end - start))
            inner = convex.clip(inner, outward, start - margin * outward)
        return inner

    def grid(self, resolution: float) -> "Grid":
        """Return the map grid: square pixels from the lower left corner of the bounding box."""
        counts = np.maximum(np.ceil(self.size / resolution - 1e-6), 1).astype(int)
        x, y = (self.low[i] + (np.arange(counts[i]) + 0.5) * resolution for i in (0, 1))
        # The slack keeps a centre that lies on the edge, whichever way it was rounded.
        padded = self.shape.buffer(1e-6 * resolution)
        return Grid(x, y, shapely.contains_xy(padded, *np.meshgrid(x, y)), resolution)

    def quadrature(self, spacing: float) -> tuple[Array, Array]:
        """Return points about `spacing` apart and the ground that each stands for, in m^2."""
        counts = np.maximum(np.ceil(self.size / spacing - 1e-6), 1).astype(int)
        x, y = np.meshgrid(
            *(self.low[i] + np.linspace(0, self.size[i], counts[i] + 1) for i in (0, 1))
        )
        boxes = shapely.box(x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]).ravel()
        pieces = shapely.intersection(boxes, self.shape)
        pieces = pieces[shapely.area(pieces) > 1e-6 * shapely.area(boxes)]
        return shapely.get_coordinates(shapely.centroid(pieces)), shapely.area(pieces)


@dataclass(frozen=True)
class Grid:
    """Pixel centres `x` and `y`, and which are `inside` the area, shape (len(y), len(x))."""

    x: Array
    y: Array
    inside: Array
    resolution: float

    @cached_property
    def points(self) -> Array:
        """The centres inside the area, row by row from the bottom, shape (n, 2)."""
        return self.within([-np.inf, -np.inf, np.inf, np.inf])

    def within(self, bounds: ArrayLike) -> Array:
        """Return those of `points` that are in a box: left, bottom, right and top."""
        box = np.reshape(bounds, (2, 2))
        across, up = slice(*self.x.searchsorted(box[:, 0])), slice(*self.y.searchsorted(box[:, 1]))
        rows, columns = np.nonzero(self.inside[up, across])
        return np.column_stack([self.x[across][columns], self.y[up][rows]])

    def image(self, values: Array) -> Array:
        """Spread one value for each of `points` over the grid, with NaN outside the area."""
        image = np.full(self.inside.shape, np.nan)
        image[self.inside] = values
        return image


def _ring(corners: ArrayLike, name: str, degrees: bool) -> shapely.Polygon:
    points = np.asarray(corners, dtype=float)
    if len(np.unique(points, axis=0)) < 3 or shapely.MultiPoint(points).convex_hull.area == 0:
        raise InputError(f"{name} encloses no ground. Give three corners that are not in a line.")
    ring = shapely.Polygon(points)
    if not ring.is_valid:
        raise InputError(f"{name} crosses itself{_flaw(ring, degrees)}. List the corners in order.")
    return ring


def _flaw(shape: shapely.Polygon, degrees: bool) -> str:
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shape))
    return f" at {_place(float(found[1]), float(found[2]), degrees)}" if found else ""


def _place(x: float, y: float, degrees: bool) -> str:
    return f"lat {y:.7f}, lon {x:.7f}" if degrees else f"({x:.10g}, {y:.10g})"


def parts_of(shape: shapely.Geometry) -> tuple[shapely.Polygon, ...]:
    """Return the polygons in any geometry, the largest first."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return tuple(sorted((part for part in parts if part.area > 0), key=lambda part: -part.area))


def rings_of(shape: shapely.Polygon) -> list[Array]:
    """Return the corners of a polygon's outline and then of each hole, with none repeated."""
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shape)]


def corners_of(shape: shapely.Polygon) -> Array:
    """Return a polygon's outer corners, counter-clockwise from a fixed first corner."""
    return np.array(shapely.normalize(shape).exterior.coords)[:0:-1]
