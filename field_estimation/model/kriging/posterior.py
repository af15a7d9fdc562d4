"""The field given samples: kriging, and Proposition 2.1 of Graham and Cortes 2009.

With K the correlation of the samples (noise included), k their correlation with the point,
F and f the trend basis at each, and xi = f - F' K^-1 k:

    mean      = k' K^-1 y + xi' beta
    phi       = 1 - k' K^-1 k + xi' (K0^-1 + F' K^-1 F)^-1 xi
    variance  = E[sigma^2 | y] phi

A known mean gives simple kriging, and a flat prior (K0^-1 = 0) universal kriging.
"""

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.geometry import Array
from field_estimation.model.kriging.exact import Kriging
from field_estimation.model.kriging.local import LocalKriging
from field_estimation.model.kriging.low_rank import LowRankKriging
from field_estimation.model.kriging.nonstationary import NonstationaryKriging
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.prediction import Prediction
from field_estimation.model.prior import Model
from field_estimation.model.samples import (
    as_counts,
    as_readings,
    as_rows,
    merge_repeats,
    stack_rows,
)
from field_estimation.model.transform import negative_warnings, zero_warnings

#: Time grows as the cube of this. More samples are kriged in overlapping patches.
MOST_EXACT = 2500
#: These draw on far samples more than any other kernel.
_SMOOTHEST = ("gaussian", "rational_quadratic")


class Posterior:
    """A model conditioned on samples.

    Attributes:
        parameters: The posterior of the trend and the variance.
        skipped: How many readings were not finite, and were left out.
        noise_variance: As used: more than the model's only if a warning says so.
        stationary: Whether the map is plain kriging: the model says so, or the samples do.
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
        _counts: Array | None = None,
    ) -> None:
        """Condition on `values` read at `points`, shape (n, 2), and at `times`.

        A station passes the fleet's `_parameters`, in place of those of its own samples. `_counts`
        are how many independent readings each value is worth.
        """
        rows = as_rows(model, points, times)
        y = as_readings(values, len(rows))
        good = np.isfinite(y)
        self.model = model
        self.skipped = int(np.sum(~good))
        self.warnings = [f"Skipped {self.skipped} readings that are not finite."] * (not good.all())
        self.warnings += negative_warnings(model.transform, y) + zero_warnings(model.transform, y)
        rows, y = rows[good], model.to_residuals(y[good])
        if model.noise_variance == 0:
            distinct, means, _ = merge_repeats(rows, y)
            rows, y = (distinct, means) if len(distinct) < len(rows) else (rows, y)
        counts = None
        if _counts is not None and model.noise_variance > 0 and (_counts != 1).any():
            counts = as_counts(_counts, len(good))[good]
        self._kriging = _krige(model, rows, y, _parameters, counts)
        self.parameters = self._kriging.parameters
        self._local: NonstationaryKriging | None = None
        if not model.stationary and len(y):
            whole, samples = _parameters is None, (rows, y, counts)
            local = NonstationaryKriging(
                model, samples, self._kriging, self.parameters, _krige, whole
            )
            self._local = local if local.departs else None
        self.stationary = self._local is None
        self.noise_variance = self._kriging.nugget * model.variance
        if self._kriging.nugget > model.nugget:
            self.warnings.append(
                f"Samples are too close together for noise_variance {model.noise_variance:g} with "
                f"this kernel, so {self.noise_variance:.3g} was used. Set the sensor's real noise."
            )
        if isinstance(self._kriging, LocalKriging) and model.space.name in _SMOOTHEST:
            self.warnings.append(
                f"So many samples are mapped in patches, which under a {model.space.name} kernel "
                "can be over half a standard deviation off the exact map, and less sure than it. "
                "A rougher kernel, such as matern32, loses far less."
            )
        if not self.parameters.determined:
            self.warnings.append(
                f"The samples are too few, or too nearly in a line, to fix a {model.trend} trend, "
                "so the variance away from them is very large. Set trend_variance."
            )

    def predict(self, points: ArrayLike, times: ArrayLike | None = None) -> Prediction:
        """Return the field at `points`, shape (n, 2), at one time or a time for each."""
        rows = as_rows(self.model, points, times)
        mean, phi = self._kriging.at(rows)
        mean, scaled = self._local.at(rows, mean, phi) if self._local else (mean, phi)
        model, parameters = self.model, self.parameters
        field = Prediction(model.mean + mean, parameters.variance * scaled, phi, parameters.dof)
        return field.in_readings(model.transform)

    def noise_at(self, points: ArrayLike) -> Array:
        """Return the variance of a reading's error at each of `points`, after any transform."""
        scaled = bool(self._local and self._local.scale and self._local.scale.of_noise)
        return self._kriging.nugget * self.parameters.variance * self.scale_at(points) ** scaled

    def scale_at(self, points: ArrayLike) -> Array:
        """Return the local scale at each of `points`: the factor on the field's variance there."""
        rows, scale = stack_rows(points, 0.0), self._local.scale if self._local else None
        return scale.at(rows) if scale else np.ones(len(rows))


def _krige(
    model: Model, rows: Array, y: Array, parameters: Parameters | None, counts: Array | None
) -> Kriging | LowRankKriging | LocalKriging:
    """Return the most exact kriging that can be afforded."""
    if len(y) <= MOST_EXACT:
        return Kriging(model, rows, y, parameters, counts)
    smooth = model.space.name in _SMOOTHEST
    exact = LowRankKriging.attempt(model, rows, y, parameters, counts) if smooth else None
    return exact or LocalKriging(model, rows, y, parameters, counts)
