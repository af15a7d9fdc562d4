"""Half the mean squared difference of two readings, by their distance: measured and modelled."""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_counts
from field_estimation.model.trend import Basis

_SAMPLES, _BINS = 1200, 15


@dataclass(frozen=True)
class Variogram:
    """One entry for each band of distance that holds a pair of samples.

    Attributes:
        distance: The mean distance of the band's pairs, in metres.
        measured: Their semivariance, once the trend is taken off.
        modelled: What the model expects of the same pairs, with their directions and times.
        pairs: How many they are.
    """

    distance: Array
    measured: Array
    modelled: Array
    pairs: Array


def variogram(model: Model, rows: Array, values: Array, counts: Array | None = None) -> Variogram:
    """Return the variogram out to half the greatest distance, from a bounded draw of the rows."""
    drawn = np.random.default_rng(0).permutation(len(rows))[:_SAMPLES]
    noise = model.noise_variance / as_counts(counts, len(rows))[drawn]
    rows, values = rows[drawn], values[drawn]
    F = Basis.around(model.trend, rows)(rows)
    if F.size:
        values = values - F @ np.linalg.lstsq(F, values, rcond=None)[0]
    first, second = np.triu_indices(len(rows), 1)
    offsets = rows.T[:, first] - rows.T[:, second]
    distance = np.hypot(*offsets[:2])
    reach = distance.max(initial=0.0) / 2 or 1.0
    kept = distance < reach
    if model.time and kept.any():
        # Pairs far apart in time would hide how the field varies in space.
        lags = np.abs(offsets[2])
        kept &= lags <= max(model.time.range(0.9), np.quantile(lags[kept], 0.01))
    band = (distance[kept] / reach * _BINS).astype(int)
    pairs = np.bincount(band)
    measured = (values[first] - values[second])[kept] ** 2 / 2
    modelled = (noise[first] + noise[second])[kept] / 2
    modelled += model.variance * (1 - model.correlation_at(offsets[:, kept]))
    x, y, fitted = (
        np.bincount(band, each)[pairs > 0] / pairs[pairs > 0]
        for each in (distance[kept], measured, modelled)
    )
    return Variogram(x, y, fitted, pairs[pairs > 0])
