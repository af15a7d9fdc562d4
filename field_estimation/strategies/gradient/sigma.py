"""The least-squares sigma mean (Proposition 4.3, Lemma 4.7), and its schedules (section 4.2.1).

    sigma(P) = (q nu + Upsilon - Gamma' Psi) / (nu + count - 2),   Psi = (K0^-1 + E(P))^-1 Gamma
    d sigma  = + Psi' dE Psi / (nu + count - 2)

Upsilon = y' K^-1 y and Gamma = F' K^-1 y are of the samples taken, and E = F' K^-1 F and the count
are of the planned ones too. The paper prints the derivative with the opposite sign.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis
from field_estimation.strategies.gradient.cell import prior_root


def block_start(options: dict[str, Any], step: int) -> int | None:
    """Return the first step of the block that the samples of `step` join, if they join one."""
    length = options["block"]
    if options["sigma_mean"] == "recent_block":
        return max(step - length + 1, 1)
    updates = options["sigma_mean"] == "block_update"
    into = (step - 1) % (length + options["skip"]) if updates else step - 1
    return step - into if into < length else None


def finished_block(options: dict[str, Any], step: int) -> int | None:
    """Return the first step of a block that ends at `step`, if later blocks build on it."""
    first = block_start(options, step)
    ends = options["sigma_mean"] == "block_update" and first == step - options["block"] + 1
    return first if ends else None


@dataclass(frozen=True)
class SigmaMean:
    """The sigma mean's `value`, `Psi`, and the denominator nu + count - 2, `dof`."""

    value: float
    Psi: Array
    dof: float

    @classmethod
    def from_sums(
        cls, model: Model, basis: Basis, taken: Array, E: Array, count: float
    ) -> "SigmaMean":
        """Work it out from [F y]' K^-1 [F y] of the samples `taken`, and E and `count` of all."""
        assert model.variance_dof is not None
        root, Gamma, dof = prior_root(model, basis), taken[:-1, -1], model.variance_dof + count - 2
        Psi = np.linalg.solve(root.T @ root + (E + E.T) / 2, Gamma)
        # Only a solve that ran out of rounds can make the misfit negative.
        misfit = max(float(taken[-1, -1] - Gamma @ Psi), 0.0)
        return cls((model.variance * model.variance_dof + misfit) / dof, Psi, dof)

    def gradient(self, model: Model, basis: Basis, columns: Array, X: Array, row: int) -> Array:
        """Return the derivative by the position of sample `row` of `columns`, given X = K^-1 F.

        With z = X Psi, Psi' dE Psi = 2 z_i (Psi' df_i - sum_j z_j dK_ij). A rough kernel has a
        kink at zero distance, where its gradient is taken as zero.
        """
        z, sample = X @ self.Psi, columns[row : row + 1]
        distance = model.space.distances(sample, columns)[0]
        apart = distance > 1e-9 * model.space.length
        slopes = model.space.slope(distance) * model.in_time(sample[:, 2], columns[:, 2])[0]
        pull = (z * slopes / np.where(apart, distance, np.inf)) @ (sample - columns)[:, :2]
        pull = pull @ model.space.stretch @ model.space.stretch.T
        return 2 * z[row] * (self.Psi @ basis.jacobian - pull) / self.dof
