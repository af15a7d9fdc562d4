"""The built-in simulator's lidar. It sees walls and unmapped obstacles, but no other robot."""

import numpy as np
import shapely

from field_estimation.controller.frames import Pose
from field_estimation.controller.obstacle_detector import Scan, lookout
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission

BEAMS = 360


class Lidar:
    """Casts beams from a robot's centre."""

    def __init__(self, mission: Mission) -> None:
        """Collect the edges that can stop a beam."""
        self._mission, self._range = mission, 1.5 * lookout(mission)
        self._walls = _edges(mission.area.shape)
        self._edges = [_edges(obstacle.shape) for obstacle in mission.unmapped_obstacles]

    def obstacles(self, position: Array, *times: float) -> list[int]:
        """Return the indices of the obstacles that are there at some time between `times`.

        One that has appeared on top of the robot is left out, so that it can drive clear.
        """
        first, last = (time / self._mission.schedule.period for time in (min(times), max(times)))
        return [
            index
            for index, each in enumerate(self._mission.unmapped_obstacles)
            if (each.is_there(first) or first <= each.after_step < last)
            and not shapely.contains_xy(each.shape, *position)
        ]

    def scan(self, pose: Pose, time: float) -> Scan:
        """Return what is seen from a pose."""
        there = [self._edges[index] for index in self.obstacles(pose.position, time)]
        starts, ends = np.hstack([self._walls, *there]) - complex(pose.x, pose.y)
        spans = ends - starts
        near = np.abs(starts) - np.abs(spans) < self._range
        starts, spans = starts[near], spans[near]
        beams = np.exp(1j * (pose.heading + 2 * np.pi * np.arange(BEAMS) / BEAMS))[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            across = (beams.conj() * spans).imag
            ranges, shares = (
                (starts.conj() * spans).imag / across,
                (starts.conj() * beams).imag / across,
            )
        met = (shares >= 0) & (shares <= 1) & (ranges > 0) & (ranges <= self._range)
        ranges = np.where(met, ranges, np.inf).min(axis=1, initial=np.inf)
        return Scan(Pose(0.0, 0.0, 0.0), 2 * np.pi / BEAMS, ranges, self._range)


def _edges(shape: shapely.Geometry) -> Array:
    """Return the starts and the ends of a shape's edges, as two rows of complex numbers."""
    rings = [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(shape)]
    return np.hstack([[ring[:-1], ring[1:]] for ring in rings])
