"""A robot's own samples, and which stations are owed them."""

from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology, topology_of
from field_estimation.network.messages import Roll, Sample

#: How many of its latest samples a robot can send again to a station.
KEPT = 1000


class ResendBuffer:
    """Notices a station that was out of touch, has restarted, or has a new cell.

    Attributes:
        topology: The cells of the stations that the robot takes to be up.
    """

    def __init__(self, mission: Mission, stations: tuple[str, ...]) -> None:
        """Start with every station up, and owed nothing."""
        self._mission = mission
        self.topology: StationTopology = topology_of(mission)
        self._samples: deque[Sample] = deque(maxlen=KEPT)
        #: For each station, the last step at which it was heard, and its `since` then.
        self._contact: dict[str, tuple[int, int]] = {}
        self._heard = stations

    def add(self, sample: Sample) -> None:
        """Keep a sample."""
        self._samples.append(sample)

    def owner(self, position: Array) -> str:
        """Return the nearest station that was heard at the last step, or "" if there was none."""
        if not self._heard:
            return ""
        name = self.topology.names[self.topology.owners(position[None])[0]]
        if name in self._heard:
            return name
        places = self._mission.stations.places
        return min(self._heard, key=lambda other: np.hypot(*(places[other] - position)))

    def review(self, step: int, rolls: Mapping[str, Roll], position: Array) -> dict[str, Array]:
        """Take in a step's rolls. Return the rows (step, t, x, y, value) owed to each station."""
        mission, self._heard = self._mission, tuple(rolls)
        apart = np.hypot(*(mission.stations.positions - position).T)
        near = (mission.stations.names[i] for i in np.flatnonzero(apart <= mission.radio.range))
        down = frozenset(near).difference(rolls)
        self.topology = topology_of(mission, down) if rolls else topology_of(mission)
        owed = {}
        for name, roll in rolls.items():
            if self._contact.get(name, (0, 0)) != (step - 1, roll.since) and self._samples:
                rows = rows_of(self._samples)
                rows = rows[rows[:, 1] >= mission.schedule.due(step) - self.topology.remembered]
                owed[name] = rows[self.topology.near(self.topology.names.index(name), rows[:, 2:4])]
            self._contact[name] = (step, roll.since)
        return {name: rows for name, rows in owed.items() if len(rows)}


def rows_of(samples: Iterable[Sample]) -> Array:
    """Return samples as the rows of a `Backlog`."""
    return np.reshape([(s.step, s.t, s.x, s.y, s.value) for s in samples], (-1, 5))
