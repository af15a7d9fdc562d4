"""What one station's cell would gain from the robots' paths."""

from dataclasses import replace

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology
from field_estimation.model.design.variance_reduction import Quadrature, VarianceReduction
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.strategies.adaptive.distant_goals import first_best
from field_estimation.strategies.adaptive.paths import half_planes

_POINTS_PER_REACH = 5.0
POINTS_PER_SAMPLE = 8.0
_FEWEST_POINTS, _MOST_POINTS = 36, 2500
_MOST_TIMES = 32
_SPOTS = 30
#: Plans assume this much noise at least, and a trend no vaguer than the field itself. Beyond that
#: they would hardly change, but rounding error would begin to steer them.
_LEAST_NUGGET, _WIDEST_SPREAD = 1e-4, 1.0


class CellQuadrature:
    """What never changes of a station's cell.

    Attributes:
        points: Quadrature points, fine enough for the kernel and for the gaps between samples.
        weights: The ground that each stands for, in m^2.
        spots: The places that can be its distant goal.
        memory: How long a sample matters to it, in seconds.
    """

    def __init__(
        self,
        mission: Mission,
        topology: StationTopology,
        index: int,
        per_sample: float = POINTS_PER_SAMPLE,
    ) -> None:
        """Lay the quadrature over the part of the area that is in the cell of station `index`."""
        schedule, self.memory = mission.schedule, topology.memory
        cell, self._reach = Area(topology.cells[index]), topology.reach
        self._normals, self._offsets = half_planes(cell.corners)
        steps = min(topology.memory / schedule.period + 1, schedule.steps)
        ground_per_sample = mission.area.shape.area / (steps * len(mission.robots.names))
        spacing = min(topology.reach / _POINTS_PER_REACH, np.sqrt(ground_per_sample / per_sample))
        finest, coarsest = np.sqrt(cell.shape.area / np.array([_MOST_POINTS, _FEWEST_POINTS]))
        self.points, self.weights = cell.quadrature(float(np.clip(spacing, finest, coarsest)))
        if cell.shape.intersection(mission.area.shape).area == 0:  # it lies in an obstacle
            self.weights[:] = 0
        spots, _ = cell.quadrature(np.sqrt(cell.shape.area / _SPOTS))
        self.spots = free_space(mission.area, mission.robots.clearance).project(spots)

    def near(self, rows: Array) -> Array:
        """Return which rows (x, y, ...) are within reach of the line of each of the edges."""
        return (rows[..., :2] @ self._normals.T - self._offsets).max(axis=-1) <= self._reach


class CellView:
    """The criterion of one cell during one step. Paths come by robot, each from its position on."""

    def __init__(
        self,
        mission: Mission,
        model: Model,
        cell_quadrature: CellQuadrature,
        steps: range,
        past: Array,
        parameters: Parameters,
    ) -> None:
        """Prepare for waypoints at `steps`, given `past` samples, rows (x, y, t)."""
        self._cell_quadrature, schedule = cell_quadrature, mission.schedule
        self._times = schedule.times(steps[0], steps[-1])
        self._to_the_end = steps[-1] == schedule.steps
        # The variance counts at every step of the mission on which these waypoints bear.
        bearing = int(min(cell_quadrature.memory / schedule.period, schedule.steps))
        first, last = max(steps[0] - bearing, 1), min(steps[-1] + bearing, schedule.steps)
        count = min(last - first + 1, _MOST_TIMES) if model.time else 1
        times = np.linspace(first, last, count) * schedule.period
        quadrature = Quadrature(cell_quadrature.points, cell_quadrature.weights, times)
        model = replace(model, noise_variance=max(model.nugget, _LEAST_NUGGET) * model.variance)
        axes, spreads, _ = np.linalg.svd(parameters.spread)
        parameters = replace(parameters, spread=axes * np.minimum(spreads, _WIDEST_SPREAD))
        self._criterion = VarianceReduction(model, quadrature, past, parameters)

    def _rows(self, paths: Array) -> Array:
        """Return the rows (x, y, t) of the waypoints of `paths`, shape (c, h, 3)."""
        rows = np.empty((len(paths), len(self._times), 3))
        rows[..., :2], rows[..., 2] = paths[:, 1:], self._times
        return rows

    def _near_rows(self, paths: Array) -> Array:
        rows = self._rows(paths)
        return rows[self._cell_quadrature.near(rows)]

    def gradients(self, paths: Array) -> Array:
        """Return the derivative of the cell's gain by each waypoint of `paths`, shape (r, h, 2)."""
        rows = self._rows(paths)
        near, gradients = self._cell_quadrature.near(rows), np.zeros_like(paths[:, 1:])
        if near.any():
            gradients[near] = self._criterion.gradient(rows[near])
        return gradients

    def gains(self, others: Array, choices: Array) -> Array:
        """Return what the cell would gain from each of one robot's `choices`, beside `others`."""
        rows = self._rows(choices)
        near, gains = self._cell_quadrature.near(rows).any(axis=1), np.zeros(len(choices))
        if near.any():
            gains[near] = self._criterion.gains_beside(self._near_rows(others), rows[near])
        return gains

    def distant_goal(self, paths: Array) -> Array:
        """Return (x, y, gain) of the cell's best sample at the horizon, beside `paths`."""
        spots = self._cell_quadrature.spots
        if self._to_the_end:  # nothing lies beyond the horizon
            return np.append(spots[0], 0.0)
        rows = np.column_stack([spots, np.full(len(spots), self._times[-1])])
        gains = self._criterion.gains_beside(self._near_rows(paths), rows[:, None])
        best = first_best(gains)
        return np.append(spots[best], gains[best])
