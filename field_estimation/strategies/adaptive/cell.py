"""What one station's cell would gain from the robots' paths.

Paths come by robot, each from its position on. Readings that are `fixed` are rows (x, y, t, count).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from field_estimation.agents.cell_quadrature import CellQuadrature
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.design.emphasis import urgency
from field_estimation.model.design.local_variance import NeighbourKriging
from field_estimation.model.design.variance_reduction import Quadrature, VarianceReduction
from field_estimation.model.kriging.factor import ASCENT_NUGGET
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.strategies.adaptive.distant_goals import first_best
from field_estimation.strategies.adaptive.pace import Pace

_MOST_TIMES = 32
#: Plans assume a trend no vaguer than the field itself, or rounding error would steer them.
_WIDEST_SPREAD = 1.0
#: Round a window: how many gaps between readings the variance counts for, and the readings do.
_GROUND, _READINGS = 2.0, 3.5
#: In a window, how many readings a place's variance rests on.
_NEIGHBOURS = 9


class CellView:
    """The exact criterion of one cell during one step, for paths that may go anywhere."""

    def __init__(
        self,
        mission: Mission,
        model: Model,
        cell_quadrature: CellQuadrature,
        steps: range,
        pace: Pace,
        fixed: Array,
        parameters: Parameters,
        worth: Array | float = 1.0,
    ) -> None:
        """Prepare for the waypoints of `steps`. `worth` weighs each of the quadrature's points."""
        self._cell_quadrature, schedule = cell_quadrature, mission.schedule
        self._pace, legs = pace, np.arange(len(steps) * pace.per_step)
        shares = (legs + pace.share) / pace.per_step
        self._times = schedule.due(steps[0] - 1) + mission.overlap + shares * schedule.period
        self._to_the_end = steps[-1] == schedule.steps
        # The variance counts at every step of the mission on which these waypoints bear.
        bearing = int(min(cell_quadrature.memory / schedule.period, schedule.steps))
        first, last = max(steps[0] - bearing, 1), min(steps[-1] + bearing, schedule.steps)
        count = min(last - first + 1, _MOST_TIMES) if model.time else 1
        times = np.linspace(first, last, count) * schedule.period
        quadrature = Quadrature(cell_quadrature.points, cell_quadrature.weights * worth, times)
        nugget = max(model.nugget / pace.readings, ASCENT_NUGGET)
        model = replace(model, noise_variance=nugget * model.variance)
        axes, spreads, _ = np.linalg.svd(parameters.spread)
        parameters = replace(parameters, spread=axes * np.minimum(spreads, _WIDEST_SPREAD))
        self._criterion = VarianceReduction(
            model, quadrature, fixed[:, :3], parameters, fixed[:, 3] / pace.readings
        )

    def _rows(self, paths: Array) -> Array:
        """Return the rows (x, y, t) of the readings along `paths`, shape (c, m, 3)."""
        rows = np.empty((len(paths), len(self._times), 3))
        rows[..., :2], rows[..., 2] = self._pace.points(paths), self._times
        return rows

    def _near_rows(self, paths: Array) -> Array:
        rows = self._rows(paths)
        return rows[self._cell_quadrature.near(rows)]

    def gradients(self, paths: Array) -> Array:
        """Return the derivative of the cell's gain by each waypoint of `paths`, shape (r, h, 2)."""
        rows = self._rows(paths)
        near, gradients = self._cell_quadrature.near(rows), np.zeros_like(rows[..., :2])
        if near.any():
            gradients[near] = self._criterion.gradient(rows[near])
        return self._pace.by_waypoints(gradients)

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


class WindowView:
    """The criterion of one cell, for paths on a static field that will only shift a little.

    Each place's variance rests on its nearest readings, so the cost does not grow with the mission.
    """

    def __init__(
        self,
        model: Model,
        cell_quadrature: CellQuadrature,
        pace: Pace,
        fixed: Array,
        around: Array,
        target: float = 0.0,
        worth_at: Callable[[Array], Array] | None = None,
    ) -> None:
        """Prepare for paths near those `around`. A `target` is a share of the field's variance."""
        self._model, self._pace, self._target = model, pace, target
        waypoints = KDTree(around.reshape(-1, 2))
        radius = min(_GROUND * pace.gap, cell_quadrature.reach + pace.spacing)
        near = waypoints.query(cell_quadrature.points, distance_upper_bound=radius)[0] < np.inf
        self._points, self._weights = cell_quadrature.points[near], cell_quadrature.weights[near]
        if worth_at and near.any():
            self._weights = self._weights * worth_at(self._points)
        self._fixed = fixed[waypoints.query(fixed[:, :2])[0] <= _READINGS * pace.gap]

    def gradients(self, paths: Array) -> Array:
        """Return the derivative of the cell's gain by each waypoint of `paths`, shape (r, h, 2)."""
        planned, fixed = self._pace.points(paths), self._fixed
        if not len(self._points) or not planned.size:
            return np.zeros_like(planned)
        rows = np.vstack([fixed[:, :2], planned.reshape(-1, 2)])
        counts = np.append(fixed[:, 3], np.full(len(rows) - len(fixed), self._pace.readings))
        nuggets = np.maximum(self._model.nugget / counts, ASCENT_NUGGET)
        kriging = NeighbourKriging(self._model, self._points, rows, nuggets, _NEIGHBOURS)
        pulls = kriging.gradient(self._weights * urgency(kriging.variances, self._target))
        return self._pace.by_waypoints(pulls[len(fixed) :].reshape(planned.shape))
