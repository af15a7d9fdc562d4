"""The field given samples: kriging, and Proposition 2.1 of Graham and Cortes 2009.

With K the correlation of the samples (noise included), k their correlation with the point,
F and f the trend basis at each, and xi = f - F' K^-1 k:

    mean      = k' K^-1 y + xi' beta
    phi       = 1 - k' K^-1 k + xi' (K0^-1 + F' K^-1 F)^-1 xi
    variance  = E[sigma^2 | y] phi

A known mean gives simple kriging, and a flat prior (K0^-1 = 0) universal kriging.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.factor import factorise, whiten
from field_estimation.model.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_rows, merge_repeats, thin
from field_estimation.model.trend import Basis

#: Memory grows as the square of this. More samples are thinned to it, with a warning.
MAX_SAMPLES = 6000
_BLOCK = 250_000  # correlations held at once while predicting
#: Samples that miss the model by this many times its variance, on average, contradict it.
_CONTRADICTION = 100.0


@dataclass(frozen=True)
class Prediction:
    """The noise-free field at some points.

    Attributes:
        mean: The posterior mean.
        variance: The posterior variance.
        conditional_variance: phi, the variance in units of sigma^2. It ignores the readings.
        dof: Of the Student's t. Infinite, so a normal, where the variance is known.
    """

    mean: Array
    variance: Array
    conditional_variance: Array
    dof: float

    def interval(self, probability: float = 0.95) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central interval of that probability."""
        if not 0 < probability < 1:
            raise InputError(f"A probability is between 0 and 1, not {probability}.")
        tail = (1 + probability) / 2
        if np.isinf(self.dof):
            width = ndtri(tail)
        else:
            width = stdtrit(self.dof, tail) * np.sqrt(1 - 2 / self.dof)
        half = width * np.sqrt(self.variance)
        return self.mean - half, self.mean + half


class Posterior:
    """A model conditioned on samples.

    Attributes:
        skipped: How many readings were not finite, and were left out.
        noise_variance: As used: more than the model's only if a warning says so.
        warnings: What a user should know about this map, in sentences.
    """

    def __init__(
        self,
        model: Model,
        points: ArrayLike,
        values: ArrayLike,
        times: ArrayLike | None = None,
        *,
        _parameters: Parameters | None = None,
    ) -> None:
        """Condition on `values` read at `points`, shape (n, 2), and at `times`.

        A station passes the fleet's `_parameters`, in place of those of its own samples.
        """
        rows, y = as_rows(model, points, times), np.asarray(values, dtype=float)
        if y.shape != (len(rows),):
            raise InputError(f"Give one value for each of {len(rows)} points, not {y.shape}.")
        good = np.isfinite(y)
        self.model = model
        self.skipped = int(np.sum(~good))
        self.warnings = [f"Skipped {self.skipped} readings that are not finite."] * (not good.all())
        self._rows, y = merge_repeats(model, rows[good], y[good] - model.mean)
        if len(y) > MAX_SAMPLES:
            self.warnings.append(
                f"The map uses {MAX_SAMPLES:,} of the {len(y):,} samples, spread evenly, to bound "
                "memory. Its variance is that of the samples used."
            )
            kept = thin(model, self._rows, MAX_SAMPLES)
            self._rows, y = self._rows[kept], y[kept]
        basis = _parameters.basis if _parameters else Basis.around(model.trend, self._rows)
        self._L, whitened, nugget = self._factorise(np.column_stack([basis(self._rows), y]), basis)
        self.noise_variance = nugget * model.variance
        if nugget > model.nugget:
            self.warnings.append(
                f"Samples are too close together for noise_variance {model.noise_variance:g} with "
                f"this kernel, so {self.noise_variance:.3g} was used. Set the sensor's real noise."
            )
        self.parameters = _parameters or Parameters.from_root(model, basis, whitened, len(y))
        if not self.parameters.determined:
            self.warnings.append(
                f"The samples are too few, or too nearly in a line, to fix a {model.trend} trend, "
                "so the variance away from them is very large. Set trend_variance."
            )
        self._F = whitened[:, :-1]
        self._residual = whitened[:, -1] - self._F @ self.parameters.beta

    def _factorise(self, columns: Array, basis: Basis) -> tuple[Array, Array, float]:
        """Return L, L^-1 [F y] and the nugget, raised if a noise-free fit would swing wildly."""
        model, count = self.model, len(columns)
        K = model.correlation(self._rows, self._rows)

        def attempt(nugget: float) -> tuple[Array, Array, float, float]:
            L, nugget = factorise(K, nugget)
            W = whiten(L, columns)
            fit = W[:, :-1] @ Parameters.from_root(model, basis, W, count).beta
            return L, W, nugget, float(np.sum((W[:, -1] - fit) ** 2))

        L, W, nugget, misfit = attempt(model.nugget)
        # Readings that differ where the kernel says they cannot are noise, whatever the model
        # claims. Judging by their own spread too spares a model whose variance is merely low.
        scale = max(model.variance, float(np.var(columns[:, -1]))) if count else 0.0
        if nugget >= 1e-6 or (nugget == model.nugget and misfit <= _CONTRADICTION * count * scale):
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

    def predict(self, points: ArrayLike, times: ArrayLike | None = None) -> Prediction:
        """Return the field at `points`, shape (n, 2), at one time or a time for each."""
        rows, parameters = as_rows(self.model, points, times), self.parameters
        mean, phi = np.empty(len(rows)), np.empty(len(rows))
        block = max(_BLOCK // max(len(self._rows), 1), 256)
        for start in range(0, len(rows), block):
            part = slice(start, start + block)
            V = whiten(self._L, self.model.correlation(rows[part], self._rows).T)
            f = parameters.basis(rows[part])
            mean[part] = self.model.mean + f @ parameters.beta + self._residual @ V
            trend = (f - V.T @ self._F) @ parameters.spread
            phi[part] = 1 - np.einsum("ij,ij->j", V, V) + np.sum(trend * trend, axis=1)
        phi = np.maximum(phi, 0.0)
        return Prediction(mean, parameters.variance * phi, phi, parameters.dof)
