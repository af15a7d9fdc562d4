"""Checks of a model by the map that it gives, which likelihood and cross-validation can both miss.

They judge a model at the samples. A smooth kernel can suit those, and swing wildly between them.
"""

import numpy as np
import shapely

from field_estimation.geometry import Array
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model

#: A map may leave the readings' range by this share of it, as a peak may lie between samples.
MOST_OVERSHOOT = 0.5
#: The map is probed on a square of points this many across, and this far beyond the samples.
_PROBES, _MARGIN = 24, 0.05


def overshoot(mean: Array, readings: Array) -> float:
    """Return how far a map leaves the range of its readings, as a share of that range."""
    beyond = max(mean.max() - readings.max(), readings.min() - mean.min(), 0.0)
    return float(beyond / np.ptp(readings))


def overshoot_of(model: Model, rows: Array, values: Array, counts: Array) -> float:
    """Return the overshoot of a model's last map of the surveyed ground, in the fit's units."""
    ground = shapely.multipoints(rows[:, :2]).convex_hull.buffer(_MARGIN)
    axes = np.linspace(ground.bounds[:2], ground.bounds[2:], _PROBES).T
    probes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    probes = probes[shapely.intersects_xy(ground, *probes.T)]
    posterior = Posterior(model, rows[:, :2], values, rows[:, 2], _counts=counts)
    return overshoot(posterior.predict(probes, rows[:, 2].max()).mean, values)
