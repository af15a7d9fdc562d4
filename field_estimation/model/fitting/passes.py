"""Tracks, averaged into short stretches, whose places depend on the sensor's lag.

The cost of a trial lag does not grow with the survey. Places and times span about 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from field_estimation.geometry import Array
from field_estimation.model.fitting.likelihood import Likelihood, blocks_of
from field_estimation.model.fitting.validation import Validation, krige_left_out
from field_estimation.model.lag import Lag
from field_estimation.model.prior import Model
from field_estimation.model.thinning import coarse_to_fine, evenly

#: The most stretches, and the fewest that can show a lag.
_MOST, _LEAST = 20_000, 50
#: A stretch is about this share of the gap between passes, but the survey has at least so many.
_STRETCH, _ENOUGH = 0.25, 300
#: Readings farther apart than this share of the survey's width are no track.
_STRIDE = 0.15
#: Positions jitter if one move usually differs from the next by this share of its length.
_JITTER = 0.2
#: They are smoothed over at most this many readings each way.
_WIDEST = 100.0
#: Under this share of its usual speed a vehicle stands, and its readings show no lag.
_CREEP = 0.1
#: The longest lag, as a share of the time to cross the survey, and of a track's duration.
_CROSSING, _DURATION = 0.4, 0.1
#: So many stretches are predicted, each from so many others.
_TARGETS, _NEIGHBOURS = 360, 40
#: A pass reaches this many gaps either way from a stretch.
_REACH = 2.0
#: The likelihood of more stretches than this is summed over blocks.
_EXACT = 200


@dataclass(frozen=True, eq=False)
class Passes:
    """The stretches of some tracks, in coarse-to-fine order.

    Attributes:
        paths: Each track's stamps and places, smoothed as its readings are.
        stretches: Rows (track, stamp, value).
        longest: The longest lag that the tracks could show, in seconds.
        pause: Readings of one track less than this many seconds apart are of one pass.
    """

    paths: list[tuple[Array, Array]]
    stretches: Array
    longest: float
    pause: float

    @classmethod
    def of(cls, streams: Sequence[Array]) -> "Passes | None":
        """Average rows (t, x, y, value) in order of time. None if they are few, or no tracks."""
        streams = [own[np.isfinite(own).all(axis=1)] for own in streams]
        streams = [own for own in streams if len(own) > 2 and np.ptp(own[:, 0]) > 0]
        streams = [own for own in streams if np.ptp(own[:, 1:3], axis=0).any()]
        rows = np.vstack([np.empty((0, 4)), *streams])
        if len(rows) < _LEAST or not np.ptp(rows[:, 3]):
            return None
        corner, width = rows[:, 1:3].min(axis=0), np.ptp(rows[:, 1:3], axis=0).max()
        level, scale = [0, *corner, rows[:, 3].mean()], [1, width, width, rows[:, 3].std()]
        streams = [_steadied((own - level) / scale) for own in streams]
        # Over several readings, as a receiver's jitter would lengthen the path.
        coarse = [own[:: -(-len(rows) // (_MOST // 4))] for own in streams]
        steps = np.vstack([np.diff(own[:, :3], axis=0) for own in coarse])
        moves = np.hypot(steps[:, 1], steps[:, 2])
        driving = (moves > 0) & (steps[:, 0] > 0)
        if not driving.any() or np.median(moves) > _STRIDE:
            return None
        # The median by distance, which a long stop does not lower.
        speeds, path = moves[driving] / steps[driving, 0], moves.sum()
        order = np.argsort(speeds)
        covered = np.cumsum(moves[driving][order])
        speed = float(speeds[order[covered.searchsorted(covered[-1] / 2)]])
        hull = shapely.multipoints(np.vstack(coarse)[:, 1:3]).convex_hull
        gap = max(hull.area / path, 0.02)
        size = max(int(len(rows) / np.clip(path / gap / _STRETCH, _ENOUGH, _MOST)), 1)
        found = [_averaged(own, size, _CREEP * speed) for own in streams]
        stretches = np.vstack([np.insert(own, 0, i, axis=1) for i, (_, own) in enumerate(found)])
        if len(stretches) < _LEAST:
            return None
        longest = min(_CROSSING / speed, _DURATION * max(np.ptp(own[:, 0]) for own in streams))
        passes = cls([path for path, _ in found], stretches, longest, _REACH * gap / speed)
        return replace(passes, stretches=stretches[coarse_to_fine(passes.rows(Lag())[:, :2])])

    def rows(self, lag: Lag, chosen: Array | slice = slice(None)) -> Array:
        """Return the rows (x, y, t) of the `chosen` stretches, where they belong under a lag."""
        tracks, stamps, _ = self.stretches[chosen].T
        rows = np.empty((len(stamps), 3))
        rows[:, 2] = (stamps - self.stretches[:, 1].min()) / (np.ptp(self.stretches[:, 1]) or 1.0)
        for track, path in enumerate(self.paths):
            rows[tracks == track, :2] = lag.apply(*path, stamps[tracks == track])
        return rows

    def placed_under(self, lag: Lag) -> "Passes":
        """Return the passes without the stretches whose place a lag leaves unknown."""
        tracks, stamps, _ = self.stretches.T
        lost = np.zeros(len(stamps), dtype=bool)
        for track, path in enumerate(self.paths):
            lost[tracks == track] = lag.unplaced(*path, stamps[tracks == track])
        return replace(self, stretches=self.stretches[~lost]) if lost.mean() < 0.5 else self

    def likelihood(self, lag: Lag) -> Likelihood:
        """Return the likelihood of the readings under a lag. All lags share their blocks."""
        used, blocks = self._blocks
        rows, values = self.rows(lag, used), self.stretches[used, 2]
        # On lanes, a steady rise such as a tide looks much like a lag.
        return Likelihood(rows, values, "constant", blocks=blocks, ramp=True)

    @cached_property
    def _blocks(self) -> tuple[Array, Array]:
        blocks = blocks_of(self.rows(Lag()), _EXACT)
        used, inverse = np.unique(blocks, return_inverse=True)
        return used, inverse.reshape(blocks.shape)

    def validate(self, lag: Lag, model: Model) -> Validation:
        """Predict some stretches, in the order in which they were driven, from other passes."""
        rows, (tracks, stamps, values) = self.rows(lag), self.stretches.T
        targets = np.lexsort((stamps, tracks))[evenly(len(rows), _TARGETS)]
        table = np.full((len(targets), 1 + _NEIGHBOURS), -1)
        for row, target in zip(table, targets, strict=True):
            gaps = np.sum((rows[:, :2] - rows[target, :2]) ** 2, axis=1)
            gaps[(tracks == tracks[target]) & (np.abs(stamps - stamps[target]) <= self.pause)] = 9
            near = np.argsort(gaps)[:_NEIGHBOURS]
            chosen = [target, *near[gaps[near] < 9]]
            row[: len(chosen)] = chosen
        return Validation(*krige_left_out(model, rows, values, np.ones(len(rows)), table), 0.0)


def _steadied(rows: Array) -> Array:
    """Return a track with its positions smoothed if they jitter or repeat, as any lag would."""
    times, places = rows[:, 0], rows[:, 1:3]
    moves = np.diff(places, axis=0)
    fresh = np.flatnonzero(moves.any(axis=1))
    if len(fresh) < 3:
        return rows
    repeats, moves = np.median(np.diff(fresh)), moves[fresh]
    jitter, stride = (np.median(np.hypot(*each.T)) for each in (np.diff(moves, axis=0), moves))
    if jitter <= _JITTER * stride and repeats == 1:
        return rows
    width = min(repeats * (0.5 + min(jitter / stride, 2.0) ** 2), _WIDEST)
    waits = np.diff(times)
    pieces = np.split(places, np.flatnonzero(waits > 2.5 * np.median(waits[waits > 0])) + 1)
    smooth = np.vstack([_smoothed(piece, width) for piece in pieces])
    return np.column_stack([times, smooth, rows[:, 3]])


def _smoothed(places: Array, width: float) -> Array:
    """Return places averaged over about `width` rows each way. A line keeps its ends."""
    margin = int(4 * width) + 1
    padded = np.pad(places, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, width, axis=0)[margin:-margin]


def _averaged(rows: Array, size: int, slowest: float) -> tuple[tuple[Array, Array], Array]:
    """Return a track's running mean over `size` rows, and (stamp, value) of each moving stretch."""
    means = _running_mean(rows, size) if 1 < size <= len(rows) / 3 else rows
    stretches = means[::size]
    if len(stretches) > 1:
        wait, *move = np.gradient(stretches[:, :3], axis=0).T
        stretches = stretches[np.hypot(*move) >= slowest * wait]
    return (means[:, 0].copy(), np.asfortranarray(means[:, 1:3])), stretches[:, [0, 3]]


def _running_mean(rows: Array, size: int) -> Array:
    start = rows[0] * [1, 0, 0, 0]
    means = start + uniform_filter1d(rows - start, size, axis=0)
    means = means[size // 2 :][: len(rows) - size + 1]
    spans = rows[size - 1 :, 0] - rows[: len(means), 0]
    return means[spans <= 2 * np.median(spans)]  # the others reach across a gap in the log
