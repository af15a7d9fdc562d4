"""The model of the field before any sample (Graham and Cortes 2009, section 2.2)."""

from dataclasses import dataclass

import numpy as np

from field_estimation.errors import InputError, suggest
from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.transform import TRANSFORMS, restored, transformed
from field_estimation.model.trend import TERMS, Basis

#: Correlations worked out at once: few enough for the working to stay in the cache.
_CACHED = 16_000


@dataclass(frozen=True)
class Model:
    """A Gaussian field, mean + f(x)' beta + sigma Z(x, t), read with independent noise.

    Attributes:
        space: The correlation of Z in space, in metres.
        variance: sigma^2, or the scale q of its prior where `variance_dof` is given.
        noise_variance: Of one reading. If sigma^2 is unknown, the two keep their ratio.
        time: The correlation of Z in time, in seconds. None is a static field.
        trend: "known" (no beta), "constant" (f = 1) or "linear" (f = 1, x, y).
        mean: The known mean, or the prior mean of the field.
        trend_variance: beta has prior covariance sigma^2 times this. None is a flat prior.
        variance_dof: nu in sigma^2 ~ InverseGamma(nu / 2, q nu / 2). None is a known variance.
        origin: Added to positions to give the x and y that `trend_variance` speaks of.
        stationary: If not, sigma^2 has a local factor, which the samples show.
        transform: "log" or "sqrt" if all of this describes that function of the readings.
    """

    space: Kernel
    variance: float
    noise_variance: float = 0.0
    time: Kernel | None = None
    trend: str = "constant"
    mean: float = 0.0
    trend_variance: float | None = None
    variance_dof: float | None = None
    origin: tuple[float, float] = (0.0, 0.0)
    stationary: bool = True
    transform: str = "none"

    def __post_init__(self) -> None:
        """Refuse what is not a distribution."""
        if self.trend not in TERMS:
            raise InputError(f"There is no trend '{self.trend}'. {suggest(self.trend, TERMS)}")
        if self.transform not in TRANSFORMS:
            cure = suggest(self.transform, TRANSFORMS)
            raise InputError(f"There is no transform '{self.transform}'. {cure}")
        for key, least in (("variance", 0), ("trend_variance", 0), ("variance_dof", 2)):
            value = getattr(self, key)
            if value is not None and not least < value < np.inf:
                raise InputError(f"{key} must be finite and more than {least}, not {value}.")
        if not 0 <= self.nugget < np.inf:
            raise InputError(
                f"noise_variance must be zero or a finite multiple of the variance, not "
                f"{self.noise_variance}."
            )
        if not np.isfinite(self.mean):
            raise InputError(f"mean must be finite, not {self.mean}.")

    @property
    def nugget(self) -> float:
        """The noise variance as a share of the field's."""
        return self.noise_variance / self.variance

    def to_residuals(self, readings: Array | float) -> Array:
        """Return what kriging works on: the readings, transformed, less the mean."""
        return transformed(self.transform, np.asarray(readings)) - self.mean

    def from_residuals(self, residuals: Array) -> Array:
        """Return values in the readings' own terms. This undoes `to_residuals`."""
        return restored(self.transform, self.mean + residuals)

    def in_time(self, a: Array, b: Array) -> Array:
        """Return the correlation in time between each of the times `a` and each of `b`."""
        if self.time is None:
            return np.ones((len(a), len(b)))
        return self.time(np.abs(a[:, None] - b))

    def correlation(self, a: Array, b: Array) -> Array:
        """Return the correlation of Z between two sets of rows (x, y, t)."""
        step = max(_CACHED // max(len(b), 1), 1)
        if len(a) > step:
            whole = np.empty((len(a), len(b)))
            b = np.asfortranarray(b)
            for start in range(0, len(a), step):
                whole[start : start + step] = self.correlation(a[start : start + step], b)
            return whole
        spatial = self.space(self.space.distances(a, b))
        return spatial if self.time is None else spatial * self.in_time(a[:, 2], b[:, 2])

    def correlation_at(self, offsets: Array) -> Array:
        """Return the correlation of Z across offsets (dx, dy, dt), held along the first axis."""
        along, across = offsets[:2]
        if self.space.ratio < 1:
            along, across = np.tensordot(self.space.stretch.T, offsets[:2], 1)
        spatial = self.space(np.sqrt(along * along + across * across))
        return spatial if self.time is None else spatial * self.time(np.abs(offsets[2]))

    def trend_prior_root(self, basis: Basis) -> Array:
        """Return R with R'R = K0^-1, the prior precision of beta in `basis`."""
        if self.trend_variance is None:
            return np.zeros((basis.size, basis.size))
        return basis.to_plain(self.origin) / np.sqrt(self.trend_variance)
