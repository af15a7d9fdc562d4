"""A station's samples, kept so that a step costs no more late in a mission than early.

A drifting field's samples expire. A static field's never do, so when there are too many the
closest pairs become one place each. A place remains wherever a robot has been.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import BLOCK, topology_of
from field_estimation.model.kriging.posterior import MOST_EXACT
from field_estimation.model.prior import Model
from field_estimation.model.thinning import merge_closest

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
        self._samples: dict[tuple[int, str], Array] = {}
        #: Once there are too many: rows (x, y, t, value, count) that stand for them all. `_samples`
        #: then has only those of the last `BLOCK` steps.
        self._places: Array | None = None

    def add(self, step: int, heard: Iterable[tuple[str, Array]], model: Model) -> None:
        """Take in robots' rows (step, x, y, t, value, count), heard in a step, and make room."""
        fresh = []
        for robot, rows in heard:
            for taken in map(int, np.unique(rows[:, 0])):
                own = rows[(rows[:, 0] == taken) & np.isfinite(rows[:, 4]), 1:]
                if len(own) and not self._seen[robot] >> taken & 1:
                    self._seen[robot] |= 1 << taken
                    self._samples[taken, robot] = own
                    fresh.append(own)
        oldest = step - self._remembered / self._schedule.period - 1
        if model.time is None:
            sizes = np.reshape([(key[0], len(own)) for key, own in self._samples.items()], (-1, 2))
            self._room = max(self._room, int(sizes[sizes[:, 0] > step - BLOCK, 1].sum()))
            if self._places is not None or sizes[:, 1].sum() > self._room:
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

    def _merge(self, fresh: list[Array], model: Model) -> None:
        places = self._whole() if self._places is None else np.vstack([self._places, *fresh])
        places = merge_closest(model, places, self._room, _CLOSE)
        self._places = merge_closest(model, places, max(self._room, MOST_EXACT))

    def _whole(self) -> Array:
        return np.vstack([np.empty((0, 5)), *(self._samples[key] for key in sorted(self._samples))])
