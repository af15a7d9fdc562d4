"""A robot's own samples, and which stations are owed them."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology, topology_of
from field_estimation.network.messages import Roll

#: How many of its latest steps a robot can send again to a station.
KEPT = 1000


class ResendBuffer:
    """Notices a station that was out of touch, has restarted, or has a new cell.

    Attributes:
        topology: The cells of the stations that the robot takes to be up.
    """

    def __init__(self, robot: str, mission: Mission) -> None:
        """Start with every station up, and owed nothing."""
        self._robot, self._mission = robot, mission
        self.topology: StationTopology = topology_of(mission)
        self._steps: deque[Array] = deque(maxlen=KEPT)
        #: For each station, the last step at which it was heard, and its `since` then.
        self._contact: dict[str, tuple[int, int]] = {}
        self._heard = self.topology.names if mission.stations.carried else self.topology.running

    def add(self, rows: Array) -> None:
        """Keep a step's rows (step, x, y, t, value, count): its sample, or its bins."""
        self._steps.append(rows)

    def owner(self, position: Array) -> str:
        """Return the nearest station that was heard at the last step, or "" if there was none."""
        if self.topology.roaming:
            return self._robot
        if not self._heard:
            return ""
        name = self.topology.names[self.topology.owners(position[None])[0]]
        if name in self._heard:
            return name
        places = self._mission.stations.places
        return min(self._heard, key=lambda other: np.hypot(*(places[other] - position)))

    def review(self, step: int, rolls: Mapping[str, Roll], position: Array) -> dict[str, Array]:
        """Take in a step's rolls. Return the rows that each station is owed."""
        mission, self._heard = self._mission, tuple(rolls)
        apart = np.hypot(*(mission.stations.positions - position).T)
        near = (mission.stations.names[i] for i in np.flatnonzero(apart <= mission.radio.range))
        down = frozenset(near).difference(rolls)
        roaming = self.topology.roaming
        self.topology = (
            topology_of(mission, down) if rolls and not roaming else topology_of(mission)
        )
        owed = {}
        for name, roll in rolls.items():
            if self._contact.get(name, (0, 0)) != (step - 1, roll.since) and self._steps:
                rows, topology = np.vstack(self._steps), self.topology
                matters = rows[:, 3] >= mission.schedule.due(step) - topology.remembered
                matters &= roaming or topology.near(topology.names.index(name), rows[:, 1:3])
                # A station takes each step once, so it gets all of a step's rows or none.
                owed[name] = rows[np.isin(rows[:, 0], rows[matters, 0])]
            self._contact[name] = (step, roll.since)
        return {name: rows for name, rows in owed.items() if len(rows)}
