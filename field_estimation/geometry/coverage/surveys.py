"""Surveys: sweeps that are just as long as the robots can drive.

The number of lanes sets a survey's length roughly. How far short of the edge the lanes turn sets it
finely, since turning one spacing earlier at each end saves about two lanes.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.geometry.coverage.lanes import join, strips, width
from field_estimation.geometry.coverage.sweeps import Sweep, share_out
from field_estimation.geometry.routes import FreeSpace

#: The lanes' margin is adjusted so many times at most, or until the length is this near.
_ADJUSTMENTS, _NEAR = 5, 0.003


@dataclass(frozen=True, eq=False)
class Survey:
    """What a team has to do.

    Attributes:
        space: The connected space that its robots drive in.
        ground: What they are to cover.
        starts: Where they are.
        lengths: How far each may drive, in metres.
        homes: Where each must end, if anywhere.
    """

    space: FreeSpace
    ground: shapely.Geometry
    starts: Array
    lengths: Array
    homes: Array | None = None

    def lane_count(self, along: Array) -> int:
        """Return about how many lanes the team can drive, beside its journeys and turns."""
        across = width(self.ground, along)
        lane = self.ground.area / across
        count = max(self.lengths.sum() / lane, 1.0)
        for _ in range(2):
            lanes = round(count)
            layout = strips(self.space, self.ground, along, lanes)
            _, excess = self._share(layout, across / lanes / 4)
            count = max(lanes - excess / (lane + max(excess, 0.0) / lanes), 1.0)
        return round(count)

    def sweeps(self, along: Array, lanes: int, rim: float) -> list[Sweep]:
        """Return each robot's sweep of some lanes (see `strips`), as near to its length as can be.

        `trimmed` makes the length exact.
        """
        layout = strips(self.space, self.ground, along, lanes, rim)
        halves = np.linalg.norm(layout[:, 1] - layout[:, 0], axis=1) / 2
        margin = min(width(self.ground, along) / lanes / 4, halves.max() / 2)
        for _ in range(_ADJUSTMENTS):
            fleet, excess = self._share(layout, margin)
            slope = 2 * max(np.sum(halves > margin), 1)
            last, margin = margin, float(np.clip(margin + excess / slope, 0, halves.max()))
            if abs(margin - last) * slope < _NEAR * self.lengths.sum():
                break
        return fleet

    def _share(self, layout: Array, margin: float) -> tuple[list[Sweep], float]:
        """Return the sweeps of some strips, and by how many metres they are too long in all."""
        line = join(self.space, layout, np.full(2, margin))
        fleet = share_out(self.space, line, self.starts, self.lengths, self.homes)
        driven = sum(polyline.length(np.vstack(sweep)) for sweep in fleet)
        if self.homes is not None:
            ends = np.array([sweep.piece[-1] for sweep in fleet])
            driven += sum(map(polyline.length, self.space.routes(ends, self.homes)))
        return fleet, driven - self.lengths.sum()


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


def tightened(space: FreeSpace, line: Array, length: float) -> Array:
    """Return a line whose lanes turn earlier, so that it comes nearer to `length` metres.

    That loses a little at every turn, where cutting the line short would leave a hole at its end.
    """
    spans, excess = np.diff(line, axis=0), polyline.length(line) - length
    if excess <= 0 or len(line) < 4:
        return line
    sizes = np.hypot(*spans.T)
    units = spans / np.maximum(sizes, 1e-300)[:, None]
    back = np.sum(units[:-2] * units[2:], axis=1) < -0.99
    turns = 1 + np.flatnonzero(back & (sizes[1:-1] < np.minimum(sizes[:-2], sizes[2:])))
    shifts = np.minimum(excess / 2 / max(len(turns), 1), sizes[turns] / 4)[:, None]
    first = line[turns] - shifts * units[turns - 1]
    second = line[turns + 1] + shifts * units[turns + 1]
    clear, line = space.sees(first, second), line.copy()
    line[turns[clear]], line[turns[clear] + 1] = first[clear], second[clear]
    return line


def patrol(space: FreeSpace, sweep: Sweep, length: float, loop: bool) -> Array:
    """Return `length` metres of a sweep whose piece is driven again and again.

    With `loop` the robot goes straight back to the piece's start, and otherwise along it.
    """
    back = space.route(sweep.piece[-1], sweep.piece[0]) if loop else sweep.piece[::-1]
    lap = np.vstack([sweep.piece[1:], back[1:]])
    each = polyline.length(np.vstack([sweep.piece[0], lap]))
    laps = int(length / each) + 1 if each > 1e-3 * length else 1
    return polyline.cut(np.vstack([sweep.journey, *[lap] * laps]), length)
