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


def width(corners: Array, along: Array) -> float:
    """Return the width of a polygon across lanes that run `along` a unit vector."""
    return float(np.ptp(corners @ [-along[1], along[0]]))


def strips(space: FreeSpace, corners: Array, along: Array, lanes: int, rim: float = 0.5) -> Array:
    """Return what a connected space holds of even lanes over `corners`, in the order to drive.

    The first lane runs `along` a unit vector. Its opposite gives the mirror image. The outer lanes
    are `rim` times the lanes' spacing from the edge.
    """
    across = np.array([-along[1], along[0]]) * (1 if tuple(along) > (0, 0) else -1)
    axes = np.array([along, across])
    outline = shapely.get_coordinates(space.shape) @ axes.T
    (back, low), (front, high) = outline.min(axis=0), outline.max(axis=0)
    spacing = width(corners, along) / (lanes - 1 + 2 * rim)
    levels = np.min(corners @ across) + (np.arange(lanes) + rim) * spacing
    # A lane that the clearance covers moves in.
    levels = np.unique(np.clip(levels, low + 1e-6 * (high - low), high - 1e-6 * (high - low)))
    lines = shapely.linestrings([[[back - 1, y], [front + 1, y]] @ axes for y in levels])
    found = []
    for lane, (y, cut) in enumerate(zip(levels, space.shape & lines, strict=True)):
        ends = [np.sort(shapely.get_coordinates(part) @ along) for part in shapely.get_parts(cut)]
        pairs = np.array(sorted([(x[0], y), (x[-1], y)] for x in ends if len(x))) @ axes
        found.append(pairs[::-1, ::-1] if lane % 2 else pairs)
    return np.vstack(found) if space.is_convex else _in_order(space, _blocks(found, along))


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
    (tour,) = shorten(D, nearest_first(D, 1))
    return np.vstack([blocks[i // 2][::-1, ::-1] if i % 2 else blocks[i // 2] for i in tour[::2]])


def join(space: FreeSpace, strips: Array, margins: Array) -> Array:
    """Return the polyline along the strips, less `margins` in metres at each entry and exit."""
    spans = strips[:, 1:] - strips[:, :1]
    lengths = np.linalg.norm(spans, axis=-1, keepdims=True)
    shares = np.array([[margins[0]], [-margins[1]]]) / np.maximum(lengths, sum(margins) + 1e-300)
    ends = strips + shares * spans
    return np.vstack([ends[0, 0], *space.routes(ends[:-1, 1], ends[1:, 0]), ends[-1, 1]])
