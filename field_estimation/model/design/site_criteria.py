"""How good one reading from each of some sites is (Graham and Cortes 2008, section III).

The covariance is g^k, for a power k, and a reading adds noise tau^2: Sigma = [g^k] + tau^2 I.
As k grows, both criteria become a constant less something tiny, so all is done in logarithms.
"""

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.geometry.centres.multicenter import cell_corners
from field_estimation.geometry.walls import Walls
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.factor import factorise, whiten
from field_estimation.model.prior import Model

_COMPASS = np.linspace(0, 2 * np.pi, 8, endpoint=False)
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SEARCHES = 50


def _readings(model: Model, sites: Array, power: float) -> tuple[Array, float]:
    """Return the correlation matrix of the readings, and the log of the variance of one."""
    signal = power * np.log(model.variance)
    total = np.logaddexp(signal, np.log(model.noise_variance)) if model.noise_variance else signal
    R = np.exp(signal - total) * model.space(distances(sites, sites)) ** power
    np.fill_diagonal(R, 1.0)
    return R, float(total)


class Explained:
    """The variance that readings at `sites` explain at a point, c' Sigma^-1 c."""

    def __init__(self, model: Model, sites: Array, power: float) -> None:
        """Factorise. With no noise, sites that coincide count once (Proposition IV.2)."""
        if not model.noise_variance:
            sites = sites[~np.tril(distances(sites, sites) == 0, -1).any(axis=1)]
        R, total = _readings(model, sites, power)
        self._kernel, self._sites, self._power = model.space, sites, power
        self._root, self._scale = factorise(R, 0.0)[0], 2 * power * np.log(model.variance) - total

    def log(self, points: Array) -> Array:
        """Return its logarithm at each point: minus infinity beyond the kernel's range."""
        rho = self._kernel(distances(self._sites, points))
        most = rho.max(axis=0)
        c = (rho / np.where(most > 0, most, 1.0)) ** self._power
        with np.errstate(divide="ignore"):
            shape = np.log(np.sum(whiten(self._root, c) ** 2, axis=0))
            return self._scale + 2 * self._power * np.log(most) + shape

    def worst_points(self, walls: Walls) -> Array:
        """Return its local minima in a polygon, by a compass search from each cell's corners."""
        points, owners, _ = cell_corners(walls, self._sites)
        steps = np.hypot(*(points - self._sites[owners[:, 0]]).T) / 2
        values, rows = self.log(points), np.arange(len(points))
        for search in range(_SEARCHES):
            angles = _COMPASS + search * _GOLDEN_ANGLE  # so that no valley is always missed
            trials = points[:, None] + steps[:, None, None] * np.c_[np.cos(angles), np.sin(angles)]
            trials = convex.project(walls.starts, trials.reshape(-1, 2)).reshape(trials.shape)
            found = self.log(trials.reshape(-1, 2)).reshape(len(points), -1)
            best = found.argmin(axis=1)
            better = found[rows, best] < values
            points = np.where(better[:, None], trials[rows, best], points)
            values = np.minimum(values, found[rows, best])
            steps = np.where(better, steps, steps / 2)
        return points

    def least_log(self, walls: Walls) -> float:
        """Return the logarithm of its minimum over a polygon, which is log(g(0)^k - M)."""
        return float(self.log(self.worst_points(walls)).min())


def log_determinant(model: Model, walls: Walls, sites: Array, power: float) -> float:
    """Return log |Sigma| of the sites and their mirror images, which is log(-E)."""
    points = np.vstack([sites, walls.mirror(sites)])
    R, total = _readings(model, points, power)
    if np.triu(R, 1).max() >= 1:
        return -np.inf
    try:
        L = np.linalg.cholesky(R)
    except np.linalg.LinAlgError:
        return -np.inf
    # Each pivot is 1 less the squares before it in its row, which keep their digits if tiny.
    lost = np.sum(np.tril(L, -1) ** 2, axis=1)
    pivots = np.where(lost < 0.5, np.log1p(-np.minimum(lost, 0.5)), 2 * np.log(np.diag(L)))
    return len(points) * total + float(pivots.sum())
