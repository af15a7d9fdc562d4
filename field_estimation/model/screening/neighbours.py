"""What a reading's neighbours say that it should be: along its track, or on all sides."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import KDTree

from field_estimation.geometry import Array

_KRIGED, _AROUND, _ADJACENT = 8, 12, 4
#: The variogram's nugget, in units of the usual distance to the nearest sample.
_NUGGET = 0.2
#: What the survey's duration may be worth, in units of its extent.
_SPEEDS = (0.0, 0.01, 0.3, 3.0, 30.0, 1000.0)
_PROBES, _CHUNK = 400, 20_000


class Expectation(NamedTuple):
    """What the trusted neighbours of each reading say of it, itself left out.

    Attributes:
        value: Their prediction.
        deviation: Its standard deviation, but for a factor that all readings share.
        low: The least of the adjacent ones.
        high: The greatest of them.
    """

    value: Array
    deviation: Array
    low: Array
    high: Array


class Neighbours(Protocol):
    """Some readings, and which of them lie near each other."""

    values: Array

    def expect(self, trusted: Array) -> Expectation:
        """Predict every reading from the others that a mask calls trusted."""

    def around(self, readings: Array) -> Array:
        """Return a row of indices for each of some readings: its neighbours, nearest first."""


class AlongTrack:
    """One sensor's readings in order, at the distances `along` its track."""

    def __init__(self, along: Array, values: Array) -> None:
        """Take rising distances, in units of the usual one between two readings."""
        self._along, self.values = along, values

    def expect(self, trusted: Array) -> Expectation:
        """Interpolate between the trusted readings before and after each."""
        known, every = np.flatnonzero(trusted), np.arange(len(trusted))
        before, after = known.searchsorted(every) - 1, known.searchsorted(every, "right")
        first, last = before < 0, after == len(known)
        before, after = known[np.where(first, after, before)], known[np.where(last, before, after)]
        a, b = (np.abs(self._along[side] - self._along) for side in (before, after))
        left, right = self.values[before], self.values[after]
        variance = 1 + np.where(first | last, 4 * a, 2 * a * b / (a + b))
        ends = np.minimum(left, right), np.maximum(left, right)
        return Expectation((b * left + a * right) / (a + b), np.sqrt(variance), *ends)

    def around(self, readings: Array) -> Array:
        """Return those before and after in turn. Near an end, more come from the other side."""
        offsets = np.arange(2, _AROUND + 2) // 2 * (-1) ** np.arange(_AROUND)
        found = readings[:, None] + offsets
        beyond = (found < 0) | (found >= len(self.values))
        inward = readings[:, None] - offsets - np.sign(offsets) * _AROUND // 2
        return np.where(beyond, inward, found).clip(0, len(self.values) - 1)


class Scattered:
    """Readings anywhere in space and time."""

    def __init__(self, rows: Array, values: Array) -> None:
        """Take rows (x, y, t). Time counts as distance, as far as that predicts best."""
        rows, self.values = rows - rows[0], values
        extent, duration = np.ptp(rows[:, :2], axis=0).max() or 1.0, np.ptp(rows[:, 2])
        speeds = [speed * extent / duration for speed in _SPEEDS] if duration else [0.0]
        self._places = min((rows * [1, 1, speed] for speed in speeds), key=self._misfit)
        self._tree = KDTree(self._places)
        gaps = self._tree.query(self._places[:: len(rows) // _PROBES + 1], _ADJACENT)[0]
        self._places = self._places / (float(np.median(gaps[:, 1:])) or gaps.max() or 1.0)
        self._tree = KDTree(self._places)

    def _misfit(self, places: Array) -> float:
        probes = np.arange(0, len(places), len(places) // _PROBES + 1)
        near = _others(KDTree(places), np.arange(len(places)), places, probes, _ADJACENT)
        errors = self.values[probes] - np.median(self.values[near], axis=1)
        return float(np.mean(np.sqrt(np.abs(errors))))

    def expect(self, trusted: Array) -> Expectation:
        """Krige each from its nearest, with a variogram that grows in step with distance."""
        known = np.flatnonzero(trusted)
        tree, every = KDTree(self._places[known]), np.arange(len(trusted))
        parts = [
            self._krige(part, _others(tree, known, self._places, part, _KRIGED))
            for part in np.array_split(every, len(every) // _CHUNK + 1)
        ]
        return Expectation(*map(np.concatenate, zip(*parts, strict=True)))

    def _krige(self, readings: Array, near: Array) -> Expectation:
        size, values = near.shape[1], self.values[near]
        offsets = self._places[near] - self._places[readings, None]
        G, g = np.ones((len(near), size + 1, size + 1)), np.ones((len(near), size + 1))
        G[:, :size, :size] = (
            np.linalg.norm(offsets[:, None] - offsets[:, :, None], axis=3) + _NUGGET
        )
        G[:, range(size + 1), range(size + 1)] = 0
        g[:, :size] = np.linalg.norm(offsets, axis=2) + _NUGGET
        weights = np.linalg.solve(G, g[..., None])[..., 0]
        return Expectation(
            np.sum(weights[:, :size] * values, axis=1),
            np.sqrt(np.sum(weights * g, axis=1)),
            values[:, :_ADJACENT].min(axis=1),
            values[:, :_ADJACENT].max(axis=1),
        )

    def around(self, readings: Array) -> Array:
        """Return the nearest."""
        return _others(self._tree, np.arange(len(self.values)), self._places, readings, _AROUND)


def _others(tree: KDTree, members: Array, places: Array, readings: Array, count: int) -> Array:
    """Return the `count` nearest of a tree's `members` to each reading, itself left out."""
    count = min(count, len(members) - 1)
    near = members[tree.query(places[readings], count + 1)[1]]
    order = np.argsort(near == readings[:, None], axis=1, kind="stable")
    return np.take_along_axis(near, order[:, :count], axis=1)
