"""Averaging streams of readings into bins along the track, and saying what each bin is worth.

Kriging takes a bin as one sample at its readings' mean place, with an independent error of variance
s^2 / count, where s^2 is the noise variance of one reading. For a bin of n readings,

    1 / count = m / n + floor (1 - 1 / n) + the error of averaging / s^2.

m readings are worth one independent reading (`Scatter.memory`). A bin of fewer counts for less than
one, since its neighbours repeat its error.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from field_estimation.geometry import Array, polyline
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.posterior import MOST_EXACT
from field_estimation.model.lag import Lag
from field_estimation.model.sensor_noise import Scatter
from field_estimation.model.transform import exactly, floor, restored

#: The share of the noise variance that no averaging takes off: slow errors too small to be seen.
_FLOOR = 0.01
#: The error of averaging over a span, as a share of the field's roughness there. It is 1/2 for the
#: roughest field, and 1/6 for the smoothest.
_AVERAGING = 1 / 3
#: The same for a slow sensor's blur, whose error lasts this many time constants.
_BLURRING, _BLUR_TIME = 1 / 6, 2.0
#: A map's bins are this share of the gap between tracks, and their ends correlate by `_ALIKE`.
_GAP_SHARE, _ALIKE = 0.1, 0.9
#: Nothing finer than this share of the survey's width, or of its duration, is sought unasked.
_FINEST, _BRIEFEST = 0.005, 0.02
#: A wait of this many usual ones is a gap in the stream.
_BREAK = 5
MOST_BINS = 40_000


@dataclass(frozen=True, eq=False)
class BinnedStreams:
    """The samples for a map of some streams.

    Attributes:
        rows: One (x, y, t, value, count) for each bin, stream by stream, corrected for lag.
        streams: The index of each bin's stream.
        ends: The stamp of each bin's last reading, at which it could first be known.
        members: For each stream, the bin of each reading, or -1 if it is in none.
        noise_variance: Of one reading, as given or as the streams show it. None if they do not.
    """

    rows: Array
    streams: Array
    ends: Array
    members: list[Array]
    noise_variance: float | None


def bin_streams(
    streams: Sequence[Array], lag: Lag, given: Mapping[str, Any] | None = None
) -> BinnedStreams:
    """Bin each sensor's rows (t, x, y, value), with what is `given` of a `model` section.

    Readings that are far enough apart stay single. Those that are not finite are left out.
    """
    given = given or {}
    transform = given.get("transform", "none")
    least = floor(transform, np.concatenate([np.empty(0), *(own[:, 3] for own in streams)]))
    tracks = [Track(own, lag, given.get("noise_variance"), transform, least) for own in streams]
    starts = _cut_all(tracks, given)
    rows, ends, members, first = [np.empty((0, 5))], [np.empty(0)], [], 0
    for stream, track, own in zip(streams, tracks, starts, strict=True):
        rows.append(track.average(own))
        ends.append(track.times[np.append(own, len(track.times))[1:] - 1])
        members.append(np.full(len(stream), -1))
        members[-1][track.used] = first + np.searchsorted(own, range(len(track.used)), "right") - 1
        first += len(own)
    noise = given.get("noise_variance")
    shown = [(t.noise_variance, len(t.times)) for t in tracks if t.noise_variance is not None]
    if noise is None and 2 * sum(size for _, size in shown) > sum(len(t.times) for t in tracks):
        variances, sizes = np.transpose(shown)
        noise = float(f"{np.average(variances, weights=sizes):.4g}")
    owners = np.repeat(np.arange(len(starts)), [len(own) for own in starts])
    return BinnedStreams(np.vstack(rows), owners, np.concatenate(ends), members, noise)


class Track:
    """One sensor's usable readings in order of time, each at the place where it belongs.

    Attributes:
        used: Their indices among those given.
        times: Their stamps.
        places: Where the field was that each shows, given the lag.
        noise_variance: Of one reading, as given or as they show it, or None.
        memory: How many readings are worth one independent reading.
    """

    def __init__(
        self,
        readings: Array,
        lag: Lag,
        noise_variance: float | None,
        transform: str = "none",
        least: float | None = None,
    ) -> None:
        """Take rows (t, x, y, value). One with no value still shows where the sensor was.

        The noise and the averages are of the readings' `transform`, in which zero is `least`.
        """
        placed = np.flatnonzero(np.isfinite(readings[:, :3]).all(axis=1))
        placed = placed[np.argsort(readings[placed, 0], kind="stable")]
        self._lag, self._path = lag, (readings[placed, 0], readings[placed, 1:3])
        self.used = placed[np.isfinite(readings[placed, 3])]
        self.used = self.used[~lag.unplaced(*self._path, readings[self.used, 0])]
        self.times, self._values = readings[self.used, 0], readings[self.used, 3]
        self._transform = transform
        self._least = floor(transform, self._values) if least is None else least
        self._values = np.maximum(exactly(transform, self._values), self._least)
        self.places = readings[self.used, 1:3]
        if lag.mean and len(self.used):
            self.places = lag.apply(*self._path, self.times)
        self._scatter = Scatter.of(self.times, self.places, self._values)
        given = noise_variance is not None
        self.noise_variance = noise_variance if given else self._scatter.noise_variance
        self._interval = (np.median(np.diff(self.times)) if len(self.used) > 1 else 0.0) or np.inf
        self.memory = self._scatter.memory(self.noise_variance or 0.0)

    def cut(self, length: float, duration: float) -> Array:
        """Return the first reading of each bin of at most `length` metres and `duration` seconds.

        Distance is from a bin's first reading, so a standing robot's jitter adds no bins.
        """
        times, places = self.times, self.places @ [1, 1j]
        if len(times) < 2:
            return np.arange(len(times))
        waits = np.diff(times)
        breaks = waits > max(_BREAK * np.median(waits), duration / 10)
        alone = np.append(breaks | (np.abs(np.diff(places)) >= length), True)
        gaps = np.append(np.flatnonzero(breaks) + 1, len(times))
        starts, first, width = [], 0, 8
        while first < len(times):
            starts.append(first)
            if alone[first]:
                first += 1
                continue
            end = min(
                gaps[gaps.searchsorted(first, "right")],
                times.searchsorted(times[first] + duration, "right"),
            )
            while True:
                ahead = places[first : min(first + width, end)]
                beyond = np.flatnonzero(np.abs(ahead - places[first]) >= length)
                if len(beyond) or first + width >= end:
                    break
                width *= 4
            size = int(beyond[0]) if len(beyond) else len(ahead)
            first, width = first + size, 2 * size
        return np.array(starts)

    def average(self, starts: Array) -> Array:
        """Return a row (x, y, t, value, count) for the bin that begins at each of `starts`.

        Where averaging would add more error than the noise has, a bin is its middle reading.
        """
        if not len(starts):
            return np.empty((0, 5))
        sizes = np.diff(starts, append=len(self.times))
        rows = np.column_stack([self.places, self.times - self._lag.mean, self._values])
        middles = rows[starts + sizes // 2]
        offsets = rows[starts[0] :] - np.repeat(middles, sizes, axis=0)
        shifts, squares = (
            np.add.reduceat(each, starts - starts[0]) / sizes[:, None]
            for each in (offsets, offsets[:, :2] ** 2)
        )
        spans = np.sqrt(12 * np.maximum(squares - shifts[:, :2] ** 2, 0.0).sum(axis=1))
        scatter, noise, memory = self._scatter, self.noise_variance, self.memory
        averaging = _AVERAGING * scatter.roughness(spans, noise or 0.0)
        # Noise that the field hides is no more than the scatter between neighbours.
        noise = scatter.squares[:1].sum() if noise is None else noise
        single = averaging > noise
        errors = memory / sizes + _FLOOR * (1 - 1 / sizes)
        errors += np.where(single, 0.0, averaging) / (noise or 1.0)
        errors[single] = np.maximum(memory / sizes[single], 1.0)
        # A slow sensor averages too, and the bins within its blur share that error.
        blurs = np.sqrt(12 * self._lag.blur(*self._path, middles[:, 2] + self._lag.mean))
        blurred = _BLURRING * scatter.roughness(blurs, self.noise_variance or 0.0)
        blurred *= np.maximum(_BLUR_TIME * self._lag.time_constant / self._interval / sizes, 1.0)
        errors += blurred / (noise or 1.0)
        bins = middles + shifts * ~single[:, None]
        bins[:, 3] = restored(self._transform, bins[:, 3], self._least)
        return np.column_stack([bins, 1 / errors])


def _cut_all(tracks: list[Track], given: Mapping[str, Any]) -> list[Array]:
    """Return where each track's bins start, so that they are short, and not too many."""
    places = np.vstack([np.empty((0, 2)), *(track.places for track in tracks)])
    if not len(places):
        return [np.empty(0, dtype=int) for _ in tracks]
    finest = _FINEST * np.ptp(places, axis=0).max() or 1.0
    duration = max(np.ptp(track.times) for track in tracks if len(track.times)) * _BRIEFEST
    duration = min(duration, _range(given.get("time", {})))
    outlines = [track.places[track.cut(finest, np.inf)] for track in tracks]
    path = sum(polyline.length(outline) for outline in outlines if len(outline))
    gap = shapely.multipoints(np.vstack(outlines)).convex_hull.area / (path or 1.0)
    # Longer bins are worth it if they let the map be exact.
    exact = 1.1 * path / MOST_EXACT * (len(places) > MOST_EXACT)
    length = np.clip(exact, _GAP_SHARE * gap, max(gap, finest)) if path else finest
    # The fit takes bins as independent, so they should outlast the noise.
    lasting = 2 * path * np.mean([track.memory - 1 for track in tracks]) / len(places)
    length = max(length, min(lasting, gap / 2))
    length = max(min(length, _range(given.get("space", {}))), path / MOST_BINS)
    while True:
        starts = [track.cut(length, duration) for track in tracks]
        if sum(map(len, starts)) <= max(MOST_BINS, 2 * len(tracks)):
            return starts
        length, duration = 1.5 * length, 1.5 * duration


def _range(kernel: Mapping[str, Any]) -> float:
    """Return how far a kernel's section says that the field stays alike, in any direction."""
    if "length" not in kernel:
        return np.inf
    shape = Kernel(kernel.get("kernel", "matern32"), kernel["length"], kernel.get("taper"))
    return float(shape.range(_ALIKE) * kernel.get("anisotropy", {}).get("ratio", 1.0))
