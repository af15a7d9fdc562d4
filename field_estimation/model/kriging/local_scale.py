"""How rough the field is at each place, as a factor s^2(x) on its variance.

Residual i has variance v = s^2 a + b, of which a is the field's part and b the noise's. With
Gaussian weights w of width h round x, log s^2(x) is its mean under the posterior

    -2 log p = sum of w (log v + e^2 / v) + (log s^2 / spread)^2.

With many residuals and no noise, s^2 is the weighted mean of e^2 / a. Far from all, it is 1. Noise
may instead be roughness too fine to map, and then v = s^2 (a + b). That choice, h and the spread
are made by the log score, with each residual and its stretch left out of its own scale. Unless that
clearly beats s^2 = 1, the field is stationary.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.kriging.lattice import FINEST, Lattice
from field_estimation.model.kriging.residuals import Residuals, Stretches
from field_estimation.model.thinning import evenly

#: The values of log s^2 that are weighed.
_LEVELS = np.log(2.0) * np.arange(-14.0, 8.0)
#: Each h as a share of the samples' extent, and each spread.
_WIDTHS, _SPREADS = np.geomspace(1.0, FINEST, 13), (0.7, 1.5, 3.0)
#: The most residuals that are scored.
_SCORED = 400
#: A final map asks this much more than a station, whose plan loses little by a false scale.
_DOUBT = 6.0
#: What a choice must take off the deviance to be believed, and what scaling the noise too must.
_PRICE, _NOISE_PRICE = 8.0, 8.0


@dataclass(frozen=True)
class LocalScale:
    """log s^2 at the nodes of a lattice.

    Attributes:
        of_noise: Whether the noise is scaled too.
    """

    lattice: Lattice
    logs: Array
    of_noise: bool

    def at(self, points: Array) -> Array:
        """Return s^2 at each point."""
        return np.exp(self.lattice.interpolate(self.logs, points))


def local_scale(
    stretches: Stretches, found: Residuals, whole: bool = True
) -> tuple[LocalScale | None, float]:
    """Return the scale that residuals show, or None if it is 1 everywhere, and its deviance.

    Where they are the `whole` site's, a scale that is merely low everywhere is not believed.
    """
    points = stretches.points
    scored, extent = evenly(len(points), _SCORED), np.ptp(points, axis=0).max()
    some = found.some(scored)
    shares = np.minimum(stretches.shares[scored] * len(points) / len(scored), 1.0)
    exponents = (-0.5 * (stretches.gaps(scored) / extent) ** 2).astype(np.float32)
    kinds = (False, True)
    costs = np.array([found.deviances(np.exp(_LEVELS)[:, None], kind) for kind in kinds])
    # A wild reading must not swamp single precision, however small its weight.
    costs = np.minimum(costs - costs.min(axis=1, keepdims=True), 1e4) * stretches.shares
    columns = np.vstack([*costs]).T.astype(np.float32)
    least, best = float(shares @ some.deviances()), None
    if whole:
        uniform = some.deviances(np.exp(_LEVELS[_LEVELS <= 0])[:, None])
        least = float(np.min(uniform @ shares)) - _DOUBT
    for width in _WIDTHS:
        weights = np.exp(np.maximum(exponents / np.float32(width**2), -40))
        sums = np.split(weights @ columns, 2, axis=1)
        for spread, kind in product(_SPREADS, kinds):
            deviances = some.deviances(np.exp(_expected(sums[kind], spread)), kind)
            score = shares @ deviances + _PRICE + _NOISE_PRICE * kind
            if score < least:
                least, best = score, (width, spread, kind)
    if best is None:
        return None, least + _DOUBT * whole
    width, spread, kind = best
    lattice = Lattice(points, width * extent)
    return LocalScale(lattice, _expected(lattice.sums(costs[int(kind)]), spread), kind), least


def _expected(costs: Array, spread: float) -> Array:
    """Return log s^2, given the weighted deviance of each level along the last axis."""
    costs = costs + (_LEVELS / spread) ** 2
    # Very many residuals would pick one level, and the scale would go in steps, so it is tempered.
    costs = costs - costs.min(axis=-1, keepdims=True)
    weights = np.exp(-0.5 * costs / np.maximum(np.partition(costs, 2)[..., 2:3] / 4, 1.0))
    return weights @ _LEVELS / weights.sum(axis=-1)
