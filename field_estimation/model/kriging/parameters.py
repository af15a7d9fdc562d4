"""The posterior of the trend and the variance scale: all that a map needs from far-off samples."""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis

#: The prior variance, in units of sigma^2, that stands in for a flat one along a direction of
#: beta that the samples say nothing about, such as the slope across samples that are in a line.
VAGUE = 1e6


@dataclass(frozen=True)
class Parameters:
    """beta | sigma^2 ~ Normal(beta, sigma^2 spread spread'), and the posterior mean of sigma^2.

    Attributes:
        basis: The basis that beta is in.
        beta: The posterior mean of the trend coefficients.
        spread: A square root of (K0^-1 + E)^-1.
        variance: The sigma mean of Proposition 2.1, or the known variance.
        dof: Of the predictive Student's t. Infinite where the variance is known.
        determined: Whether samples and prior together fix every direction of beta.
    """

    basis: Basis
    beta: Array
    spread: Array
    variance: float
    dof: float
    determined: bool

    @classmethod
    def from_root(cls, model: Model, basis: Basis, root: Array, count: int) -> "Parameters":
        """Condition on `count` samples, given any W with W'W = [F y]' K^-1 [F y].

        F holds the basis at the samples and y their values less the model's mean. This is least
        squares on W, not its normal equations, so a strong trend costs no precision.
        """
        size = basis.size
        design = np.vstack([root[:, :size], model.trend_prior_root(basis), np.zeros((size, size))])
        target = np.concatenate([root[:, size], np.zeros(2 * size)])
        U, s, Vt = np.linalg.svd(design, full_matrices=False)
        known = s * s > (1 / VAGUE if model.trend_variance is None else 0.0)
        spread = Vt.T / np.where(known, s, VAGUE**-0.5)
        beta = spread @ np.where(known, U.T @ target, 0.0)
        variance, dof = model.variance, np.inf
        if model.variance_dof is not None:
            # Under a flat prior each fitted coefficient uses up one sample.
            dof = model.variance_dof + count - (known.sum() if model.trend_variance is None else 0)
            misfit = np.sum((target - design @ beta) ** 2)
            variance = (model.variance * model.variance_dof + misfit) / (dof - 2)
        return cls(basis, beta, spread, float(variance), float(dof), bool(known.all()))

    @classmethod
    def from_sums(cls, model: Model, basis: Basis, sums: Array, count: int) -> "Parameters":
        """Condition on `count` samples, given [F y]' K^-1 [F y] itself."""
        return cls.from_root(model, basis, root_of(sums), count)

    def field(self, rows: Array, explained: Array, weighted: Array) -> tuple[Array, Array]:
        """Return the mean, less the model's, and phi, given k' K^-1 k and k' K^-1 [F y] at rows."""
        xi = self.basis(rows) - weighted[:, :-1]
        trend = xi @ self.spread
        phi = 1 - explained + np.einsum("ij,ij->i", trend, trend)
        return weighted[:, -1] + xi @ self.beta, np.maximum(phi, 0.0)


def root_of(sums: Array) -> Array:
    """Return W with W'W = `sums`, which may be singular."""
    scale = np.sqrt(np.maximum(np.diag(sums), 1e-300))
    values, vectors = np.linalg.eigh(sums / scale / scale[:, None])
    return np.sqrt(np.maximum(values, 0.0))[:, None] * vectors.T * scale
