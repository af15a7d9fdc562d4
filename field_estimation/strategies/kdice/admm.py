"""One robot's part of the kernel least-squares fit, by ADMM (the paper's equations 6a to 6c).

With N' the robot j and its neighbours, d its reading and kappa the dictionary's kernels at it:

    z_j       = sum_{i in N'} (w_i - mu lambda_ij) / |N'|
    lambda_ji = lambda_ji - (w_j - z_i) / mu
    w_j       = (kappa kappa' + |N'| / mu I)^-1 (d kappa + sum_{i in N'} (z_i / mu + lambda_ji))

On a connected graph, with fixed readings, each w_j tends to minimise sum_j (d_j - kappa_j' w)^2.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from field_estimation.geometry import Array


class Admm:
    """The `weights` w of one robot, and a multiplier for each of its links, itself included."""

    def __init__(self, name: str, size: int, mu: float) -> None:
        """Start from zero."""
        self._name, self._mu, self._zero = name, mu, np.zeros(size)
        self.weights = self._zero
        self._multipliers: dict[str, Array] = {}

    def multipliers(self, links: Sequence[str]) -> Array:
        """Return lambda_ji for each of `links`, one to a row. That of a new link is zero."""
        rows = [self._multipliers.get(link, self._zero) for link in links]
        return np.array(rows).reshape(len(links), len(self._zero))

    def auxiliary(self, heard: Sequence[tuple[Array, Array]]) -> Array:
        """Return z_j, given each neighbour's w_i and lambda_ij."""
        own = (self.weights, self._multipliers.get(self._name, self._zero))
        weights, multipliers = np.array([own, *heard]).sum(axis=0) / (len(heard) + 1)
        return weights - self._mu * multipliers

    def update(self, auxiliaries: Mapping[str, Array], kappa: Array, reading: float) -> None:
        """Update lambda and w, given z of this robot and of each neighbour.

        A link that is not among them has gone, and its multiplier is forgotten. With no finite
        reading, the robot only follows its neighbours.
        """
        z, mu = np.array(list(auxiliaries.values())), self._mu
        multipliers = self.multipliers(list(auxiliaries)) - (self.weights - z) / mu
        self._multipliers = dict(zip(auxiliaries, multipliers, strict=True))
        self.weights = (z + mu * multipliers).sum(axis=0) / len(z)
        if np.isfinite(reading):
            # The matrix is a multiple of I plus rank one, so Sherman and Morrison invert it.
            gain = kappa / (len(z) / mu + kappa @ kappa)
            self.weights = self.weights + gain * (reading - kappa @ self.weights)
