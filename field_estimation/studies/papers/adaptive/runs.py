"""The experiment of section 5.2, and what is measured of each run."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.model.kriging.factor import factorise, whiten
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.trend import Basis
from field_estimation.network.messages import Consensus, Jor, Message, Plan
from field_estimation.registry import load_mission
from field_estimation.simulation.sensors import Sensors
from field_estimation.strategies.gradient.messages import Broadcast
from field_estimation.strategies.gradient.station import FIRST_ROUND

_FAULTS = (("robot_7", 10), ("robot_6", 15))
_SETTING = {
    "seed": 1,
    "area": {"polygon": [[1, 1], [2, 1], [2, 2], [1, 2]]},
    "robots": {"max_step": 0.2, "separation": 0.02, "motion": "ideal"},
    "model": {
        "space": {"kernel": "exponential", "length": 2.5, "taper": 0.25},
        "time": {"kernel": "exponential", "length": 69.0, "taper": 6.9},
        "variance": 0.1,
        "variance_dof": 20,
        "noise_variance": 0.0,
        "trend": "linear",
        "trend_variance": 10.0,
    },
    "map": {"resolution": 0.05},
}


@dataclass(frozen=True)
class Case:
    """A run to make. With `drawn_trend` the field's trend is drawn from its prior, and not zero."""

    strategy: dict[str, Any]
    steps: int
    stations: int = 1
    robots: int = 8
    drawn_trend: bool = False

    def mission(self) -> Mission:
        """Return the paper's mission, with this case's sizes."""
        faults = [
            {"target": name, "event": "stop", "after_step": step}
            for name, step in _FAULTS
            if step < self.steps
        ]
        counts = {"robots.count": self.robots, "stations.count": self.stations}
        own = {"schedule": {"steps": self.steps, "period": 1.0}, "strategy": self.strategy}
        return load_mission("gradient", {**_SETTING, **counts, **own, "faults": faults})


def prior_mean_sensors(mission: Mission) -> Sensors:
    """Return sensors in the paper's field, whose beta and sigma^2 are at their prior means."""
    model = mission.model
    assert model.variance_dof is not None
    variance = model.variance * model.variance_dof / (model.variance_dof - 2)
    fixed = replace(model, variance=variance, variance_dof=None, trend_variance=None)
    return Sensors(replace(mission, model=fixed))


class _PaperEngine(LocalEngine):
    def __init__(self, mission: Mission, tap: Callable[[Message], None]) -> None:
        super().__init__(mission, tap)
        self._sensors = prior_mean_sensors(mission)


@dataclass(frozen=True)
class Run:
    """What a case gave.

    Attributes:
        case: The case.
        samples: Rows (x, y, t, value, robot).
        variances: For each k, the paper's A: the variance given steps 1 to k, averaged over the
            area and the mission.
        conditional: The same of the conditional variance phi, which ignores the readings.
        costs: The rounds, messages and bytes with which stations plan a step, without the estimate
            for the live map. As in section 5.1, each directed channel carries its own copy.
    """

    case: Case
    samples: Array
    variances: Array
    conditional: Array
    costs: dict[str, float]

    def posterior(self) -> Posterior:
        """Return the field given all samples."""
        model, samples = self.case.mission().model, self.samples
        return Posterior(model, samples[:, :2], samples[:, 3], samples[:, 2])


def run(case: Case) -> Run:
    """Run a case on the local engine."""
    mission = case.mission()
    rounds: Counter[str] = Counter()
    sizes: list[int] = []

    def count(message: Message) -> None:
        if isinstance(message, Plan | Broadcast) or (
            isinstance(message, Jor | Consensus) and message.round >= FIRST_ROUND
        ):
            rounds[message.sender] += 1
            sizes.extend(replace(message, recipients=(to,)).size for to in message.recipients)

    record = (LocalEngine if case.drawn_trend else _PaperEngine)(mission, count).run()
    number = mission.robots.names.index
    samples = np.array([(s.x, s.y, s.t, s.value, number(s.sender)) for s in record.samples])
    totals = {
        "rounds": max(rounds.values(), default=0),
        "messages": len(sizes),
        "bytes": sum(sizes),
    }
    costs = {key: total / (case.steps - 1) for key, total in totals.items()}
    return Run(case, samples, *_variances(mission, samples), costs)


def _variances(mission: Mission, samples: Array) -> tuple[Array, Array]:
    """Return A for each k, and its conditional part.

    Samples are in order of time, so the posterior of each k whitens the first rows of one matrix.
    """
    model, times = mission.model, mission.schedule.times(1, mission.schedule.steps)
    rows = np.array([(*point, time) for time in times for point in mission.grid.points])
    basis = Basis.around(model.trend, mission.area.corners)
    L, _ = factorise(model.correlation(samples, samples), model.nugget)
    V = whiten(L, model.correlation(samples, rows))
    W = whiten(L, np.column_stack([basis(samples), samples[:, 3] - model.mean]))
    explained, variances, phis = np.cumsum(np.mean(V * V, axis=1)), [], []
    for count in np.searchsorted(samples[:, 2], times, side="right"):
        parameters = Parameters.from_root(model, basis, W[:count], count)
        trend = (basis(rows) - V[:count].T @ W[:count, :-1]) @ parameters.spread
        phis.append(1 - explained[count - 1] + np.sum(trend * trend) / len(rows))
        variances.append(parameters.variance * phis[-1])
    return np.array(variances), np.array(phis)
