"""How rough the field is at each place, as a factor s^2(x) on its variance.

Residual i has variance v = s^2 a + b, of which a is the field's part and b the noise's. With
Gaussian weights w of width h round x, and p imagined residuals that suit the model, s^2 minimises

    sum of w (log v + e^2 / v) + p (log s^2 + 1 / s^2).

With no noise that is the weighted mean of e^2 / a. Noise may instead be roughness too fine to map,
and then v = s^2 (a + b). That choice, h and p are made by the log score, with each residual and its
stretch left out of its own scale. Unless that clearly beats s^2 = 1, the field is stationary.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.residuals import Residuals
from field_estimation.model.prior import Model
from field_estimation.model.samples import merge_repeats
from field_estimation.model.thinning import evenly

#: The values of log s^2 that are tried.
_LEVELS = np.log(2.0) * np.arange(-10.0, 8.0)
_PRIOR = _LEVELS + np.exp(-_LEVELS)
#: Each h as a share of the samples' extent, and each p.
_WIDTHS, _STRENGTHS = 0.5 ** np.arange(0.0, 6.5, 0.5), (0.25, 1.0, 4.0)
#: The fewest samples that can show a scale, and the most residuals that are scored.
_FEWEST, _SCORED = 12, 300
#: What a local scale must take off the deviance, and what scaling the noise too must.
_PRICE, _NOISE_PRICE = 8.0, 4.0
#: The lattice has this many nodes to a width, and reaches this many widths beyond the samples.
_NODES, _MARGIN = 1.5, 4.0


@dataclass(frozen=True)
class LocalScale:
    """log s^2 on a lattice.

    Attributes:
        corner: The place of its first node.
        spacing: The distance between nodes.
        logs: The value at each node, along x and then y.
        of_noise: Whether the noise is scaled too.
    """

    corner: Array
    spacing: float
    logs: Array
    of_noise: bool

    @classmethod
    def of(cls, model: Model, rows: Array, z: Array, counts: Array | None) -> "LocalScale | None":
        """Return the scale that values `z`, in units of sigma, show. None if it is 1 everywhere."""
        rows, z, counts = merge_repeats(rows, z, counts)
        if len(np.unique(rows[:, :2], axis=0)) < _FEWEST or not np.ptp(z):
            return None
        found = Residuals.of(model, rows, z, counts)
        choice = _choose(found)
        if choice is None:
            return None
        width, strength, of_noise = choice
        corner, spacing = found.points.min(axis=0) - _MARGIN * width, width / _NODES
        offsets = (found.points - corner) / width
        across, up = (
            np.exp(-0.5 * (np.arange(0, axis.max() + _MARGIN, 1 / _NODES)[:, None] - axis) ** 2)
            for axis in offsets.T
        )
        costs = _deviances(found, _LEVELS[:, None], of_noise)
        sums = np.stack([(across * cost) @ up.T for cost in costs], axis=-1)
        return cls(corner, spacing, _least(sums + strength * _PRIOR), of_noise)

    def at(self, points: Array) -> Array:
        """Return s^2 at each point."""
        nodes = (points[:, :2] - self.corner).T / self.spacing
        return np.exp(scipy.ndimage.map_coordinates(self.logs, nodes, order=1, mode="nearest"))


def _choose(found: Residuals) -> tuple[float, float, bool] | None:
    """Return the h, the p and the kind of noise that score best, or None if s^2 = 1 does."""
    scored, extent = evenly(len(found.errors), _SCORED), np.ptp(found.points, axis=0).max()
    some = Residuals(*(each[scored] for each in vars(found).values()))
    gaps = distances(some.points, found.points) / extent
    apart = gaps * extent > some.radii[:, None] + found.radii
    exponents = np.where(apart, -0.5 * gaps**2, -np.inf).astype(np.float32)
    kinds = (False, True)
    costs = np.vstack([_deviances(found, _LEVELS[:, None], kind) for kind in kinds])
    least, best = _deviances(some, np.zeros(1), False).sum() - _PRICE, None
    for width in _WIDTHS:
        weights = np.exp(np.maximum(exponents / np.float32(width**2), -40))
        sums = np.split(weights @ costs.T.astype(np.float32), 2, axis=1)
        for strength, kind in product(_STRENGTHS, kinds):
            logs = _least(sums[kind] + strength * _PRIOR)
            score = _deviances(some, logs, kind).sum() + _NOISE_PRICE * kind
            if score < least:
                least, best = score, (float(width * extent), strength, kind)
    return best


def _deviances(found: Residuals, logs: Array, of_noise: bool) -> Array:
    """Return log v + e^2 / v of each residual, given log s^2."""
    scale = np.exp(logs)
    variances = scale * found.field + (scale if of_noise else 1.0) * found.noise
    return np.log(variances) + found.errors**2 / variances


def _least(costs: Array) -> Array:
    """Return the log s^2 of least cost, by a parabola through the best level and its neighbours."""
    best = np.clip(np.argmin(costs, axis=-1), 1, len(_LEVELS) - 2)
    around = np.take_along_axis(costs, best[..., None] + np.arange(-1, 2), axis=-1)
    low, middle, high = np.moveaxis(around, -1, 0)
    shift = (low - high) / np.maximum(2 * (low - 2 * middle + high), 1e-12)
    return _LEVELS[best] + np.clip(shift, -1, 1) * (_LEVELS[1] - _LEVELS[0])
