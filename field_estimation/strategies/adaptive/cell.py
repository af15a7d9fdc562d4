"""What one station's cell would gain from the robots' paths."""

import os

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area
from field_estimation.mission.mission import Mission
from field_estimation.model.criterion import Quadrature, VarianceReduction
from field_estimation.model.parameters import Parameters
from field_estimation.strategies.layout import layout_of

E = lambda k, d: float(os.environ.get(k, d))

_POINTS_PER_REACH = E("PPR", 8)
_FEWEST_POINTS, _MOST_POINTS = 64, 2500
_MOST_TIMES = 64


def cell_quadrature(mission: Mission, index: int) -> tuple[Array, Array]:
    """Return points and weights that resolve the kernel over a station's cell."""
    layout = layout_of(mission)
    cell = Area(layout.cells[index])
    finest, coarsest = np.sqrt(cell.shape.area / np.array([_MOST_POINTS, _FEWEST_POINTS]))
    return cell.quadrature(float(np.clip(layout.reach / _POINTS_PER_REACH, finest, coarsest)))


class CellView:
    """The criterion of one cell during one step. Paths come by robot, each from its position on."""

    def __init__(
        self,
        mission: Mission,
        index: int,
        ground: tuple[Array, Array],
        steps: range,
        past: Array,
        parameters: Parameters,
    ) -> None:
        """Prepare for waypoints at `steps`, given `past` samples, rows (x, y, t)."""
        self._layout, self._index = layout_of(mission), index
        schedule = mission.schedule
        self._times = schedule.times(steps[0], steps[-1])
        # The variance counts at every step of the mission on which these waypoints bear.
        bearing = int(min(self._layout.memory / schedule.period, schedule.steps))
        first, last = max(steps[0] - bearing, 1), min(steps[-1] + bearing, schedule.steps)
        count = min(last - first + 1, _MOST_TIMES) if mission.model.time else 1
        quadrature = Quadrature(*ground, np.linspace(first, last, count) * schedule.period)
        self._criterion = VarianceReduction(mission.model, quadrature, past, parameters)

    def _rows(self, paths: Array) -> Array:
        """Return the rows (x, y, t) of the waypoints of `paths`, shape (c, h, 3)."""
        times = np.broadcast_to(self._times[:, None], (len(paths), len(self._times), 1))
        return np.concatenate([paths[:, 1:], times], axis=2)

    def _near(self, rows: Array) -> Array:
        return self._layout.near(self._index, rows.reshape(-1, 3)).reshape(rows.shape[:-1])

    def gradients(self, paths: Array) -> Array:
        """Return the derivative of the cell's gain by each waypoint of `paths`, shape (r, h, 2)."""
        rows = self._rows(paths)
        near, gradients = self._near(rows), np.zeros_like(paths[:, 1:])
        if near.any():
            gradients[near] = self._criterion.gradient(rows[near])
        return gradients

    def gains(self, others: Array, choices: Array) -> Array:
        """Return what the cell would gain from each of one robot's `choices`, beside `others`."""
        rows, beside = self._rows(choices), self._rows(others)
        near, gains = self._near(rows).any(axis=1), np.zeros(len(choices))
        if near.any():
            gains[near] = self._criterion.gains_beside(beside[self._near(beside)], rows[near])
        return gains
