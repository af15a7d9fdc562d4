"""A station's samples, kept so that a step costs no more late in a mission than early.

A drifting field's samples expire. A static field's never do, so when there are too many the
closest pairs become one place each. A place remains wherever a robot has been. A streaming robot's
bins are samples with a count.

If the sensor is screened, and the robots have not done it, all samples are screened again as more
come. One that stands alone is kept aside, and returns if a later one bears it out.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import BLOCK, topology_of
from field_estimation.model.kriging.posterior import MOST_EXACT
from field_estimation.model.prior import Model
from field_estimation.model.screening.outliers import find_outliers
from field_estimation.model.thinning import merge_closest, most_telling

#: A mission of more steps, with no target to meet, holds only as many places as `BLOCK` steps
#: bring, or `_FEWEST`. But it keeps apart those whose correlation is below `_CLOSE`.
LONG, _FEWEST, _CLOSE = 300, 100, 0.5
#: Bins come several to a step, so their places are always bounded: to this many over the mission's
#: steps, within the range. A drifting field needs the most, as it has them at several times.
_PLACE_STEPS, _BIN_PLACES = 60_000, (200, 800)


class SampleStore:
    """The samples that have reached a station, each once.

    Attributes:
        taken: How many those are.
    """

    def __init__(self, mission: Mission) -> None:
        """Start with none."""
        self._schedule = schedule = mission.schedule
        self._remembered = topology_of(mission).remembered
        is_long = schedule.steps > LONG and not schedule.target_deviation
        self._room = _FEWEST if is_long else MOST_EXACT
        self._streams, self.taken = mission.streams, 0
        if mission.streams:
            steps = 1 if mission.model.time or schedule.target_deviation else schedule.steps
            self._room = int(np.clip(_PLACE_STEPS / steps, *_BIN_PLACES))
        #: For each robot, one bit a step: whether that sample has come.
        self._seen: dict[str, int] = defaultdict(int)
        self._samples: dict[tuple[int, str], Array] = {}
        #: Once there are too many: rows (x, y, t, value, count) that stand for them all. `_samples`
        #: then has only those of the last `BLOCK` steps, and the bins of a few earlier steps.
        self._places: Array | None = None
        self._screens = mission.sensor.screened and not mission.reads_densely
        #: The outliers, which are in neither of those.
        self._suspects: dict[tuple[int, str], Array] = {}
        self._numbers = mission.robots.numbers
        #: What has been taken off each robot's readings.
        self.bias = np.zeros(len(self._numbers)) + (mission.sensor.bias or 0)

    def add(self, step: int, heard: Iterable[tuple[str, Array]], model: Model) -> Array:
        """Take in robots' rows (step, x, y, t, value, count), heard in a step, and make room.

        Those of step 0 are the prior's. Return those that are newly admitted, without their step.
        """
        doubted = self._suspects
        for robot, rows in heard:
            for taken in map(int, np.unique(rows[:, 0])):
                own = rows[(rows[:, 0] == taken) & np.isfinite(rows[:, 4]), 1:]
                if len(own) and not self._seen[robot] >> taken & 1:
                    self._seen[robot] |= 1 << taken
                    own[:, 3] -= self.bias[self._numbers[robot]] if taken else 0.0
                    doubted[taken, robot] = own
                    self.taken += len(own)
        self._samples |= doubted
        self._suspects = self._screen() if self._screens else {}
        fresh = [own for key, own in doubted.items() if key not in self._suspects]
        oldest = step - self._remembered / self._schedule.period - 1
        stride = 0
        if model.time is None:
            sizes = np.reshape([(key[0], len(own)) for key, own in self._samples.items()], (-1, 2))
            if not self._streams:
                self._room = max(self._room, int(sizes[sizes[:, 0] > step - BLOCK, 1].sum()))
            if self._places is not None or sizes[:, 1].sum() > self._room:
                self._merge(fresh, model)
                oldest, stride = step - BLOCK, self._streams << (step // BLOCK).bit_length()
        self._samples = {
            key: own
            for key, own in self._samples.items()
            if key[0] >= oldest or (stride and key[0] % stride == 0)
        }
        self._suspects = {key: own for key, own in self._suspects.items() if key[0] >= oldest}
        return np.vstack([np.empty((0, 5)), *fresh])

    def as_read(self) -> tuple[Array, Array]:
        """Return the robots' rows that it has, with their biases in, and whose each one is."""
        keys = [key for key in sorted(self._samples) if key[0]]
        sizes = [len(self._samples[key]) for key in keys]
        owners = np.repeat([self._numbers[robot] for _, robot in keys], sizes).astype(int)
        rows = np.vstack([np.empty((0, 5)), *(self._samples[key] for key in keys)])
        rows[:, 3] += self.bias[owners]
        return rows, owners

    def correct(self, bias: Array) -> None:
        """Take a new estimate of the bias off the rows. Merged places keep the one they had."""
        for (step, robot), own in (*self._samples.items(), *self._suspects.items()):
            if step:
                own[:, 3] -= (bias - self.bias)[self._numbers[robot]]
        self.bias = bias

    def since(self, time: float) -> Array:
        """Return the rows (x, y, t, value, count) that it still has as they came, from `time`."""
        rows = self._whole()
        if self._places is not None and not self._streams:
            single = self._places[self._places[:, 4] == 1]
            rows = np.vstack([single[single[:, 2] < rows[:, 2].min(initial=np.inf)], rows])
        return rows[rows[:, 2] >= time]

    def places(self, time: float, model: Model) -> Array:
        """Return rows (x, y, t, mean value, count) that stand for the samples from `time` on."""
        rows = self._whole() if self._places is None else self._places
        rows = rows[rows[:, 2] >= time]
        if self._streams and model.time and len(rows):
            most = MOST_EXACT if self._schedule.target_deviation else self._room
            return rows[most_telling(model, rows[:, :3], rows[:, 2].max(), most)]
        return rows

    def _screen(self) -> dict[tuple[int, str], Array]:
        """Take each robot's step that has an outlier out of the samples, and return them."""
        keys = sorted(self._samples)
        owners = np.repeat(np.arange(len(keys)), [len(self._samples[key]) for key in keys])
        rows = self._whole()
        if self._places is not None:
            rows = np.vstack(
                [rows, self._places[self._places[:, 2] < rows[:, 2].min(initial=np.inf)]]
            )
        found = find_outliers(rows[:, :3], rows[:, 3])[: len(owners)]
        wild = [keys[index] for index in np.unique(owners[found > 0])]
        return {key: self._samples.pop(key) for key in wild if key[0]}

    def _merge(self, fresh: list[Array], model: Model) -> None:
        places = self._whole() if self._places is None else np.vstack([self._places, *fresh])
        close = _CLOSE
        if self._streams and (target := self._schedule.target_deviation):
            # The field differs between such places by well under the target.
            close = max(1 - target**2 / model.variance / 4, close)
        places = merge_closest(model, places, self._room, close, self._streams)
        self._places = merge_closest(model, places, max(self._room, MOST_EXACT), bins=self._streams)

    def _whole(self) -> Array:
        return np.vstack([np.empty((0, 5)), *(self._samples[key] for key in sorted(self._samples))])
