"""The pull of uncertainty that lies beyond the horizon, where no gradient reaches.

Each step, a station names one goal: the place in its cell where one more sample would gain most,
beside all that is planned. Goals are flooded on the planning messages, so they cost no rounds. A
robot leaves for a goal if it would gain much more on each leg, with the journey counted:

    worth x stay / (stay + journey) > MARGIN x (the gain of its own path) / horizon

where the journey is in legs, round obstacles, and the stay is the legs then left, up to one
horizon.
"""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.distributed.flooding import Flood
from field_estimation.strategies.adaptive.paths import PathSpace

#: A goal's worth is that of the best single sample, which a run of samples does not keep up.
MARGIN = 2.0
#: A station keeps this many goals, which come from the nearest cells. One from further off must
#: beat them all, so the flood does not grow with the fleet.
NEAREST = 25


class DistantGoals(Flood[tuple[float, ...], float]):
    """The goals that a station has heard of in one step: rows (x, y, worth), and their worth."""

    def is_news(self, key: tuple[float, ...], value: float) -> bool:
        """Return whether a goal is new, and among the nearest or better than them all."""
        held = self.held
        return key not in held and (len(held) < NEAREST or value > max(held.values()))

    def add_rows(self, rows: Array) -> None:
        """Note goals."""
        self.add((tuple(row), row[2]) for row in rows.tolist())

    def news(self) -> Array:
        """Return the goals that have not been passed on yet."""
        return np.array(list(self.take_news())).reshape(-1, 3)

    def best(self, path: Array, gain: float, space: PathSpace, left: int) -> Array | None:
        """Return the place to leave for, if one beyond the end of `path` beats its `gain`."""
        if not self.held or left < len(path):
            return None
        rows, horizon = np.array(sorted(self.held)), len(path) - 1
        journey = space.free.distances(path[:1], rows[:, :2])[0] / space.spacing
        stay = np.clip(left + 1 - journey, 0, horizon) * (journey > horizon + 1e-6)
        rates = rows[:, 2] * stay / (stay + journey + 1e-300)
        if rates.max() <= MARGIN * max(gain, 0.0) / horizon:
            return None
        return rows[first_best(rates), :2]


def first_best(values: Array) -> int:
    """Return the first index whose value is the largest to within rounding error."""
    return int(np.argmax(values >= values.max() - 1e-5 * abs(values.max())))
