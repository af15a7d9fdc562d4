"""Predicting how sure a mission's map will be, by flying it in simulation on a stand-in field.

Given the model, the kriging variance sigma^2 phi depends on where and when samples are taken, and
not on what they read. So a draw from the model serves as well as the true field.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from field_estimation.geometry import Array, polyline
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.mission import Mission
from field_estimation.results.fleet_view import paths
from field_estimation.results.record import Record
from field_estimation.results.result import Result
from field_estimation.simulation.fields.true_field import STAND_IN

#: The forecast is worked out at this many steps, and round the one that meets the target.
_STEPS = 20


@dataclass(frozen=True)
class StepForecast:
    """The standard deviation after a step: the root of its mean square, and the worst."""

    step: int
    mean: float
    worst: float


def rehearse(mission: Mission, on_step: Callable[[int], None] | None = None) -> "Forecast":
    """Fly a mission as if its model, or the first guess at it, were right."""
    field = {"kind": STAND_IN, "noise_variance": mission.model.noise_variance}
    target = 0.0 if _is_relative(mission) else mission.schedule.target_deviation
    staged = replace(
        mission,
        document={**mission.document, "field": field},
        schedule=replace(mission.schedule, target_deviation=target),
        model=replace(mission.model, stationary=True),
        unknown=frozenset(),
    )
    return Forecast(mission, LocalEngine(staged).run(on_step))


def _is_relative(mission: Mission) -> bool:
    """Return whether the variance is guessed or transformed, and so not in the readings' unit."""
    return "variance" in mission.unknown or mission.model.transform != "none"


class Forecast:
    """What a rehearsal says of a mission.

    Attributes:
        relative: Whether deviations are shares of the field's own, for want of its unit.
        target: The deviation to be met, or 0.
    """

    def __init__(self, mission: Mission, record: Record) -> None:
        """Wrap the record of a rehearsal of `mission`."""
        self.mission, self.record = mission, record
        self.relative = _is_relative(mission)
        self.target = record.mission.schedule.target_deviation
        self._result = Result(record)
        self._by_step: dict[int, StepForecast] = {}

    def deviation(self, step: int) -> Array:
        """Return the standard deviation at each of the map's pixels, after a step."""
        mission, posterior = self.mission, self._result.posterior_at(step)
        phi = posterior.predict(mission.grid.points, mission.schedule.due(step))
        variance = 1.0 if self.relative else mission.model.variance
        return np.sqrt(variance * phi.conditional_variance)

    def after(self, step: int) -> StepForecast:
        """Return the deviations after a step."""
        if step not in self._by_step:
            deviation = self.deviation(step)
            mean = float(np.sqrt(np.mean(deviation**2)))
            self._by_step[step] = StepForecast(step, mean, float(deviation.max()))
        return self._by_step[step]

    def by_step(self, most: int = _STEPS) -> list[StepForecast]:
        """Return the deviations after at most `most` evenly spaced steps, the last among them."""
        last = self.record.last_step
        steps = np.unique(np.ceil(np.arange(1, most + 1) * last / most).astype(int))
        return [self.after(step) for step in steps.tolist()]

    @cached_property
    def target_step(self) -> int | None:
        """The first step after which the worst deviation is within the target, if there is one."""
        missed = 0
        for deviations in self.by_step() if self.target else ():
            if deviations.worst <= self.target:
                between = range(missed + 1, deviations.step + 1)
                return next(step for step in between if self.after(step).worst <= self.target)
            missed = deviations.step
        return None

    @cached_property
    def distances(self) -> dict[str, float]:
        """The metres that each robot drives."""
        return {robot: polyline.length(rows[:, 1:]) for robot, rows in paths(self.record).items()}

    @property
    def caveats(self) -> list[str]:
        """What the forecast rests on, beyond a model that the mission gives in full."""
        model, unknown, caveats = self.mission.model, self.mission.unknown, []
        guesses = {
            "space.kernel": f"a {model.space.name} kernel",
            "space.length": f"a length of {model.space.length:.3g} m",
            "time.kernel": model.time and f"a {model.time.name} kernel in time",
            "time.length": model.time and f"a drift over {model.time.length:.3g} s",
            "noise_variance": f"noise of {model.nugget**0.5:.0%} of the field's deviation",
        }
        if guessed := [text for key, text in guesses.items() if text and key in unknown]:
            caveats.append(
                f"This rests on a guess, not on any data: {', '.join(guessed)}. A rougher field "
                "leaves more doubt. Try others with --set, or `map` a pilot survey for a model."
            )
        if self.relative:
            reason = "model.variance is not given"
            if "variance" not in unknown:
                reason = f"model.transform is {model.transform}"
            caveats.append(
                f"{reason}, so deviations are shares of the field's own"
                + ", and the target cannot be judged" * bool(self.mission.schedule.target_deviation)
                + "."
            )
        elif model.variance_dof is not None:
            caveats.append(
                f"The variance is uncertain, and is taken as {model.variance:g}. Deviations scale "
                "with the root of the variance that the fleet finds."
            )
        return caveats
