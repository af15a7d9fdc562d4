"""Kriging any number of samples under a kernel so smooth that a few of them explain the rest.

Such a kernel draws on far samples, so patches serve it badly. But with P P' the correlation of the
few, and features g(x) = P^-1 k(x), the samples' correlation is G G' to rounding error. With nugget
tau and R R' = I + G' G / tau, Woodbury's identity gives, for any B,

    k' K^-1 B = (R^-1 g)' R^-1 G' B / tau,    k' K^-1 k = |g|^2 - |R^-1 g|^2.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpstrf

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, whiten
from field_estimation.model.kriging.parameters import Parameters, root_of
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_counts, in_lengths
from field_estimation.model.thinning import coarse_to_fine
from field_estimation.model.trend import Basis

_CANDIDATES, _MOST_FEATURES, _BLOCK = 2500, 1500, 512
_LEAST_PIVOT = 1e-13
#: The variance that the features may leave out, summed over the samples, as a share of the noise.
_UNEXPLAINED = 0.01


@dataclass(frozen=True)
class LowRankKriging:
    """The same map as `Kriging`, at a cost in proportion to the samples.

    Attributes:
        pivots: The rows of the few samples.
        projected: R^-1 G' [F y] / tau.
    """

    model: Model
    pivots: Array
    P: Array
    R: Array
    projected: Array
    parameters: Parameters

    @classmethod
    def attempt(
        cls,
        model: Model,
        rows: Array,
        y: Array,
        parameters: Parameters | None = None,
        counts: Array | None = None,
    ) -> "LowRankKriging | None":
        """Return the kriging, or None if no few samples explain the rest well within the noise."""
        tau = model.nugget
        if tau < CONDITIONED_NUGGET:
            return None
        order = np.lexsort(rows.T)
        spread = rows[order[coarse_to_fine(in_lengths(model, rows[order], rows[order[0]]))]]
        candidates = spread[:_CANDIDATES]
        K = model.correlation(candidates, candidates)
        P, chosen, rank, _ = dpstrf(K.T, tol=_LEAST_PIVOT, lower=True, overwrite_a=True)
        if rank > _MOST_FEATURES:
            return None
        pivots, P = candidates[chosen[:rank] - 1], np.asfortranarray(np.tril(P[:rank, :rank]))
        basis = parameters.basis if parameters else Basis.around(model.trend, rows)
        B = np.column_stack([basis(rows), y])
        # Sums of squares would lose the readings' variation beside a large offset or slope.
        centring = np.eye(basis.size + 1)
        centring[:-1, -1] = np.linalg.lstsq(B[:, :-1], y, rcond=None)[0]
        B[:, -1] -= B[:, :-1] @ centring[:-1, -1]
        # A sample's row, times the root of its count, has the noise of one reading.
        counts = as_counts(counts, len(y))
        B *= np.sqrt(counts)[:, None]
        GG, GB = np.zeros((rank, rank)), np.zeros((rank, B.shape[1]))
        for part, features in _features(model, pivots, P, rows):
            g = features * np.sqrt(counts[part])
            GG += g @ g.T
            GB += g @ B[part]
        if counts.sum() - np.trace(GG) > _UNEXPLAINED * tau:
            return None
        R = cholesky(np.eye(rank) + GG / tau, lower=True)
        projected = whiten(R, GB) / tau
        root = root_of(B.T @ B / tau - projected.T @ projected) @ centring
        parameters = parameters or Parameters.from_root(model, basis, root, len(y))
        return cls(model, pivots, P, R, projected @ centring, parameters)

    @property
    def nugget(self) -> float:
        """As used, which is the model's."""
        return self.model.nugget

    def at(self, rows: Array) -> tuple[Array, Array]:
        """Return the mean, less the model's, and phi at rows (x, y, t)."""
        mean, phi = np.empty((2, len(rows)))
        for part, g in _features(self.model, self.pivots, self.P, rows):
            h = whiten(self.R, g)
            explained = np.einsum("ij,ij->j", g, g) - np.einsum("ij,ij->j", h, h)
            mean[part], phi[part] = self.parameters.field(
                rows[part], explained, h.T @ self.projected
            )
        return mean, phi


def _features(model: Model, pivots: Array, P: Array, rows: Array) -> Iterator[tuple[slice, Array]]:
    """Yield some of the rows, and a column g for each."""
    for start in range(0, len(rows), _BLOCK):
        part = slice(start, start + _BLOCK)
        yield part, whiten(P, model.correlation(rows[part], pivots).T)
