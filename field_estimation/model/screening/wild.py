"""Finding the readings that lie far from all that their neighbours would allow.

A reading's score is its error when it is predicted from its neighbours, in units of the usual
error. One wild reading spoils its neighbours' scores, so the worst in each place is set aside, and
the rest are scored again. In the end a reading is wild only if its error

- is far above those around it, which spares rough ground;
- is far above what the spread of all errors makes likely, which spares a skewed quantity;
- takes it well beyond its adjacent readings, which spares the edge of a cliff;
- is large enough to matter beside the range of the field.
"""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.screening.neighbours import Neighbours

#: Fewer readings than this cannot show what is usual.
FEWEST = 10
#: The scores at which a reading stands out, and at which it is wild if errors are Gaussian.
_STANDS_OUT, _WILD = 3.5, 7.0
_ROUNDS, _MOST_SET_ASIDE = 5, 0.3
#: A value that this share of the readings have is flat ground.
_FLAT = 0.3
#: The quantiles 0.5, 0.75 and 0.9 of the size of a standard Gaussian.
_MEDIAN, _QUARTILE, _DECILE = 0.674, 1.150, 1.645
#: Heavy tails raise the bar by at most this factor.
_HEAVIEST = 8.0
#: A wild reading is off by this share of the field's range, at least.
_MATTERS = 0.15
#: Readings are skewed if they reach this many times as far above their median as below it. That
#: raises the bar for high ones, by at most the second factor.
_SKEWED, _MOST_SKEW = 1.2, 3.0
#: Even then the tail reaches only this many times as far as the highest trusted reading.
_TAIL = 4.5
_PROBES = 2000


@dataclass(frozen=True)
class Verdicts:
    """What the neighbours make of each reading.

    Attributes:
        wild: Whether it is far from all that they allow.
        excess: How far it lies above their prediction if it stands out, and otherwise 0.
        expected: What they predict.
    """

    wild: Array
    excess: Array
    expected: Array


def judge(neighbours: Neighbours) -> Verdicts:
    """Judge finite readings."""
    values = neighbours.values
    trusted, wild = np.ones(len(values), bool), np.zeros(len(values), bool)
    levels, counts = np.unique(values, return_counts=True)
    if len(values) < FEWEST or len(levels) < 3:
        return Verdicts(wild, np.zeros(len(values)), values)
    resolution = np.diff(levels).min()
    # Flat ground, such as the zeros outside a plume, says nothing of the usual error.
    telling = (values != levels[counts.argmax()]) | (counts.max() < _FLAT * len(values))
    for rounds_left in range(_ROUNDS, -1, -1):
        expected = neighbours.expect(trusted)
        errors = values - expected.value
        scores = errors / expected.deviation
        sizes = np.quantile(np.abs(scores[trusted & telling]), [0.5, 0.75]) / [_MEDIAN, _QUARTILE]
        usual = max(sizes[1], resolution / 2)
        # While spikes remain, they and their neighbours can spoil the upper quartile.
        bar = _STANDS_OUT * max(min(usual, 1.5 * sizes[0]), resolution / 2)
        worst = _worst(neighbours, trusted & (np.abs(scores) > bar), trusted)
        if not (len(worst) and rounds_left):
            break
        if np.sum(~trusted) + len(worst) > _MOST_SET_ASIDE * telling.sum():
            break
        trusted[worst] = False

    beyond = np.maximum(values - expected.high, expected.low - values)
    low, middle, high = np.quantile(values[trusted], [0.1, 0.5, 0.9])
    clear = (beyond > np.abs(errors) / 2) & (beyond > _MATTERS * (high - low))
    suspects = np.flatnonzero(~trusted & clear)
    excess = errors * (np.abs(scores) > _STANDS_OUT * usual)
    if len(suspects):
        nearby = _usual_around(neighbours, suspects, scores)
        heaviness = _heaviness(neighbours, trusted, scores, resolution)
        skew = np.clip((high - middle) / max(middle - low, resolution) / _SKEWED, 1.0, _MOST_SKEW)
        in_tail = values[suspects] - middle < _TAIL * (values[trusted].max() - middle)
        tails = np.maximum(heaviness, np.where(in_tail & (scores[suspects] > 0), skew, 1.0))
        # The usual error is itself in doubt when it comes from few readings.
        bars = _WILD * (1 + FEWEST / trusted.sum()) * tails * np.maximum(nearby, usual)
        wild[suspects] = np.abs(scores[suspects]) > bars
    return Verdicts(wild, excess, expected.value)


def _worst(neighbours: Neighbours, doubted: Array, trusted: Array) -> Array:
    """Return the doubted readings that are farther from the local median than the adjacent ones."""
    readings, values = np.flatnonzero(doubted), neighbours.values
    near, off = neighbours.around(readings), np.zeros(len(values))
    off[readings] = np.abs(values[readings] - np.median(values[near], axis=1))
    return readings[off[readings] >= (off * trusted)[near[:, :4]].max(axis=1, initial=0.0)]


def _usual_around(neighbours: Neighbours, readings: Array, scores: Array) -> Array:
    near = np.abs(scores[neighbours.around(readings)])
    return np.quantile(near, 0.6, axis=1) / 0.842


def _heaviness(neighbours: Neighbours, trusted: Array, scores: Array, resolution: float) -> float:
    """Return how much farther the errors' tails reach than a Gaussian's, place by place."""
    probes = np.flatnonzero(trusted)
    probes = probes[:: len(probes) // _PROBES + 1]
    usual = np.maximum(_usual_around(neighbours, probes, scores), resolution / 2)
    middle, tail = np.quantile(
        np.maximum(np.abs(scores[probes]), resolution / 4) / usual, [0.5, 0.9]
    )
    ratio = tail / _DECILE / (middle / _MEDIAN) / (1 + 1 / np.sqrt(len(probes)))  # less chance
    return float(np.clip(ratio**2, 1.0, _HEAVIEST))
