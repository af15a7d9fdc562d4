"""Even, parallel lanes over an area, as one polyline.

Obstacles cut the lanes into strips, each held as the end that it is entered by and the end that it
is left by: shape (n, 2, 2). The strips are put in a short order, and joined by shortest routes.
"""

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.coverage.tours import nearest_first, shorten
from field_estimation.geometry.routes import FreeSpace

_MOST_DIRECTIONS = 3
#: With more strips than this, neighbouring ones are put in order as one block.
_MOST_BLOCKS = 64


def directions(corners: Array) -> list[Array]:
    """Return the ways that lanes may well run: unit vectors along and across the longest edges."""
    edges = np.roll(corners, -1, axis=0) - corners
    lengths, found = np.hypot(*edges.T), list[Array]()
    for index in np.argsort(-np.round(lengths / lengths.max(), 6), kind="stable"):
        x, y = edges[index] / lengths[index]
        for unit in np.array([[x, y], [-y, x]]):
            if all(abs(unit @ other) < 0.99 for other in found):
                found.append(unit)
    return found[:_MOST_DIRECTIONS]


def width(ground: shapely.Geometry, along: Array) -> float:
    """Return the width of some ground across lanes that run `along` a unit vector, less gaps."""
    return float(np.diff(_bands(ground, np.array([-along[1], along[0]]))).sum())


def _bands(ground: shapely.Geometry, across: Array) -> Array:
    """Return the intervals that some ground covers in a direction, in order: shape (n, 2)."""
    levels = [shapely.get_coordinates(part) @ across for part in shapely.get_parts(ground)]
    lows, highs = np.sort([(each.min(), each.max()) for each in levels], axis=0).T
    gaps = lows[1:] > highs[:-1]
    return np.column_stack([lows[np.r_[True, gaps]], highs[np.r_[gaps, True]]])


def strips(
    space: FreeSpace, ground: shapely.Geometry, along: Array, lanes: int, rim: float = 0.5
) -> Array:
    """Return what a connected space holds of even lanes over some ground, in the order to drive.

    The first lane runs `along` a unit vector. Its opposite gives the mirror image. The outer lanes
    are `rim` times the lanes' spacing from the edge.
    """
    across = np.array([-along[1], along[0]]) * (1 if tuple(along) > (0, 0) else -1)
    axes, bands = np.array([along, across]), _bands(ground, across)
    inside = space.shape if ground.covers(space.shape) else space.shape & ground
    outline = shapely.get_coordinates(inside) @ axes.T
    (back, low), (front, high) = outline.min(axis=0), outline.max(axis=0)
    tops = np.cumsum(np.diff(bands))
    levels = (np.arange(lanes) + rim) * tops[-1] / (lanes - 1 + 2 * rim)
    levels += (bands[:, 1] - tops)[tops.searchsorted(levels)]
    # A lane that the clearance covers moves in.
    levels = np.unique(np.clip(levels, low + 1e-6 * (high - low), high - 1e-6 * (high - low)))
    lines = shapely.linestrings([[[back - 1, y], [front + 1, y]] @ axes for y in levels])
    found: list[Array] = []
    for y, cut in zip(levels, inside & lines, strict=True):
        ends = [np.sort(shapely.get_coordinates(part) @ along) for part in shapely.get_parts(cut)]
        if spans := sorted([(x[0], y), (x[-1], y)] for x in ends if len(x)):
            pairs = np.array(spans) @ axes
            found.append(pairs[::-1, ::-1] if len(found) % 2 else pairs)
    if not found:  # every lane missed the little that there is
        return np.tile(shapely.get_coordinates(inside.representative_point()), (1, 2, 1))
    if space.is_convex and max(map(len, found)) == 1:
        return np.vstack(found)
    return _in_order(space, _blocks(found, along))


def _blocks(lanes: list[Array], along: Array) -> list[Array]:
    """Return the lanes' strips as runs that are mown to and fro, with no obstacle between them."""
    longest = -(-sum(map(len, lanes)) // _MOST_BLOCKS)
    blocks: list[list[Array]] = []
    last, open_blocks = np.empty((0, 2)), list[list[Array]]()
    for lane in lanes:
        spans = np.sort(lane @ along)
        beside = (spans[:, None, 0] < last[:, 1]) & (spans[:, None, 1] > last[:, 0])
        alone = beside & (beside.sum(axis=0) == 1) & (beside.sum(axis=1) == 1)[:, None]
        joined = [open_blocks[row.argmax()] if row.any() else [] for row in alone]
        last, open_blocks = spans, [block if len(block) < longest else [] for block in joined]
        for block, strip in zip(open_blocks, lane, strict=True):
            blocks += [] if block else [block]
            block.append(strip)
    return [np.array(block) for block in blocks]


def _in_order(space: FreeSpace, blocks: list[Array]) -> Array:
    """Return the blocks' strips, in a short tour of the blocks' ends from the first."""
    ends = np.vstack([(block[0, 0], block[-1, 1]) for block in blocks])
    # Rounding makes equal tours tie, wherever the origin is.
    D = np.round(space.distances(ends, ends) / space.shape.length * 1e6)
    # A toll on every link but a block itself is more than parting a block's ends could save.
    block = np.arange(len(ends)) // 2
    D = (np.minimum(D, D.T) + 3 * D.max()) * (block[:, None] != block)
    (tour,) = shorten(D, nearest_first(D, np.ones(1)))
    return np.vstack([blocks[i // 2][::-1, ::-1] if i % 2 else blocks[i // 2] for i in tour[::2]])


def join(space: FreeSpace, strips: Array, margins: Array) -> Array:
    """Return the polyline along the strips, less `margins` in metres at each entry and exit."""
    spans = strips[:, 1:] - strips[:, :1]
    lengths = np.linalg.norm(spans, axis=-1, keepdims=True)
    shares = np.array([[margins[0]], [-margins[1]]]) / np.maximum(lengths, sum(margins) + 1e-300)
    ends = strips + shares * spans
    return np.vstack([ends[0, 0], *space.routes(ends[:-1, 1], ends[1:, 0]), ends[-1, 1]])
