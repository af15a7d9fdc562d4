"""What a run shows of the algorithm to someone who overhears its messages."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from field_estimation.geometry import Array, convex
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.model.design.correlation_distance import CorrelationDistance
from field_estimation.model.design.partition import LATTICE_POINTS, Partition, lattice
from field_estimation.model.kriging.factor import factorise, whiten
from field_estimation.network.messages import Message, Sample
from field_estimation.strategies.trajectories.messages import Trajectory


@dataclass(frozen=True, eq=False)
class Planning:
    """One step's iterations.

    Attributes:
        robots: Those that took part.
        iterates: Their paths, shape (iterations + 1, robots, waypoints, 2).
        taken: The samples that the plan builds on.
    """

    mission: Mission
    step: int
    robots: list[str]
    iterates: Array
    taken: list[Sample]

    @cached_property
    def partition(self) -> Partition:
        """The partition at the plan's last step, with the samples taken as its fixed sites."""
        return _partition(self.mission, self.taken, self.step + self.iterates.shape[2])

    def sites(self, iteration: int) -> Array:
        """Return an iterate's sites, robot by robot."""
        ages = self.mission.schedule.period * np.arange(self.iterates.shape[2])[::-1]
        points = self.iterates[iteration].reshape(-1, 2)
        return self.partition.distance.sites(points, np.tile(ages, len(self.robots)))

    @cached_property
    def levels(self) -> Array:
        """H of each iterate."""
        return np.array([self.partition.covering(self.sites(j)) for j in range(len(self.iterates))])

    @property
    def rise(self) -> float:
        """The most that H rose in one iteration."""
        return float(np.diff(self.levels).max(initial=0.0))

    @property
    def excess(self) -> float:
        """The most by which an iterate broke max_step or left the bounds, in metres."""
        paths, points = self.iterates, self.iterates.reshape(-1, 2)
        strays = np.hypot(*(convex.project(self.mission.bounds, points) - points).T).max()
        if not self.mission.options["constrained"]:
            return float(strays)
        if self.taken:
            latest = {s.sender: (s.x, s.y) for s in self.taken}
            paths = np.insert(paths, 0, [latest[robot] for robot in self.robots], axis=2)
        longest = np.linalg.norm(np.diff(paths, axis=2), axis=-1).max(initial=0.0)
        return float(max(strays, longest - self.mission.robots.max_step))


class Trace:
    """A mission, run on the local engine."""

    def __init__(self, mission: Mission) -> None:
        """Run it."""
        self.mission = mission
        self._paths: dict[int, dict[str, list[Array]]] = defaultdict(lambda: defaultdict(list))
        self.samples = LocalEngine(mission, self._overhear).run().samples
        self._final = _partition(mission, self.samples, mission.schedule.steps)
        #: H of the samples that were really taken, at the last step.
        self.final_level = self._final.covering(np.empty((0, 3)))

    def _overhear(self, message: Message) -> None:
        if isinstance(message, Trajectory):
            self._paths[message.step][message.sender].append(message.path)

    def variance_level(self, power: float) -> float:
        """Return -log(1 - M / g0) / (2 power), which grows with M and tends to H as `power` grows.

        M is the last map's largest simple-kriging variance, with correlations raised to `power`
        (section IV). It is sought on a lattice, and at the cells' corners, where it peaks.
        """
        area, model, schedule = self.mission.area, self.mission.model, self.mission.schedule
        sites = self._final.fixed
        cells = Partition(area, self._final.distance).cells(sites, range(len(sites)))
        points = np.vstack([lattice(area, LATTICE_POINTS), *cells])
        rows = np.array([(s.x, s.y, schedule.due(s.step)) for s in self.samples])
        c = model.correlation(rows, np.insert(points, 2, schedule.due(schedule.steps), axis=1))
        L, _ = factorise(model.correlation(rows, rows) ** power, model.nugget)
        most = c.max(axis=0)  # taken out of c, whose powers would underflow
        explained = np.sum(whiten(L, (c / most) ** power) ** 2, axis=0)
        return float(np.max(-np.log(most) - np.log(explained) / (2 * power)))

    def plannings(self) -> list[Planning]:
        """Return the iterations of each step. A robot that stopped early keeps its last path."""
        found = []
        for step, paths in sorted(self._paths.items()):
            robots = [name for name in self.mission.robots.names if name in paths]
            rounds = range(max(map(len, paths.values())))
            iterates = [[paths[name][: j + 1][-1] for name in robots] for j in rounds]
            anchored = step > 1 or self.mission.options["anchors"]
            taken = [sample for sample in self.samples if anchored and sample.step <= step]
            found.append(Planning(self.mission, step, robots, np.array(iterates), taken))
        return found


def _partition(mission: Mission, samples: list[Sample], step: int) -> Partition:
    rows = np.reshape([(s.x, s.y, step - s.step) for s in samples], (-1, 3))
    distance = CorrelationDistance(mission.model)
    sites = distance.sites(rows[:, :2], rows[:, 2] * mission.schedule.period)
    return Partition(mission.area, distance, sites)
