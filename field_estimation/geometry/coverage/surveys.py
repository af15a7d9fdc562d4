"""Surveys: sweeps that are just as long as the robots can drive.

The number of lanes sets a survey's length roughly. How far short of the edge the lanes turn sets it
finely, since turning one spacing earlier at each end saves about two lanes.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.lanes import directions, join, strips, width
from field_estimation.geometry.coverage.sweeps import Sweep, share_out
from field_estimation.geometry.routes import FreeSpace

#: How far the outer lanes are from the edge, as shares of the lanes' spacing.
_RIMS = (0.5, 0.33)
#: The lanes' margin is adjusted so many times at most, or until the length is this near.
_ADJUSTMENTS, _NEAR = 5, 0.003


def surveys(
    space: FreeSpace, starts: Array, lengths: Array, homes: Array | None = None
) -> Iterator[list[Sweep]]:
    """Yield the ways worth trying in which robots can sweep a connected space.

    A robot's sweep is about its share of `lengths` long, with the way on to its place in `homes` if
    they are given. Use `trimmed` to make that exact.
    """
    corners = shapely.get_coordinates(space.shape.convex_hull)[:-1]

    def fleet_for(layout: Array, margin: float) -> tuple[list[Sweep], float]:
        line = join(space, layout, np.full(2, margin))
        fleet = share_out(space, line, starts, lengths, homes)
        driven = sum(polyline.length(np.vstack(sweep)) for sweep in fleet)
        if homes is not None:
            ends = np.array([sweep.piece[-1] for sweep in fleet])
            driven += sum(map(polyline.length, space.routes(ends, homes)))
        return fleet, driven - lengths.sum()

    for along in (sign * unit for unit in directions(corners) for sign in (1, -1)):
        across = width(corners, along)
        lane = space.shape.area / across
        count = max(lengths.sum() / lane, 1.0)
        for _ in range(2):  # journeys and turns take their share
            lanes = round(count)
            _, excess = fleet_for(strips(space, corners, along, lanes), across / lanes / 4)
            count = max(lanes - excess / (lane + max(excess, 0.0) / lanes), 1.0)
        for lanes in range(max(round(count) - 1, 1), round(count) + 2):
            for rim in _RIMS[:lanes]:
                layout = strips(space, corners, along, lanes, rim)
                halves = np.linalg.norm(layout[:, 1] - layout[:, 0], axis=1) / 2
                margin = min(across / lanes / 4, halves.max() / 2)
                for _ in range(_ADJUSTMENTS):
                    fleet, excess = fleet_for(layout, margin)
                    slope = 2 * max(np.sum(halves > margin), 1)
                    last, margin = margin, float(np.clip(margin + excess / slope, 0, halves.max()))
                    if abs(margin - last) * slope < _NEAR * lengths.sum():
                        break
                yield fleet


def trimmed(space: FreeSpace, line: Array, length: float, home: Array | None = None) -> Array:
    """Return the start of a line, `length` long at most, with the way on to `home` if there is one.

    If home is further off than that, it is the way home alone.
    """
    line = polyline.cut(line, length)
    if home is None:
        return line

    def closed(distance: float) -> Array:
        out = polyline.cut(line, distance)
        return np.vstack([out, space.route(out[-1], home)[1:]])

    # Going on never shortens the whole, so bisection finds where to turn back.
    near, far = 0.0, length
    if polyline.length(whole := closed(far)) <= length:
        return whole
    for _ in range(12):
        middle = (near + far) / 2
        near, far = (middle, far) if polyline.length(closed(middle)) <= length else (near, middle)
    return closed(near)


def patrol(space: FreeSpace, sweep: Sweep, length: float, loop: bool) -> Array:
    """Return `length` metres of a sweep whose piece is driven again and again.

    With `loop` the robot goes straight back to the piece's start, and otherwise along it.
    """
    back = space.route(sweep.piece[-1], sweep.piece[0]) if loop else sweep.piece[::-1]
    lap = np.vstack([sweep.piece[1:], back[1:]])
    each = polyline.length(np.vstack([sweep.piece[0], lap]))
    laps = int(length / each) + 1 if each > 1e-3 * length else 1
    return polyline.cut(np.vstack([sweep.journey, *[lap] * laps]), length)
