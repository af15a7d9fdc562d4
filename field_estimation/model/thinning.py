"""Making do with fewer samples, so that a cost stops growing.

- `merge_closest` averages neighbours, and counts them. It is for a map that must lose little.
- `coarse_to_fine` chooses samples that are spread over the area, and `most_telling` uses it for a
  quick map of one time. `evenly` chooses along a sequence.
"""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.samples import in_lengths
from field_estimation.model.transform import floor, restored, transformed

_LEVELS = 20  # three cell numbers of this many bits fit in one integer
#: A sample less correlated than this with the time of a map tells it next to nothing.
_FADED = 0.05


def merge_closest(
    model: Model, places: Array, most: int, close: float = -np.inf, bins: bool = False
) -> Array:
    """Return `most` of the rows (x, y, t, value, count), or more if no two correlate by `close`.

    The later row of a pair is averaged into the earlier, by their counts, if the field differs
    between them by less than the noise: 2 (1 - correlation) <= nugget. Otherwise one is left out,
    which can only make the map less sure. `bins` have so little noise left that the error of
    averaging them matters: it lowers the count, and they are averaged only if that still rises.
    """
    if len(places) <= most:
        return places.copy()
    places, least = places.copy(), floor(model.transform, places[:, 3])
    places[:, 3] = transformed(model.transform, places[:, 3])
    while len(places) > most:
        points = places[:, :2] @ model.space.stretch
        gaps, found = scipy.spatial.KDTree(points).query(points, 2)
        # Of rows at one point, the first found need not be the row itself.
        nearest = np.where(found[:, 0] == np.arange(len(points)), found[:, 1], found[:, 0])
        correlations, paired, gone = model.space(gaps[:, 1]), set[int](), []
        for index in np.argsort(gaps[:, 1], kind="stable")[: len(places) - most].tolist():
            first, second = sorted((index, int(nearest[index])))
            if correlations[index] >= close and paired.isdisjoint((first, second)):
                paired |= {first, second}
                gone.append(second)
                pair = places[[first, second]]
                count = pair[:, 4].sum()
                averaged = 2 * (1 - correlations[index]) <= model.nugget
                if bins and model.nugget:
                    error = _averaging_error(model, gaps[index, 1], pair[0, 4] / count)
                    count = 1 / (1 / count + error / model.nugget)
                    averaged = count > pair[:, 4].max()
                if averaged:
                    places[first] = *np.average(pair[:, :4], 0, pair[:, 4]), count
                elif places[second, 4] > places[first, 4]:  # the mean of more readings says more
                    places[first] = places[second]
        if not gone:
            break
        places = np.delete(places, gone, axis=0)
    places[:, 3] = restored(model.transform, places[:, 3], least)
    return places


def _averaging_error(model: Model, gap: float, w: float) -> float:
    """Return the variance of w Z(a) + (1 - w) Z(b) - Z(w a + (1 - w) b), with a `gap` from b."""
    across, to_a, to_b = 1 - model.space(gap * np.array([1, 1 - w, w]))
    return max(float(2 * (w * to_a + (1 - w) * to_b - w * (1 - w) * across)), 0.0)


def coarse_to_fine(places: Array, ranked: bool = False) -> Array:
    """Return an order of `places` in which the first few, however many, are spread evenly.

    Cells are halved again and again, and each that has none yet gives one place: its first, if they
    are `ranked`, or else any. So a spot where a robot stood for long does not crowd out one that it
    passed once.
    """
    scaled = places - places.min(axis=0)
    # An odd factor keeps the places of a regular grid off the cells' edges, where rounding decides.
    scaled /= 1.0012347 * scaled.max() or 1.0
    order = np.arange(len(places)) if ranked else np.random.default_rng(0).permutation(len(places))
    scaled, first_level = scaled[order].T, np.full(len(places), _LEVELS + 1)
    for level in range(_LEVELS + 1):
        cells = np.ravel_multi_index(
            tuple((scaled * 2**level).astype(int)), (2**level,) * len(scaled)
        )
        chosen = np.unique(cells, return_index=True)[1]
        first_level[chosen] = np.minimum(first_level[chosen], level)
        if len(chosen) == len(places):
            break
    return order[np.argsort(first_level, kind="stable")]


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


def evenly(count: int, most: int) -> Array:
    """Return at most `most` of the indices below `count`, evenly spaced from first to last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))
