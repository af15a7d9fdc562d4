"""The large-scale mean of the field, f(x)' beta, and the prior on beta."""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array

TERMS = {"known": 0, "constant": 1, "linear": 3}


@dataclass(frozen=True)
class Basis:
    """The first `size` of (1, x, y), with x and y measured from `centre` in units of `scale`.

    Centring and scaling change no prediction, but keep the algebra well conditioned.
    """

    size: int
    centre: Array
    scale: float

    @classmethod
    def around(cls, trend: str, points: Array) -> "Basis":
        """Return the basis of a trend that suits ground spanned by `points`."""
        if len(points) == 0:
            return cls(TERMS[trend], np.zeros(2), 1.0)
        low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
        return cls(TERMS[trend], (low + high) / 2, float(np.max(high - low)) or 1.0)

    def __call__(self, points: Array) -> Array:
        """Return f at each point, shape (n, size)."""
        local = (points[:, :2] - self.centre) / self.scale
        return np.column_stack([np.ones(len(points)), local])[:, : self.size]

    @property
    def jacobian(self) -> Array:
        """The derivative of f by position, shape (size, 2)."""
        return np.eye(3, 2, -1)[: self.size] / self.scale

    def to_plain(self, origin: tuple[float, float]) -> Array:
        """Return the matrix that takes beta here to beta on plain (1, x, y), offset by `origin`."""
        matrix = np.diag([1.0, 1 / self.scale, 1 / self.scale])
        matrix[0, 1:] = -(self.centre + origin) / self.scale
        return matrix[: self.size, : self.size]
