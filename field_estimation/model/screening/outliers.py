"""Which readings are the sensor's fault: spikes and dropouts, but never a hot spot.

A wild reading (see `wild`) is real if readings beside it stand out the same way. One is enough
among scattered samples, and two along a track, where spikes come in pairs. Where spikes are so
common that they would meet by chance, it takes more.

A dropout is a wild value that a sensor gives when it has nothing to say: zero, a run of -1 or the
like among positive readings, or the same number in several places. Dropouts do not vouch for each
other. But a value that only comes beside the lowest or highest readings is the end of the sensor's
range, and is real.
"""

from collections.abc import Sequence
from enum import IntEnum
from math import comb

import numpy as np
import shapely
from scipy.spatial import KDTree

from field_estimation.geometry import Array
from field_estimation.model.screening.neighbours import AlongTrack, Scattered
from field_estimation.model.screening.wild import FEWEST, Verdicts, judge

#: Readings form tracks if they follow each other by this share of an even spread's spacing.
_DENSE = 0.75
#: How many of its nearest may vouch for a reading, and at most what share of scattered ones.
_WITNESSES, _WITNESS_SHARE = 8, 0.05
#: A reading vouches for another only if it stands out by this share as much.
_ECHO = 0.04
#: Spikes may be expected to pass for a hot spot this often in a survey.
_CHANCE = 0.05
#: A value that is wild in this many places is a code.
_RECURS = 3
#: The share of the readings that count as the lowest: beside one run of a value, and beside many.
_LOWEST = 0.12, 0.4


class Outlier(IntEnum):
    """What is wrong with a reading."""

    NONE = 0
    SPIKE = 1
    DROPOUT = 2


def find_outliers(rows: Array, values: Array, tracks: Sequence[Array] = ()) -> Array:
    """Return an `Outlier` for each reading, at rows (x, y, t). Any that is not finite is NONE.

    `tracks` are the indices of each moving sensor's readings in order, if that is known.
    """
    found = np.zeros(len(values), int)
    sound = np.isfinite(values) & np.isfinite(rows).all(axis=1)
    tracks = [own[sound[own]] for own in tracks]
    if sound.sum() < FEWEST:
        return found
    if not _are_dense(rows[sound, :2], [rows[own, :2] for own in tracks]):
        found[sound] = _among_scattered(rows[sound], values[sound])
        return found
    excess, lacking = np.zeros(len(values)), np.zeros(len(values), int)
    for own in tracks:
        found[own], excess[own], lacking[own] = _along(rows[own, :2], values[own])
    if len(spikes := np.flatnonzero(found == Outlier.SPIKE)):
        found[spikes[_other_passes(rows, tracks, spikes, excess) >= lacking[spikes]]] = Outlier.NONE
    return found


def outliers_along(places: Array, values: Array) -> Array:
    """Return an `Outlier` for each reading of one track, in order."""
    found, sound = np.zeros(len(values), int), np.isfinite(values) & np.isfinite(places).all(axis=1)
    found[sound] = _along(places[sound], values[sound])[0]
    return found


def _are_dense(places: Array, tracks: list[Array]) -> bool:
    moving = [own for own in tracks if len(own) >= FEWEST and np.ptp(own, axis=0).any()]
    if 2 * sum(map(len, moving)) < len(places):
        return False
    step = np.median(np.concatenate([np.hypot(*np.diff(own, axis=0).T) for own in moving]))
    hull = shapely.multipoints(places[:: len(places) // 5000 + 1]).convex_hull
    ground = max(hull.area, hull.length**2 / 100)  # a single line has some too
    return bool(step < _DENSE * np.sqrt(ground / len(places)))


def _among_scattered(rows: Array, values: Array) -> Array:
    neighbours = Scattered(rows, values)
    verdicts = judge(neighbours)
    found = _name(values, verdicts, np.ones(len(values)))
    spikes = np.flatnonzero(found == Outlier.SPIKE)
    excess = verdicts.excess * (found != Outlier.DROPOUT)
    witnesses = int(np.clip(_WITNESS_SHARE * len(values), 2, _WITNESSES))
    near = neighbours.around(spikes)[:, :witnesses]
    agreeing = np.sum(excess[near] / excess[spikes, None] > _ECHO, axis=1)
    needed = _needed(1, excess[spikes[agreeing == 0]], len(values), witnesses)
    found[spikes[agreeing >= needed]] = Outlier.NONE
    return found


def _along(places: Array, values: Array) -> tuple[Array, Array, Array]:
    """Return each reading's `Outlier` and excess, and how many more would have to vouch for it."""
    if len(values) < FEWEST:
        return (np.zeros(len(values), int),) * 3
    # A logger that is faster than its sensor repeats each reading, a wild one too.
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    sizes = np.diff(starts, append=len(values))
    steps = np.hypot(*np.diff(places, axis=0, prepend=places[:1]).T)
    along = np.cumsum(1 + steps / (steps.mean() or 1.0)) / 2 / np.median(sizes)
    verdicts = judge(AlongTrack(along[starts + sizes // 2], values[starts]))
    found = _name(values[starts], verdicts, sizes)
    excess = verdicts.excess * (found != Outlier.DROPOUT)
    turns = np.diff(np.sign(excess), prepend=np.nan) != 0
    stretches = np.cumsum(turns) - 1
    peaks = np.maximum.reduceat(np.abs(excess), np.flatnonzero(turns))[stretches]
    worth = np.maximum(sizes // np.ceil(np.median(sizes)), 1) * (np.abs(excess) > _ECHO * peaks)
    agreeing = np.bincount(stretches, worth).astype(int)[stretches] - 1
    if _ECHO < excess[-2:][0] / (excess[-1] or np.inf) < 0.5:  # it ends on the flank of a peak
        agreeing[stretches == stretches[-1]] *= 2
    spikes = found == Outlier.SPIKE
    lacking = _needed(2, excess[spikes & (agreeing == 0)], len(starts), None) - agreeing
    found[spikes & (lacking <= 0)] = Outlier.NONE
    return np.repeat(found, sizes), np.repeat(excess, sizes), np.repeat(lacking, sizes)


def _name(values: Array, verdicts: Verdicts, sizes: Array) -> Array:
    """Return an `Outlier` for each wild value, which stands for `sizes` readings in a row."""
    wild = verdicts.wild
    found = np.where(wild, Outlier.SPIKE, Outlier.NONE)
    codes, counts = np.unique(values[wild], return_counts=True)
    runs = np.isin(codes, values[wild & (sizes > 1)])
    negative = runs & (codes < 0) & (codes % 1 == 0) & np.all(values[~wild] >= 0)
    for code in codes[(counts >= _RECURS) | (codes == 0) | negative]:
        same = values == code
        # Turned over if need be, so that the code lies below the field.
        turn = -np.sign(verdicts.excess[same & wild][0])
        others, beside = turn * values[~same & ~wild], turn * verdicts.expected[same]
        rank = np.sort(others).searchsorted(beside).mean() / len(others)
        lowest = rank < np.clip(0.5 - 0.5 / np.sqrt(same.sum()), *_LOWEST)
        lowest &= not code < 0 <= values[~wild].min()  # no range ends on the other side of zero
        if sizes[same].sum() > sizes.sum() / 2 or (lowest and sizes[same].sum() > 1):
            found[same] = Outlier.NONE
        else:
            # If it is no value that the field takes, it is a dropout even where it is not wild.
            foreign = others.min() - turn * code > np.ptp(np.quantile(others, [0, _LOWEST[0]]))
            found[same & (wild | foreign)] = Outlier.DROPOUT
    return found


def _needed(least: int, lone: Array, total: int, witnesses: int | None) -> int:
    """Return how many readings must vouch for a wild one, given the excess of the `lone` spikes.

    They are any of its `witnesses`, or with None, readings in a row.
    """
    share = max(np.sum(lone > 0), np.sum(lone < 0)) / total
    needed = least
    while len(lone) * (comb(witnesses, needed) if witnesses else 1) * share**needed > _CHANCE:
        needed += 1
    return needed


def _other_passes(rows: Array, tracks: list[Array], spikes: Array, excess: Array) -> Array:
    """Return on how many other passes, close to each spike, a reading stands out the same way."""
    order, passes = np.concatenate(tracks), np.zeros(len(rows), int)
    passes[order] = np.arange(len(order))
    near = order[KDTree(rows[order, :2]).query(rows[spikes, :2], _WITNESSES + 1)[1]]
    apart = np.abs(passes[near] - passes[spikes, None]) > _WITNESSES
    return np.sum(apart & (excess[near] / excess[spikes, None] > _ECHO), axis=1)
