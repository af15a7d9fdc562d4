"""Where a field peaks and how high, as joint draws from its posterior.

A map says how sure it is of each place alone. The peak depends on all places together, so the
field is drawn at once over those that could be the peak, and each draw has its own winner.

A draw is a Gaussian copula. Each place keeps the distribution that the map gives it, whatever the
transform or the local scale, and places are tied by their correlation given the samples:

    C = K** - k' K^-1 k + (1 - k' K^-1 1)(1 - k' K^-1 1)' / (1' K^-1 1)

The last term is that of an unknown mean.
"""

from collections.abc import Callable

import numpy as np
import scipy  # which loads a module when it is first used
import shapely

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid
from field_estimation.model.kriging.posterior import Posterior, Prediction
from field_estimation.model.prior import Model

_DRAWS = 2000
#: The most places and samples in a draw. Its cost is the cube of each.
_PLACES, _SAMPLES = 900, 900
#: A place could be the peak if its central interval of this probability reaches the best one's.
_PLAUSIBLE = 0.998
#: The standard normal scores at which each place's quantiles are tabulated.
_SCORES = np.linspace(-6, 6, 25)
#: Between places, a rough field rises above the highest of them by about this many times a place's
#: deviation given the rest. Along a line it is 0.82, for Brownian motion; in the plane it is more.
_OVERSHOOT = 1.3
#: A pixel is split into at most this many places each way.
_FINEST = 8


def climb(height: Callable[[Array], Array], area: Area, start: Array, reach: float) -> Array:
    """Return the highest place of the area within about `reach` of `start`, by ever finer grids."""
    offsets = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), -1).reshape(-1, 2)
    for _ in range(6):
        near = start + reach * offsets
        near = np.vstack([start, near[shapely.intersects_xy(area.shape, *near.T)]])
        start, reach = near[np.argmax(height(near))], reach / 3
    return start


def contenders(field: Prediction, area: Area, grid: Grid, sign: int, best: Array) -> Array:
    """Return `best` and other places that could be the peak of a map at `grid.points`.

    A few pixels are split into finer places. Of too many, the likelier are more often kept.
    """
    low, high = np.sort(sign * np.array(field.interval(_PLAUSIBLE)), axis=0)
    could = high >= low.max()
    if could.sum() < _PLACES / 4:  # the peak may lie between a pixel that could and one that cannot
        wider = scipy.ndimage.binary_dilation(grid.image(could) == 1, np.ones((3, 3)))
        could = wider[grid.inside]
    top = float((sign * field.mean).max())
    above = field.probability_above(sign * top)
    chance = (above if sign > 0 else 1 - above)[could]
    split = int(np.clip(np.ceil(np.sqrt(_PLACES / could.sum())), 1, _FINEST))
    across = ((np.arange(split) + 0.5) / split - 0.5) * grid.resolution
    offsets = np.stack(np.meshgrid(across, across), -1).reshape(-1, 2)
    places = (grid.points[could, None] + offsets).reshape(-1, 2)
    weights = np.sqrt(np.repeat(chance, len(offsets))) + 1e-6
    inside = shapely.intersects_xy(area.shape, *places.T)
    waits = np.random.default_rng(0).exponential(size=inside.sum()) / weights[inside]
    return np.vstack([best, places[inside][np.argsort(waits)[:_PLACES]]])


def joint_draws(
    posterior: Posterior, sampled: Array, places: Array, time: float, sign: int = 0
) -> Array:
    """Return draws of the field at `places`, one a column, given rows (x, y, t) `sampled`.

    With a `sign` of 1 or -1, they are of the highest or lowest value round each place.
    """
    rows = np.column_stack([places, np.full(len(places), time)])
    values, vectors = np.linalg.eigh(_covariance(posterior.model, sampled, rows))
    values = np.maximum(values, 1e-14)
    given_the_rest = (vectors**2 @ (1 / values)) ** -0.5
    noise = np.random.default_rng(0).standard_normal((len(rows), _DRAWS))
    draws = (vectors * np.sqrt(values)) @ noise + sign * _OVERSHOOT * given_the_rest[:, None]
    scores = draws / np.sqrt(vectors**2 @ values)[:, None]
    field = posterior.predict(places, time)
    central = np.maximum(2 * scipy.special.ndtr(np.abs(_SCORES)) - 1, 1e-12)
    table = [field.interval(p)[int(score > 0)] for p, score in zip(central, _SCORES, strict=True)]
    quantiles = zip(scores, np.transpose(table), strict=True)
    return np.array([np.interp(own, _SCORES, ends) for own, ends in quantiles])


def _covariance(model: Model, sampled: Array, rows: Array) -> Array:
    """Return C at rows (x, y, t), in units of the field's variance."""
    prior = model.correlation(rows, rows)
    if not len(sampled):
        return prior
    sampled, counts = _merged(model, sampled, rows)
    K = model.correlation(sampled, sampled) + np.diag(model.nugget / counts + 1e-9)
    columns = np.column_stack([model.correlation(sampled, rows), np.ones(len(K))])
    whitened = scipy.linalg.solve_triangular(np.linalg.cholesky(K), columns, lower=True)
    V, ones = whitened[:, :-1], whitened[:, -1]
    left = (1 - V.T @ ones) * (model.trend != "known")
    return prior - V.T @ V + np.outer(left, left) / (ones @ ones)


def _merged(model: Model, sampled: Array, rows: Array) -> tuple[Array, Array]:
    """Return few enough means of the samples, and their counts. Far from `rows`, more merge."""
    if len(sampled) <= _SAMPLES:
        return sampled, np.ones(len(sampled))
    span = model.time.length if model.time else np.inf
    lengths = np.array([model.space.length, model.space.length, span])
    scaled = (sampled - rows[0]) / lengths
    gaps = scipy.spatial.KDTree((rows - rows[0]) / lengths).query(scaled)[0]
    size = 1e-3
    while True:
        coarseness = np.floor(np.log2(1 + gaps / (4 * size)))[:, None]
        cells = np.column_stack([coarseness, np.floor(scaled / (size * 2**coarseness))])
        order = np.lexsort(cells.T)
        firsts = np.flatnonzero(np.diff(cells[order], axis=0, prepend=np.inf).any(axis=1))
        if len(firsts) <= _SAMPLES:
            counts = np.diff(firsts, append=len(order))
            return np.add.reduceat(sampled[order], firsts) / counts[:, None], counts
        size *= 1.4
