"""What a map says at some points: a mean and a variance, intervals and probabilities."""

from dataclasses import dataclass, replace

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.transform import exactly, moments, restored


@dataclass(frozen=True)
class Prediction:
    """The noise-free field at some points.

    Attributes:
        mean: The posterior mean.
        variance: The posterior variance.
        conditional_variance: phi, the variance in units of sigma^2. It ignores the readings.
        dof: Of the Student's t. Infinite, so a normal, where the variance is known.
        transform: The model's. `mean` and `variance` are still in the readings' unit.
        latent: Under a transform, the prediction of the transformed field.
    """

    mean: Array
    variance: Array
    conditional_variance: Array
    dof: float
    transform: str = "none"
    latent: "Prediction | None" = None

    def in_readings(self, transform: str) -> "Prediction":
        """Return this prediction of a transformed field in the readings' unit.

        Its moments are a normal's, as the exponential of a Student's t has none.
        """
        if transform == "none":
            return self
        mean, variance = moments(transform, self.mean, self.variance)
        return Prediction(mean, variance, self.conditional_variance, self.dof, transform, self)

    def some(self, indices: Array) -> "Prediction":
        """Return the prediction at some of its points."""
        return replace(
            self,
            mean=self.mean[indices],
            variance=self.variance[indices],
            conditional_variance=self.conditional_variance[indices],
            latent=self.latent.some(indices) if self.latent else None,
        )

    def interval(self, probability: float = 0.95) -> tuple[Array, Array]:
        """Return the lower and upper ends of the central interval of that probability."""
        if self.latent:
            low, high = self.latent.interval(probability)
            return restored(self.transform, low), restored(self.transform, high)
        if not 0 < probability < 1:
            raise InputError(f"A probability is between 0 and 1, not {probability}.")
        tail = (1 + probability) / 2
        if np.isinf(self.dof):
            width = scipy.special.ndtri(tail)
        else:
            width = scipy.special.stdtrit(self.dof, tail) * np.sqrt(1 - 2 / self.dof)
        half = width * np.sqrt(self.variance)
        return self.mean - half, self.mean + half

    def probability_above(self, value: float) -> Array:
        """Return the probability that the field is above a value."""
        if self.latent:
            level = exactly(self.transform, np.asarray(value)) if value >= 0 else -np.inf
            return self.latent.probability_above(float(level))
        z = (self.mean - value) / np.maximum(np.sqrt(self.variance), 1e-150)
        if np.isinf(self.dof):
            return scipy.special.ndtr(z)
        return scipy.special.stdtr(self.dof, z / np.sqrt(1 - 2 / self.dof))
