"""One cell's share of the objective (Proposition 4.1 and Lemma 4.6).

    I_j(P) = the conditional variance phi_j, summed over the cell and averaged over the mission

It rests only on the samples near the cell and the next step, so each cell learns the trend afresh.
"""

from dataclasses import replace

import numpy as np

from field_estimation.agents.cell_quadrature import CellQuadrature
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.design.variance_reduction import Quadrature, VarianceReduction
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, whiten
from field_estimation.model.kriging.parameters import VAGUE, Parameters
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis

#: A cell may hold too few samples to fix a trend, so the paper's K0 stands in for a flat prior.
STAND_IN_TREND_VARIANCE = 10.0
_MOST_TIMES = 100


def prior_root(model: Model, basis: Basis) -> Array:
    """Return an invertible R with R'R = K0^-1, in `basis`."""
    if model.trend_variance is None:
        return np.eye(basis.size) / np.sqrt(STAND_IN_TREND_VARIANCE)
    _, sizes, axes = np.linalg.svd(model.trend_prior_root(basis))
    return np.maximum(sizes, VAGUE**-0.5)[:, None] * axes


class CellVariance:
    """I_j during one step, in m^2.

    Attributes:
        robots: Those that count. They are fixed for the step, as I_j would jump if one left.
    """

    def __init__(
        self,
        mission: Mission,
        basis: Basis,
        cell_quadrature: CellQuadrature,
        past: Array,
        robots: list[str],
    ) -> None:
        """Condition on the `past` samples near the cell, rows (x, y, t)."""
        self.robots, model, schedule = robots, mission.model, mission.schedule
        count = min(schedule.steps, _MOST_TIMES) if model.time else 1
        times = np.linspace(1, schedule.steps, count) * schedule.period
        quadrature = Quadrature(cell_quadrature.points, cell_quadrature.weights, times)
        root = prior_root(model, basis)
        prior = Parameters(basis, np.zeros(basis.size), np.linalg.inv(root), 1.0, np.inf, True)
        L, _ = factorise(model.correlation(past, past), max(model.nugget, CONDITIONED_NUGGET))
        learnt = np.linalg.qr(np.vstack([whiten(L, basis(past)), root]), mode="r")
        posterior = replace(prior, spread=np.linalg.inv(learnt))
        self._reduction = VarianceReduction(model, quadrature, past, posterior)
        at_first = 1 + np.sum((basis(cell_quadrature.points) @ prior.spread) ** 2, axis=1)
        gained = VarianceReduction(model, quadrature, past[:0], prior).gain(past)
        self._before = float(cell_quadrature.weights @ at_first) - gained

    def value(self, plan: Array) -> float:
        """Return I_j with the next samples at the rows (x, y, t) of `plan`."""
        return self._before - self._reduction.gain(plan)

    def gradient(self, plan: Array) -> Array:
        """Return the derivative of `value` by each planned position, shape (n, 2)."""
        return -self._reduction.gradient(plan) if len(plan) else plan[:, :2]
