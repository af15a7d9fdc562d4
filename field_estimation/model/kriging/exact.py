"""The algebra of `Posterior`, for samples that are few enough to be factorised together."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dtrtri

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, whiten
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.whitening import PointBlock, divide, worth_dividing
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis

_BLOCK = 250_000  # correlations held at once while predicting
#: Samples that miss the model by this many times its variance, on average, contradict it.
_CONTRADICTION = 100.0


class Kriging:
    """Exact kriging of readings from which the model's mean has been taken.

    Attributes:
        nugget: As used, which is more than the model's if the samples contradict that.
        whitened: L^-1 [F y], where L L' = K.
        parameters: Those given, or else those of these samples.
    """

    def __init__(
        self,
        model: Model,
        rows: Array,
        y: Array,
        parameters: Parameters | None = None,
        counts: Array | None = None,
    ) -> None:
        """Factorise. Each of `y` is worth `counts` readings, or else is one reading."""
        self._model, self._rows = model, rows
        basis = parameters.basis if parameters else Basis.around(model.trend, rows)
        K = model.correlation(rows, rows)
        if counts is not None:
            K.flat[:: len(K) + 1] -= model.nugget * (1 - 1 / counts)
        columns = np.column_stack([basis(rows), y])
        self._L, self.whitened, self.nugget = self._factorise(K, columns, basis)
        self.parameters = parameters or Parameters.from_root(model, basis, self.whitened, len(y))

    def _factorise(self, K: Array, columns: Array, basis: Basis) -> tuple[Array, Array, float]:
        """Return L, L^-1 [F y] and the nugget, raised if a noise-free fit would swing wildly."""
        model, count = self._model, len(columns)
        if model.nugget >= CONDITIONED_NUGGET:  # it is taken at its word
            L, nugget = factorise(K, model.nugget)
            return L, whiten(L, columns), nugget

        def attempt(nugget: float) -> tuple[Array, Array, float, float]:
            L, nugget = factorise(K, nugget)
            W = whiten(L, columns)
            fit = W[:, :-1] @ Parameters.from_root(model, basis, W, count).beta
            return L, W, nugget, float(np.sum((W[:, -1] - fit) ** 2))

        L, W, nugget, misfit = attempt(model.nugget)
        # Readings that differ where the kernel says they cannot are noise, whatever the model
        # claims. Judging by their own spread too spares a model whose variance is merely low.
        scale = max(model.variance, float(np.var(columns[:, -1]))) if count else 0.0
        if nugget >= CONDITIONED_NUGGET or (
            nugget == model.nugget and misfit <= _CONTRADICTION * count * scale
        ):
            return L, W, nugget

        def deviance(L: Array, misfit: float) -> float:
            return misfit / scale + 2 * float(np.log(np.diag(L)).sum())

        # Raise the nugget for as long as that makes the readings more likely.
        while nugget < 1:
            trial = attempt(max(4 * nugget, 1e-12))
            if misfit <= 2 * count * scale and deviance(trial[0], trial[3]) >= deviance(L, misfit):
                break
            L, W, nugget, misfit = trial
        return L, W, nugget

    def at(self, rows: Array) -> tuple[Array, Array]:
        """Return the mean, less the model's, and phi at rows (x, y, t)."""
        mean, phi = np.empty((2, len(rows)))
        left = np.ones(len(rows), dtype=bool)
        if worth_dividing(self._rows, rows):
            for part, explained, weighted in self._by_blocks(rows):
                mean[part], phi[part] = self.parameters.field(rows[part], explained, weighted)
                left[part] = False
        plain, block = np.flatnonzero(left), max(_BLOCK // max(len(self._rows), 1), 256)
        for start in range(0, len(plain), block):
            part = plain[start : start + block]
            some = rows[part]
            V = whiten(self._L, self._model.correlation(some, self._rows).T)
            explained, weighted = np.einsum("ij,ij->j", V, V), V.T @ self.whitened
            mean[part], phi[part] = self.parameters.field(some, explained, weighted)
        return mean, phi

    def mean_at(self, rows: Array) -> Array:
        """Return the mean alone, which costs far less than phi."""
        beta, W = self.parameters.beta, self.whitened
        weights = whiten(self._L, W[:, -1:] - W[:, :-1] @ beta[:, None], transpose=True)[:, 0]
        mean, block = self.parameters.basis(rows) @ beta, _BLOCK // max(len(self._rows), 1)
        for start in range(0, len(rows), block):
            part = slice(start, start + block)
            mean[part] += self._model.correlation(rows[part], self._rows) @ weights
        return mean

    def _by_blocks(self, rows: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Yield indices of rows, k' K^-1 k and k' K^-1 [F y], wherever a block saves work."""
        inverse, pivot = dtrtri(self._L, lower=True)[0], float(self._L.diagonal().min()) ** 2
        for own in divide(rows):
            block = PointBlock(self._model, self._rows, rows[own], pivot)
            if block.pays:
                for part, explained, weighted in block.products(inverse, self.whitened):
                    yield own[part], explained, weighted
