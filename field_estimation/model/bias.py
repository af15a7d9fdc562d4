"""What each robot's sensor adds to its readings, estimated from where their tracks come close.

With y = f + c + Z b + noise, where Z says whose each reading is and c is an unknown level,

    (Z' Q Z + I / variance) b = Z' Q y,    Q = K^-1 - K^-1 1 1' K^-1 / (1' K^-1 1).

The readings say nothing of the biases' mean. The second term, a prior as wide as the field, makes
that 0. Both sides are sums over cells, so stations can add theirs up by consensus.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, whiten
from field_estimation.model.prior import Model
from field_estimation.model.thinning import evenly

#: An estimate rests on so many readings from all over, and on so many close pairs.
_SPREAD, _PAIRS, _SEARCHED = 280, 120, 20_000
#: The models that are tried, in units of the survey's extent, its duration and its variance.
_LENGTHS, _MEMORIES = (0.04, 0.12, 0.35, 1.0), (3.0, 1.0, 0.3, 0.1)
_NUGGETS = np.geomspace(1e-5, 3.0, 12)
#: Two robots disagree if by this many deviations, and by this many times the readings' noise.
_CLEAR, _MATTERS = 5.0, 1.0
#: The fall in deviance that shows drift.
_DRIFTS = 11.0


@dataclass(frozen=True)
class Bias:
    """An estimate of each robot's bias.

    Attributes:
        values: Their mean is 0.
        covariance: Of those.
        noise_variance: Of one reading, beside the biases.
        drifts: Whether the field changes with time, beside the biases.
    """

    values: Array
    covariance: Array
    noise_variance: float
    drifts: bool

    @property
    def is_clear(self) -> bool:
        """Whether some two robots disagree by more than chance, and by enough to matter."""
        gaps, own = np.abs(self.values[:, None] - self.values), np.diag(self.covariance)
        chance = np.sqrt(np.maximum(own[:, None] + own - 2 * self.covariance, 0.0))
        return bool(np.any(gaps > np.maximum(_CLEAR * chance, _MATTERS * self.noise_variance**0.5)))


def bias_terms(model: Model, rows: Array, owners: Array, robots: int) -> Array:
    """Return [Z' Q Z, Z' Q y] times the variance, for rows (x, y, t, value, count)."""
    if not len(rows):
        return np.zeros((robots, robots + 1))
    nugget = max(model.nugget, CONDITIONED_NUGGET)
    L, _ = factorise(model.correlation(rows, rows) + np.diag(nugget * (1 / rows[:, 4] - 1)), nugget)
    W = whiten(L, _columns(rows[:, 3], owners, robots))
    return _less_level(W.T @ W)[:-1]


def bias_from(terms: Array) -> Array:
    """Return the biases, given the sum of some `bias_terms`."""
    return np.linalg.solve(terms[:, :-1] + np.eye(len(terms)), terms[:, -1])


def estimate_bias(
    rows: Array, values: Array, owners: Array, robots: int, given: Mapping[str, Any], wanted: bool
) -> Bias:
    """Estimate the biases from finite readings at rows (x, y, t), under a roughly fitted model.

    Unless they are `wanted`, no more effort goes into them once the robots seem to agree.
    """
    chosen = _telling(rows, owners)
    rows, values = rows[chosen] - rows[chosen].min(axis=0), values[chosen]
    columns = _columns(values - values.mean(), owners[chosen], robots)
    extent, duration = np.ptp(rows[:, :2], axis=0).max() or 1.0, np.ptp(rows[:, 2])
    spaces = [Kernel("matern32", share * extent) for share in _LENGTHS]
    deviance, space, found = min((_try(rows, columns, each, None) for each in spaces), key=_first)
    if duration and (wanted or found.is_clear):
        times = [Kernel("matern32", share * duration) for share in _MEMORIES]
        longer = [each for each in spaces if 1 <= each.length / space.length < 4]
        best = min((_try(rows, columns, *each) for each in product(longer, times)), key=_first)
        found = best[2] if "time" in given or best[0] < deviance - _DRIFTS else found
    return found


def _first(trial: tuple[float, Kernel, Bias]) -> float:
    return trial[0]


def _try(
    rows: Array, columns: Array, space: Kernel, time: Kernel | None
) -> tuple[float, Kernel, Bias]:
    """Return the restricted deviance and the estimate at the likeliest nugget."""
    spectrum, axes = np.linalg.eigh(Model(space, 1.0, 0.0, time).correlation(rows, rows))
    turned, free, trials = axes.T @ columns, len(rows) - 1, []
    for nugget in _NUGGETS:
        weights = 1 / (np.maximum(spectrum, 0.0) + nugget)
        products = turned.T @ (turned * weights[:, None])
        terms = _less_level(products)
        values, precision = bias_from(terms[:-1]), terms[:-1, :-1] + np.eye(len(terms) - 1)
        variance = max(terms[-1, -1] - values @ terms[:-1, -1], 1e-300) / free
        deviance = free * np.log(variance) - np.log(weights).sum() + np.log(products[0, 0])
        centred = np.eye(len(values)) - 1 / len(values)
        covariance = variance * centred @ np.linalg.solve(precision, centred)
        found = Bias(values, covariance, nugget * variance, time is not None)
        trials.append((deviance + np.linalg.slogdet(precision)[1], space, found))
    return min(trials, key=_first)


def _columns(values: Array, owners: Array, robots: int) -> Array:
    return np.column_stack([np.ones(len(values)), owners[:, None] == np.arange(robots), values])


def _less_level(products: Array) -> Array:
    return products[1:, 1:] - np.outer(products[0, 1:], products[0, 1:]) / products[0, 0]


def _telling(rows: Array, owners: Array) -> Array:
    """Return some readings from all over, and the closest pairs of different robots'."""
    if len(rows) <= _SPREAD + 2 * _PAIRS:
        return np.arange(len(rows))
    order = np.lexsort((rows[:, 2], owners))
    pool, spread = (order[evenly(len(rows), min(n, len(rows)))] for n in (_SEARCHED, _SPREAD))
    chosen, robots = [spread], np.unique(owners[pool])
    for robot in robots if len(robots) > 1 else ():
        own, others = pool[owners[pool] == robot], pool[owners[pool] != robot]
        gaps, nearest = KDTree(rows[others, :2]).query(rows[own, :2])
        closest = np.argsort(gaps, kind="stable")[: max(_PAIRS // len(robots), 1)]
        chosen += [own[closest], others[nearest[closest]]]
    return np.unique(np.concatenate(chosen))
