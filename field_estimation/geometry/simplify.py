"""Fewer corners for an outline of pixels, by giving up slivers of ground and never taking any."""

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from field_estimation.geometry import Array
from field_estimation.geometry.area import parts_of, rings_of

#: Routing pays for each corner, so an outline is made coarser until it has no more than this.
_CORNERS = 400
#: The widest sliver to give up, in metres, in the order in which they are tried.
_TOLERANCES = (0.0, 0.1, 0.15, 0.2)


def simplify_inwards(
    shape: shapely.Polygon, pixel: float, clearance: float
) -> tuple[shapely.Polygon, ...]:
    """Return a subset of `shape` with few corners, on a grid of a hundredth of a `pixel` or less.

    Cracks that are too narrow for a robot with that `clearance` are filled, so the ground behind
    them comes back as separate parts.
    """
    digits = int(np.ceil(-np.log10(pixel / 100)))
    for tolerance in sorted({max(each, 1.5 * pixel) for each in _TOLERANCES}):
        # A mitre reaches sqrt(2) times as far across a diagonal gap.
        rooms = _opened(shape, min(tolerance, clearance / 1.5))
        trimmed = shapely.union_all([_trimmed(room, tolerance) for room in rooms])
        # The margin is more than rounding can give back, and removes slivers with no width.
        inner = trimmed.buffer(-(10.0**-digits), join_style="mitre")
        snapped = shapely.set_precision(inner.simplify(1e-7), 10.0**-digits)
        parts = parts_of(shapely.transform(snapped, lambda points: points.round(digits)))
        if not parts or shapely.get_num_coordinates(parts[0]) <= _CORNERS:
            break
    return parts


def _opened(shape: shapely.Polygon, radius: float) -> tuple[shapely.Polygon, ...]:
    """Return the ground that a square of side 2 `radius` can cover."""
    opened = shape.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre")
    return parts_of(opened.intersection(shape).simplify(1e-7))


def _trimmed(shape: shapely.Polygon, tolerance: float) -> shapely.Geometry:
    shell, *holes = rings_of(orient(shape))
    outside = shapely.Polygon(shell).difference(shapely.union_all(_slivers(shell, tolerance)))
    return outside.difference(shapely.union_all([_covering(hole, tolerance) for hole in holes]))


def _covering(hole: Array, tolerance: float) -> shapely.Geometry:
    """Return a shape that covers an obstacle: a rectangle, if one is close enough."""
    obstacle = shapely.Polygon(hole)
    with np.errstate(divide="ignore", invalid="ignore"):  # some versions of GEOS divide by zero
        boxes = (obstacle.envelope, obstacle.minimum_rotated_rectangle)
    box = min(boxes, key=lambda box: round(box.area / obstacle.area, 6))
    if obstacle.buffer(tolerance).covers(box):
        return box
    return shapely.union_all([obstacle, *_slivers(hole, tolerance)])


def _slivers(ring: Array, tolerance: float) -> list[shapely.Polygon]:
    """Return the ground between a ring, which has the ground on its left, and chords across it.

    This is Douglas and Peucker's splitting, but a chord must also have no corner on its left.
    """
    ring = np.roll(ring, -int(np.lexsort(ring.T)[0]), axis=0)
    far = int(np.hypot(*(ring - ring[0]).T).argmax())
    chains = [ring[: far + 1], np.vstack([ring[far:], ring[:1]])]
    slivers: list[shapely.Polygon] = []
    while chains:
        if len(chain := chains.pop()) < 3:
            continue
        chord, offsets = chain[-1] - chain[0], chain - chain[0]
        left = (chord[0] * offsets[:, 1] - chord[1] * offsets[:, 0]) / np.hypot(*chord)
        away = shapely.distance(shapely.LineString(chain[[0, -1]]), shapely.points(chain))
        if away.max() <= tolerance and left.max() <= 1e-7:
            slivers.extend(parts_of(shapely.make_valid(shapely.Polygon(chain))))
        else:
            cut = int((away if away.max() > tolerance else left).argmax())
            chains += [chain[: cut + 1], chain[cut:]]
    return slivers
