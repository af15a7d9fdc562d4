"""Sums with Gaussian weights, worked out on a lattice so that a map's pixels cost little."""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array

#: The lattice has this many nodes to a width, and reaches this many widths beyond the points.
_NODES, _MARGIN = 1.5, 4.5
#: No width is less than this share of the points' extent, which bounds the lattice.
FINEST = 0.01


class Lattice:
    """Nodes over some points, each of which weights them by a Gaussian of the distance."""

    def __init__(self, points: Array, width: float) -> None:
        """Take the Gaussian's standard deviation as `width`."""
        self.width = max(width, FINEST * float(np.ptp(points, axis=0).max()))
        self._corner = points.min(axis=0) - _MARGIN * self.width
        self._across, self._up = (
            np.exp(-0.5 * (np.arange(0, axis.max() + _MARGIN, 1 / _NODES)[:, None] - axis) ** 2)
            for axis in ((points - self._corner) / self.width).T
        )

    def sums(self, terms: Array) -> Array:
        """Return the weighted sum of each row of `terms` at the nodes, shape (x, y, rows)."""
        return np.stack([(self._across * row) @ self._up.T for row in terms], axis=-1)

    def interpolate(self, values: Array, points: Array) -> Array:
        """Return `values`, shape (x, y), between the nodes. Beyond, they are as at the edge."""
        nodes = (points[:, :2] - self._corner).T * _NODES / self.width
        return scipy.ndimage.map_coordinates(values, nodes, order=1, mode="nearest")
