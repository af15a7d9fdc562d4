"""The points at which a planning station sums the variance of its cell."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.routes import free_space
from field_estimation.geometry.walls import Walls
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology

_POINTS_PER_REACH = 5.0
_POINTS_PER_SAMPLE = 8.0
_FEWEST_POINTS, MOST_POINTS = 36, 2500
_SPOTS = 30


class CellQuadrature:
    """What never changes of a station's cell.

    Attributes:
        points: Quadrature points, fine enough for the kernel and for the gaps between samples.
        weights: The ground that each stands for, in m^2.
        spots: The places that can be its distant goal.
        reach: How far off a sample matters to it, in metres.
        memory: How long it does so, in seconds.
    """

    def __init__(
        self,
        mission: Mission,
        topology: StationTopology,
        index: int,
        per_step: float = _POINTS_PER_SAMPLE,
        most: int = MOST_POINTS,
    ) -> None:
        """Lay the quadrature over the part of the area that is in the cell of station `index`.

        It has `per_step` points for each step of a robot that still matters, and `most` in all.
        """
        schedule, self.memory = mission.schedule, topology.memory
        cell, self.reach = Area(topology.cells[index]), topology.reach
        self._walls = Walls.of(cell.corners)
        steps = min(topology.memory / schedule.period + 1, schedule.steps)
        ground_per_sample = mission.area.shape.area / (steps * len(mission.robots.names))
        spacing = min(topology.reach / _POINTS_PER_REACH, np.sqrt(ground_per_sample / per_step))
        finest, coarsest = np.sqrt(cell.shape.area / np.array([most, _FEWEST_POINTS]))
        self.points, self.weights = cell.quadrature(float(np.clip(spacing, finest, coarsest)))
        if cell.shape.intersection(mission.area.shape).area == 0:  # it lies in an obstacle
            self.weights[:] = 0
        spots, _ = cell.quadrature(np.sqrt(cell.shape.area / _SPOTS))
        self.spots = free_space(mission.area, mission.robots.clearance).project(spots)

    def near(self, rows: Array) -> Array:
        """Return which rows (x, y, ...) are within reach of the line of each of the edges."""
        return self._walls.depths(rows[..., :2]).min(axis=-1) >= -self.reach
