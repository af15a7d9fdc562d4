"""The generalized multicircumcenter algorithm (table I), as one robot runs it in each step.

1. Round 0 is a roll call of the robots in radio range. Each sends a first guess at its path, and
   the past samples that it knows of, so one that has been away catches up.
2. In each iteration it finds its cells of the maximal correlation partition, centres its path on
   them, and sends that to the robots that answered.
3. A robot that has sent its last round keeps that path. At the deadline, all keep theirs.

No robot lets the largest correlation distance in its own cells rise, and the cells cover all the
ground that past samples do not. So H cannot rise.
"""

import math

import numpy as np

from field_estimation.agents.robot import NO_POINTS, Robot, Surroundings
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.design.correlation_distance import CorrelationDistance
from field_estimation.model.design.partition import Partition
from field_estimation.network.agent import Routine
from field_estimation.network.messages import instant
from field_estimation.strategies.trajectories import history
from field_estimation.strategies.trajectories.centring import centre_path
from field_estimation.strategies.trajectories.guess import continue_path
from field_estimation.strategies.trajectories.limits import Limits
from field_estimation.strategies.trajectories.messages import Trajectory

_NO_SAMPLES = np.empty((0, 3))
#: The share of the period that iterations may take after two windows. The rest is for driving.
_PLANNING = 0.15


class TrajectoriesRobot(Robot):
    """Plans its remaining samples with the robots that it hears, and drives to the first."""

    hears = (*Robot.hears, Trajectory)
    says = (*Robot.says, Trajectory)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a robot with no plan."""
        super().__init__(name, mission)
        self._distance = CorrelationDistance(mission.model)
        self._taken = _NO_SAMPLES
        #: The step of its last plan, and the robots that it was made with.
        self._planned: tuple[int, frozenset[str]] | None = None

    def choose(self, here: Surroundings) -> Routine[Array]:
        """Return the path after this step's iterations."""
        mission, step = self.mission, here.step
        if not self.useful:  # it keeps out of the roll call, so the others plan without it
            return here.position
        count = min(self.options["horizon"], mission.schedule.steps - step)
        ages = mission.schedule.period * np.arange(count - 1, -1, -1)
        limits = self._limits(here)
        self._taken = history.merge(step, self._taken, np.array([[*here.position, step]]))
        path = continue_path(self._kept(here), ages, here, self._partition(step, count), limits)

        until = self.now + mission.window
        team = frozenset(here.others)
        budget = self.options["iterations"]
        # Whether a robot has left shows only in the roll call, so round 0 promises one more.
        heard = yield from self._exchange(step, 0, sorted(team), path, 1, until)
        silent = [[*here.others[other], step] for other in sorted(team - heard.keys())]
        told = (message.taken for message in heard.values())
        self._taken = history.merge(step, self._taken, np.reshape(silent, (-1, 3)), *told)
        if self._planned == (step - 1, frozenset(heard)):
            budget = math.ceil(budget / 10)
        self._planned = (step, frozenset(heard))

        partition, paths = self._partition(step, count), {}
        start = mission.schedule.due(step) + 2 * mission.window
        until = max(until, instant(start + _PLANNING * mission.schedule.period))
        for round in range(1, budget + 1):
            paths.update({other: message.path for other, message in heard.items()})
            path = self._iterate(partition, {**paths, self.name: path}, ages, limits)
            peers = [other for other, message in heard.items() if message.remaining]
            heard = yield from self._exchange(step, round, peers, path, budget - round, until)
            if self.now >= until:  # an iteration on stale paths could raise H
                break
        return path

    def _limits(self, here: Surroundings) -> Limits:
        bounds, max_step = self.mission.bounds, self.limits.max_step
        if not self.options["constrained"]:
            return Limits(bounds, bounds, np.inf, None)
        if self._unanchored(here.step):
            return Limits(bounds, bounds, max_step, None)
        return Limits(bounds, here.safe_region, max_step, here.position)

    def _unanchored(self, step: int) -> bool:
        return step == 1 and not self.options["anchors"]

    def _kept(self, here: Surroundings) -> Array:
        """Return what is left of the last plan."""
        if not len(self.path) or not self._planned or self._planned[0] != here.step - 1:
            return NO_POINTS
        return self.path

    def _partition(self, step: int, count: int) -> Partition:
        """Return the partition for a prediction `count` steps from now."""
        taken = _NO_SAMPLES if self._unanchored(step) else self._taken
        ages = self.mission.schedule.period * (step + count - taken[:, 2])
        return Partition(
            self.mission.area, self._distance, self._distance.sites(taken[:, :2], ages)
        )

    def _exchange(
        self, step: int, round: int, peers: list[str], path: Array, remaining: int, until: float
    ) -> Routine[dict[str, Trajectory]]:
        """Send the path, and return the peers' that come in time and make sense."""
        taken = _NO_SAMPLES if round else self._taken
        content = {"path": path, "taken": taken, "remaining": remaining}
        self.send(Trajectory, step, round=round, recipients=tuple(peers), **content)
        if not remaining:
            return {}
        heard = yield from self.gather(Trajectory, step, round, peers, until)
        return {
            other: message
            for other, message in heard.items()
            if message.path.shape == path.shape and np.isfinite(message.path).all()
        }

    def _iterate(
        self, partition: Partition, paths: dict[str, Array], ages: Array, limits: Limits
    ) -> Array:
        names = sorted(paths)  # the same order on every robot, as it settles ties
        sites = self._distance.sites(
            np.vstack([paths[name] for name in names]), np.tile(ages, len(names))
        )
        own = names.index(self.name) * len(ages) + np.arange(len(ages))
        return centre_path(self._distance, sites[own], partition.cells(sites, own), limits)
