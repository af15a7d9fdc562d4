"""The field of point sources, one second after their release (Shin, Paul and Dekorsy, eq. 18).

    f(x) = sum_m c_m / (4 pi nu) exp(-|x - p_m|^2 / (4 nu))

with the diffusivity nu in m^2/s. The field is frozen at that moment, and integrates to sum_m c_m.
"""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.kernels import distances


@dataclass(frozen=True)
class DiffusionField:
    """A static field of sources at `positions`, shape (m, 2), in the working frame."""

    positions: Array
    intensities: Array
    diffusivity: float

    def __call__(self, points: Array, time: float | Array) -> Array:
        """Return the field at `points`, shape (n, 2)."""
        spread = 4 * self.diffusivity
        plumes = np.exp(-np.square(distances(points, self.positions)) / spread)
        return plumes @ self.intensities / (np.pi * spread)

    def on_grid(self, x: Array, y: Array, time: float) -> Array:
        """Return the field at every pair of `x` and `y`, shape (len(y), len(x))."""
        points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        return self(points, time).reshape(len(y), len(x))
