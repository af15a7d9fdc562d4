"""A station's samples, kept so that a step costs no more late in a mission than early.

A drifting field's samples expire. A static field's never do, so when there are too many the
closest pairs become one place each. The later sample of a pair is averaged into the earlier, by
their counts, if the field differs between them by less than the noise: 2 (1 - correlation) <=
nugget. Otherwise it is left out, which can only make the map less sure. Either way a place remains
wherever a robot has been.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import BLOCK, topology_of
from field_estimation.model.kriging.posterior import MOST_EXACT
from field_estimation.model.prior import Model
from field_estimation.network.messages import Sample

#: A mission of more steps, with no target to meet, holds only as many places as `BLOCK` steps
#: bring, or `_FEWEST`. But it keeps apart those whose correlation is below `_CLOSE`.
LONG, _FEWEST, _CLOSE = 300, 100, 0.5


class SampleStore:
    """The samples that have reached a station, each once."""

    def __init__(self, mission: Mission) -> None:
        """Start with none."""
        self._schedule = schedule = mission.schedule
        self._remembered = topology_of(mission).remembered
        is_long = schedule.steps > LONG and not schedule.target_deviation
        self._room = _FEWEST if is_long else MOST_EXACT
        #: For each robot, one bit a step: whether that sample has come.
        self._seen: dict[str, int] = defaultdict(int)
        self._samples: dict[tuple[int, str], Sample] = {}
        #: Once there are too many: rows (x, y, t, value, count) that stand for them all. `_samples`
        #: then has only those of the last `BLOCK` steps.
        self._places: Array | None = None

    def add(self, step: int, samples: Iterable[Sample], model: Model) -> None:
        """Take in the samples that were heard in a step, and make room."""
        fresh = []
        for sample in samples:
            if np.isfinite(sample.value) and not self._seen[sample.sender] >> sample.step & 1:
                self._seen[sample.sender] |= 1 << sample.step
                self._samples[sample.step, sample.sender] = sample
                fresh.append(sample)
        oldest = step - self._remembered / self._schedule.period - 1
        if model.time is None:
            self._room = max(self._room, sum(taken > step - BLOCK for taken, _ in self._samples))
            if self._places is not None or len(self._samples) > self._room:
                self._merge(fresh, model)
                oldest = step - BLOCK
        self._samples = {key: sample for key, sample in self._samples.items() if key[0] >= oldest}

    def since(self, time: float) -> Array:
        """Return the single samples that it still has from `time` on, as rows (x, y, t, value)."""
        rows = self._whole()
        if self._places is not None:
            single = self._places[self._places[:, 4] == 1]
            rows = np.vstack([single[single[:, 2] < rows[:, 2].min(initial=np.inf)], rows])
        return rows[rows[:, 2] >= time, :4]

    def places(self, time: float) -> Array:
        """Return rows (x, y, t, mean value, count) that stand for the samples from `time` on."""
        rows = self._whole() if self._places is None else self._places
        return rows[rows[:, 2] >= time]

    def _merge(self, fresh: list[Sample], model: Model) -> None:
        places = self._whole() if self._places is None else np.vstack([self._places, _rows(fresh)])
        places = thin(model, places, self._room, _CLOSE)
        self._places = thin(model, places, max(self._room, MOST_EXACT))

    def _whole(self) -> Array:
        return _rows(sample for _, sample in sorted(self._samples.items()))


def _rows(samples: Iterable[Sample]) -> Array:
    return np.reshape([(s.x, s.y, s.t, s.value, 1.0) for s in samples], (-1, 5))


def thin(model: Model, places: Array, most: int, close: float = -np.inf) -> Array:
    """Return `most` of the rows (x, y, t, value, count), or more if no two correlate by `close`."""
    places = places.copy()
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
                if 2 * (1 - correlations[index]) <= model.nugget:
                    pair = places[[first, second]]
                    places[first] = *np.average(pair[:, :4], 0, pair[:, 4]), pair[:, 4].sum()
                elif places[second, 4] > places[first, 4]:  # the mean of more readings says more
                    places[first] = places[second]
        if not gone:
            break
        places = np.delete(places, gone, axis=0)
    return places
