"""Turning a lidar's scans into sightings of obstacles that are not on the map.

An echo is passed over if it comes from a mapped wall. Any other stops the robot at once. Unless it
comes from a fellow robot, it becomes a sighting when it has stayed for `patience` seconds, so the
fleet waits for what moves and plans round what stays. A place that beams pass through is free.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import shapely

from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_map import ObstacleMap, cell_size, standoff
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission

#: An echo within this many separations of a fellow robot is that robot's.
_FELLOW = 0.75
#: Echoes count out to this many steps. Farther off, a small error of heading moves them too far.
_STEPS_AHEAD = 2.5
_POSES, _SCANS = 100, 8
_NO_POINTS = np.empty((0, 2))


@dataclass(frozen=True)
class Scan:
    """One sweep of a level lidar.

    Attributes:
        mount: The lidar's pose on the robot, facing along its first beam.
        increment: The angle from one beam to the next, counter-clockwise.
        ranges: In metres. Infinite if a beam met nothing, and NaN if it says nothing.
        range_max: How far a beam that met nothing has looked.
    """

    mount: Pose
    increment: float
    ranges: Array
    range_max: float


def lookout(mission: Mission) -> float:
    """Return how far from a lidar its echoes are used, in metres."""
    return _STEPS_AHEAD * mission.robots.max_step + 2 * standoff(mission)


class ObstacleDetector:
    """One robot's view of the obstacles.

    Attributes:
        map: What has stayed, as this robot or another has seen it.
        fellows: The latest scan's echoes that seem to come from other robots.
    """

    def __init__(self, mission: Mission, patience: float, wall_tolerance: float = 0.05) -> None:
        """Start with nothing seen. `Settings.read` describes the two numbers."""
        self._robots, self._patience, self.map = mission.robots, patience, ObstacleMap(mission)
        self._size, self._lookout = cell_size(mission), lookout(mission)
        self._floor = mission.area.shape.buffer(-wall_tolerance, join_style="mitre")
        shapely.prepare(self._floor)
        self._echoes = self.fellows = _NO_POINTS
        #: Rows (x, y, first seen, last seen) of echoes that have not yet stayed.
        self._new = np.empty((0, 4))
        self._poses: deque[tuple[float, float, float, float]] = deque(maxlen=_POSES)
        self._scans: deque[tuple[float, Scan]] = deque()

    @property
    def points(self) -> Array:
        """Where anything but a fellow robot is, whether or not it has stayed."""
        return np.vstack([self._echoes, self._new[:, :2], self.map.points])

    def add_pose(self, clock: float, pose: Pose) -> None:
        """Note where the robot was, at a time by the clock that scans are stamped by."""
        if self._poses and clock < self._poses[-1][0]:
            self._poses.clear()
        self._poses.append((clock, pose.x, pose.y, pose.heading))

    def add_scan(self, clock: float, scan: Scan) -> None:
        """Keep a scan until the pose at its time is known."""
        if self._scans and clock < self._scans[-1][0]:
            self._scans.clear()
        # Were the oldest dropped, poses that lag by more than the queue would never place any.
        if len(self._scans) < _SCANS:
            self._scans.append((clock, scan))

    def update(self, now: float, others: Array) -> None:
        """Take in the latest scan that can be placed. `others` are the other robots' stretches."""
        ready = None
        while self._scans and self._poses and self._scans[0][0] <= self._poses[-1][0]:
            ready = self._scans.popleft()
        if ready:
            times, x, y, headings = np.transpose(self._poses)
            pose = (np.interp(ready[0], times, each) for each in (x, y, np.unwrap(headings)))
            self.look(now, Pose(*map(float, pose)), ready[1], others)

    def look(self, now: float, pose: Pose, scan: Scan, others: Array) -> None:
        """Take in a scan that was made at a pose."""
        lidar, beams = pose.place(scan.mount), np.flatnonzero(scan.ranges <= self._lookout)
        offsets = scan.ranges[beams] * np.exp(1j * (lidar.heading + beams * scan.increment))
        echoes = lidar.position + np.column_stack([offsets.real, offsets.imag])
        echoes = echoes[shapely.contains_xy(self._floor, *echoes.T)]
        fellow = _near(echoes, others, _FELLOW * self._robots.separation)
        self._echoes, self.fellows = echoes[~fellow], echoes[fellow]
        known = self.map.points
        # Where a robot stands there is no obstacle, though it may have been taken for one.
        bodies = np.vstack([others, [[pose.position] * 2]])
        body = 0.9 * min(self._robots.clearance, self._robots.separation / 2)
        gone = known[self._sees_past(lidar, scan, known) | _near(known, bodies, body)]
        self._new = self._new[~self._sees_past(lidar, scan, self._new[:, :2])]
        stayed = self._stayed(now, known)
        self.map.merge(now, _sightings(gone, now, 0), _sightings(stayed, now, 1))

    def _stayed(self, now: float, known: Array) -> Array:
        """Renew the new echoes, and return the places that are seen again or have now stayed."""
        cells, firsts = np.unique(self.map.cells(self._echoes), return_index=True)
        again = np.isin(self.map.cells(known), cells)
        fresh = self._echoes[firsts[~np.isin(cells, self.map.cells(known))]]
        self._new[np.isin(self.map.cells(self._new), cells), 3] = now
        rows = np.vstack([self._new, np.column_stack([fresh, np.full((len(fresh), 2), now)])])
        rows = rows[np.unique(self.map.cells(rows), return_index=True)[1]]
        stayed = rows[:, 3] - rows[:, 2] >= self._patience
        self._new = rows[~stayed & (rows[:, 3] >= now - self._patience) & (rows[:, 3] <= now)]
        return np.vstack([known[again], rows[stayed, :2]])

    def _sees_past(self, lidar: Pose, scan: Scan, points: Array) -> Array:
        """Return which points have beams pass through them, and close by on both sides."""
        offsets = (points - lidar.position) @ [1, 1j] * np.exp(-1j * lidar.heading)
        distances, step, count = np.abs(offsets), abs(scan.increment), len(scan.ranges)
        beams = np.sign(scan.increment) * np.angle(offsets) % (2 * np.pi) / step
        width = np.maximum(np.arctan2(self._size / 2, distances) / step, 1.0)
        around = np.round(beams[:, None] + width[:, None] * np.linspace(-1, 1, 5)).astype(int)
        around %= max(round(2 * np.pi / step), 1)
        reached = np.minimum(np.append(scan.ranges, np.nan)[around.clip(max=count)], scan.range_max)
        beyond = (reached > distances[:, None] + self._size).all(axis=1)
        return beyond & (distances <= self._lookout)


def _near(points: Array, stretches: Array, radius: float) -> Array:
    """Return which points are within a radius of any stretch, of shape (n, 2, 2)."""
    if not (len(points) and len(stretches)):
        return np.zeros(len(points), bool)
    starts, ends = (stretches @ [1, 1j]).T
    offsets, spans = (points @ [1, 1j])[:, None] - starts, ends - starts
    shares = ((offsets * spans.conj()).real / np.maximum(np.abs(spans) ** 2, 1e-300)).clip(0, 1)
    return (np.abs(offsets - shares * spans) < radius).any(axis=1)


def _sightings(points: Array, now: float, occupied: int) -> Array:
    return np.column_stack([points, np.tile([now, occupied], (len(points), 1))])
