"""The restricted likelihood of a model: exact for few samples, and summed over blocks for many.

With K a block's correlation matrix, noise included, F its trend basis of p terms, and r its
residual from generalised least squares, minus twice the logarithm is, but for a constant,

    (n - p) log sigma^2 + log |K| + log |F' K^-1 F| + r' K^-1 r / sigma^2.

Some blocks are close neighbours, which show the noise and the smoothness. Others are drawn from
ever wider ground, and show the length and the variance.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from field_estimation.geometry import Array
from field_estimation.model.kriging.parameters import VAGUE
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_counts, scales
from field_estimation.model.trend import Basis

_EXACT = 400
_BLOCK, _BLOCKS = 100, 14


class Likelihood:
    """The likelihood of some samples, at a cost that does not grow with their number."""

    def __init__(
        self,
        rows: Array,
        values: Array,
        trend: str,
        counts: Array | None = None,
        *,
        blocks: Array | None = None,
        ramp: bool = False,
    ) -> None:
        """Take rows (x, y, t) in coarse-to-fine order, with space and time each about 1 across.

        Two likelihoods of the same readings can be compared only if they have the same `blocks`.
        With `ramp`, the trend has a term that is linear in time too.
        """
        blocks = blocks_of(rows) if blocks is None else blocks
        F = Basis.around(trend, rows)(rows)
        F = np.column_stack([F, rows[:, 2]]) if ramp else F
        self._columns, terms = np.column_stack([F, values])[blocks], F.shape[1]
        self._counts = as_counts(counts, len(rows))[blocks]
        self._lower = np.tril_indices(blocks.shape[1], -1)
        self._offsets = rows.T[:, blocks[:, self._lower[0]]] - rows.T[:, blocks[:, self._lower[1]]]
        # Stands in for a flat prior where a block cannot fix the trend, as on a straight track.
        self._ridge = np.tile(np.eye(terms, terms + 1) / VAGUE**0.5, (len(blocks), 1, 1))
        self.dof = max(blocks.size - len(blocks) * terms, 1)

    def terms(self, model: Model) -> tuple[float, float]:
        """Return the sum of the log determinants, and that of r' K^-1 r."""
        size, determinants, whitened = self._columns.shape[1], 0.0, []
        K, correlations = np.eye(size), model.correlation_at(self._offsets)
        for lower, columns, counts in zip(correlations, self._columns, self._counts, strict=True):
            K[self._lower] = lower
            K.flat[:: size + 1] = 1 + model.nugget / counts
            L = dpotrf(K, lower=True, clean=False)[0]
            determinants += 2 * np.log(L.diagonal()).sum()
            whitened.append(dtrtrs(L, columns, lower=True)[0])
        R = np.linalg.qr(np.concatenate([np.array(whitened), self._ridge], axis=1), mode="r")
        squares = np.maximum(np.diagonal(R, axis1=1, axis2=2) ** 2, 1e-30)
        return float(determinants + np.log(squares[:, :-1]).sum()), float(squares[:, -1].sum())


def blocks_of(rows: Array, exact: int = _EXACT) -> Array:
    """Return the indices of each block's samples, one block a row. Up to `exact` make one."""
    if len(rows) <= exact:
        return np.arange(len(rows))[None]
    rng, widths, blocks = np.random.default_rng(0), scales(len(rows), 4 * _BLOCK), []
    number = min(_BLOCKS, len(rows) // _BLOCK + 2)
    for index in range(number):
        # Every other block is of nearest neighbours. The rest go through the wider scales.
        width = widths[index // 2 % len(widths)] if index % 2 else _BLOCK
        # Neighbours in space alone include later visits, which tell drift from distance.
        axes = 2 if index % 4 == 0 else 3
        gaps = np.linalg.norm(rows[:, :axes] - rows[index, :axes], axis=1)
        near = np.sort(np.argsort(gaps, kind="stable")[:width])
        blocks.append(rng.choice(near, _BLOCK, replace=False))
    return np.array(blocks)
