"""Choosing the samples for a quick map, such as one frame of the report."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.samples import coarse_to_fine, in_lengths

#: A sample less correlated than this with the time of a map tells it next to nothing.
_FADED = 0.05


def most_telling(model: Model, rows: Array, time: float, most: int) -> Array:
    """Return the indices of at most `most` of the rows (x, y, t), for a map at `time`.

    Of a drifting field, half are the nearest in time. The rest are spread evenly.
    """
    if len(rows) <= most:
        return np.arange(len(rows))
    places = in_lengths(model, rows, rows[0])
    if model.time is None:
        return np.sort(coarse_to_fine(places)[:most])
    lags = np.abs(rows[:, 2] - time)
    order = np.argsort(lags, kind="stable")
    felt = max(int(np.sum(model.time(lags) >= _FADED)), most)
    nearest, rest = order[: most // 2], order[most // 2 : felt]
    spread = rest[coarse_to_fine(places[rest])[: most - len(nearest)]]
    return np.sort(np.concatenate([nearest, spread]))
