"""Where a robot's centre may be, and the shortest ways through it.

A shortest route bends only at reflex corners, and only wraps round them. So the graph links two
corners if they see each other along a line that is tangent at both: a few links for each pair of
obstacles, however many corners those have.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import scipy  # which loads a module when it is first used
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area

#: A point counts as inside within this share of the space's size, which covers rounding.
_SLACK = 1e-9
#: An outline with more corners than this is simplified, by this share of the clearance.
_MOST_EXACT, _COARSENESS = 200, 0.04
#: How many pairs of points are tested at once, which bounds the memory.
_BATCH = 50_000


class FreeSpace:
    """A polygon with holes, or several, in metres. Its edge is part of it.

    Attributes:
        shape: Where a robot's centre may be.
        is_convex: Whether every route is a straight line.
    """

    def __init__(self, shape: shapely.Geometry) -> None:
        """Take a shape. The graph is built when a route first has to bend."""
        self.shape = shape
        hull = shape.convex_hull
        self.is_convex = bool(hull.area - shape.area <= 1e-7 * shape.area)
        self._slack = _SLACK * hull.length
        self._padded = shape.buffer(self._slack, join_style="mitre")
        self._edge = self._padded.boundary
        shapely.prepare([self._padded, self._edge])

    def contains(self, points: Array) -> Array:
        """Return which points, of shape (..., 2), are in the space."""
        return shapely.contains_xy(self._padded, points[..., 0], points[..., 1])

    def project(self, points: Array) -> Array:
        """Return the nearest point of the space to each point, of shape (..., 2)."""
        flat = np.array(points, dtype=float).reshape(-1, 2)
        if (outside := ~self.contains(flat)).any():
            lines = shapely.shortest_line(self.shape, shapely.points(flat[outside]))
            flat[outside] = shapely.get_coordinates(lines)[::2]
        return flat.reshape(np.shape(points))

    def sees(self, a: Array, b: Array) -> Array:
        """Return whether each straight line from `a` to `b` is in the space. Shapes broadcast."""
        ends = np.stack(np.broadcast_arrays(a, b), axis=-2)
        flat = ends.reshape(-1, 2, 2)
        clear = np.broadcast_to(self.contains(a) & self.contains(b), ends.shape[:-2]).flatten()
        if not self.is_convex:
            for first in range(0, len(flat), _BATCH):
                part = slice(first, first + _BATCH)
                clear[part] &= ~shapely.intersects(self._edge, shapely.linestrings(flat[part]))
        return clear.reshape(ends.shape[:-2])

    def route(self, a: Array, b: Array) -> Array:
        """Return the shortest polyline from `a` to `b`, or to the nearest place that it can reach.

        It has two points or more. From outside the space, it first goes straight into it.
        """
        start, end = self.project(np.array([a, b]))
        if not self.is_convex and not self.sees(start, end):
            end = self.part_at(start).project(end)
            way = [] if self.sees(start, end) else self._bends(start, end)
            entry = [] if self.contains(a) else [start]
            return np.array([a, *entry, *way, end])
        return np.array([a, end] if self.contains(a) or self.sees(a, end) else [a, start, end])

    def routes(self, a: Array, b: Array) -> list[Array]:
        """Return the route from each of `a` to its partner in `b`."""
        pairs = zip(np.stack([a, b], axis=1), self.sees(a, b), strict=True)
        return [ends if straight else self.route(*ends) for ends, straight in pairs]

    def distances(self, a: Array, b: Array) -> Array:
        """Return the length of the route from each of `a` to each of `b`, or inf if there is none.

        Points outside are projected first. It is quicker with the fewer points as `a`.
        """
        return self.distances_to(b)(a)

    def distances_to(self, targets: Array) -> Callable[[Array], Array]:
        """Return `distances` to fixed targets as a function, which does their share only once."""
        targets = self.project(targets)
        rows, corners, lengths = self._links(targets)
        linked, firsts = np.unique(rows, return_index=True)

        def measure(sources: Array) -> Array:
            sources = self.project(sources)
            found = np.linalg.norm(sources[:, None] - targets, axis=-1)
            if self.is_convex or not len(sources):
                return found
            bent = np.full(found.shape, np.inf)
            if len(rows):
                for row, reach in zip(bent, self._search(sources)[0], strict=True):
                    row[linked] = np.minimum.reduceat(reach[corners] + lengths, firsts)
            return np.where(self.sees(sources[:, None], targets), found, bent)

        return measure

    def part_at(self, point: Array) -> "FreeSpace":
        """Return the connected part that holds a point, or is nearest to it."""
        return min(self.parts, key=lambda part: part.shape.distance(shapely.Point(point)))

    @cached_property
    def parts(self) -> list["FreeSpace"]:
        """The parts between which there is no route."""
        shapes = shapely.get_parts(self.shape)
        return [FreeSpace(shape) for shape in shapes] if len(shapes) > 1 else [self]

    @cached_property
    def _reflex(self) -> Array:
        """Each reflex corner, and the unit vectors along its two edges: shape (3, n, 2)."""
        found = [np.empty((3, 0, 2))]
        # A normalised polygon has its inside on the right of every ring.
        rings = shapely.get_rings(shapely.get_parts(shapely.normalize(self.shape)))
        for ring in [] if self.is_convex else shapely.remove_repeated_points(rings):
            at = shapely.get_coordinates(ring)[:-1]
            back, on = (np.roll(at, shift, axis=0) - at for shift in (1, -1))
            back, on = (edge / np.hypot(*edge.T)[:, None] for edge in (back, on))
            found.append(np.array([at, back, on])[:, _cross(on, back) > 0])
        return np.concatenate(found, axis=1)

    def _tangents(self, points: Array) -> tuple[Array, Array]:
        """Return the pairs of a point and a corner whose line only touches the obstacle there."""
        at, back, on = self._reflex
        found, size = [np.empty((0, 2), int)], max(_BATCH // max(len(at), 1), 1)
        for first in range(0, len(points), size):
            offsets = points[first : first + size, None] - at
            one, other = _cross(back, offsets), _cross(on, offsets)
            grazes = np.minimum(abs(one), abs(other)) <= 4 * self._slack
            found.append(np.argwhere((one * other >= 0) | grazes) + np.array([first, 0]))
        rows, corners = np.concatenate(found).T
        return rows, corners

    def _links(self, points: Array) -> tuple[Array, Array, Array]:
        """Return the points' links to corners: the point's row, the corner, and the length."""
        rows, corners = self._tangents(points)
        a, b = points[rows], self._reflex[0][corners]
        seen = self.sees(a, b)
        # A sparse graph takes a length of zero for no link.
        return rows[seen], corners[seen], np.hypot(*(a - b)[seen].T) + 1e-300

    @cached_property
    def _graph(self) -> "scipy.sparse.csr_matrix":
        at = self._reflex[0]
        rows, corners = self._tangents(at)
        mutual = np.isin(rows * len(at) + corners, corners * len(at) + rows) & (rows < corners)
        rows, corners = rows[mutual], corners[mutual]
        seen = self.sees(at[rows], at[corners])
        lengths = np.hypot(*(at[rows] - at[corners]).T) + 1e-300
        half = scipy.sparse.csr_matrix((lengths[seen], (rows[seen], corners[seen])), (len(at),) * 2)
        return half + half.T

    def _search(self, sources: Array) -> tuple[Array, Array]:
        """Return each source's distance to every corner, and the corner before that."""
        graph, (rows, corners, lengths) = self._graph, self._links(sources)
        count, size = graph.shape[0], graph.shape[0] + len(sources)
        ends = graph.nnz + np.cumsum(np.bincount(rows, minlength=len(sources)))
        entries = np.r_[graph.data, lengths], np.r_[graph.indices, corners]
        whole = scipy.sparse.csr_matrix((*entries, np.r_[graph.indptr, ends]), (size, size))
        return scipy.sparse.csgraph.dijkstra(
            whole, indices=np.arange(count, size), return_predecessors=True
        )

    def _bends(self, start: Array, end: Array) -> list[Array]:
        """Return the corners of the route between two points of one part."""
        at, (_, corners, lengths) = self._reflex[0], self._links(end[None])
        (reach,), (before,) = self._search(start[None])
        way, corner = list[Array](), corners[np.argmin(reach[corners] + lengths)]
        while 0 <= corner < len(at):
            way.insert(0, at[corner])
            corner = before[corner]
        return [bend for bend in way if min(np.hypot(*(bend - [start, end]).T)) > self._slack]


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@lru_cache(maxsize=8)
def free_space(area: Area, clearance: float) -> FreeSpace:
    """Return the points of an area that are `clearance` or more from every edge, maybe none.

    The circle round an obstacle's corner is replaced by a polygon outside it, with few corners.
    """
    if area.is_convex:
        return FreeSpace(shapely.multipoints(area.inset(clearance)).convex_hull)
    tolerance = _COARSENESS * clearance * (shapely.get_num_coordinates(area.shape) > _MOST_EXACT)
    inner = area.shape.buffer(-clearance - tolerance, join_style="mitre", mitre_limit=1.0)
    return FreeSpace(inner.simplify(tolerance))
