"""The map and the scores of a run, worked out from its record."""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.model.posterior import Posterior, Prediction
from field_estimation.results.record import Record
from field_estimation.world.fields import Field, true_field

FORMAT = 1
#: The score is exact up to these sizes, and is taken on an even subset of steps or pixels beyond.
_SCORE_STEPS, _SCORE_PIXELS = 50, 2500
#: A pixel costs the square of the number of samples. Past this in all, steps share out the pixels.
_SCORE_OPERATIONS = 6e10
#: A relative residual of JOR above this is worth a warning.
_LOOSE = 0.1


@dataclass(frozen=True)
class Snapshot:
    """The map at one step, given the samples up to it, and the truth if known, at `grid.points`."""

    step: int
    grid: Grid
    map: Prediction
    truth: Array | None
    variance_scale: float

    @property
    def rmse(self) -> float | None:
        """The root mean square error of the mean."""
        if self.truth is None:
            return None
        return float(np.sqrt(np.mean((self.map.mean - self.truth) ** 2)))

    @property
    def predicted_error(self) -> float:
        """The RMSE that the map expects of itself: the root of its mean variance."""
        return float(np.sqrt(self.map.variance.mean()))

    @property
    def coverage(self) -> float | None:
        """The share of pixels whose 95% interval holds the truth."""
        if self.truth is None:
            return None
        low, high = self.map.interval()
        return float(np.mean((low <= self.truth) & (self.truth <= high)))


class Result:
    """A finished or interrupted run. Its maps are made from all samples at once, not from tiles."""

    def __init__(self, record: Record) -> None:
        """Wrap a record that holds at least one sample."""
        self.record, self.mission = record, record.mission
        rows = [(s.x, s.y, s.t, s.value, s.step) for s in record.samples]
        self._rows = np.reshape(rows, (-1, 5))

    @cached_property
    def field(self) -> Field | None:
        """The truth, where the mission simulates one."""
        return true_field(self.mission) if "field" in self.mission.document else None

    def _posterior_at(self, step: int) -> Posterior:
        rows = self._rows[self._rows[:, 4] <= step]
        return Posterior(self.mission.model, rows[:, :2], rows[:, 3], rows[:, 2])

    @cached_property
    def posterior(self) -> Posterior:
        """The field given every sample, in the working frame."""
        return self._posterior_at(self.record.last_step)

    def snapshot(self, step: int, grid: Grid | None = None) -> Snapshot:
        """Return the map as it stood at a step, on the mission's grid or another."""
        grid, time = grid or self.mission.grid, self.mission.schedule.due(step)
        posterior = self.posterior if step >= self.record.last_step else self._posterior_at(step)
        truth = self.field.on_grid(grid.x, grid.y, time)[grid.inside] if self.field else None
        prediction = posterior.predict(grid.points, time)
        return Snapshot(step, grid, prediction, truth, posterior.parameters.variance)

    @property
    def usable(self) -> int:
        """How many samples have a finite reading, and so are in the map."""
        return len(self._rows) - self.posterior.skipped

    @cached_property
    def final(self) -> Snapshot:
        """The map at the last step."""
        return self.snapshot(self.record.last_step)

    @property
    def onboard_rmse(self) -> float | None:
        """The error of the robots' own latest maps: the root mean square over robots and pixels."""
        maps, final = sorted(self.record.onboard_maps.items()), self.final
        if not maps or final.truth is None:
            return None
        errors = (own.at(self.mission.model, final.grid.points) - final.truth for _, own in maps)
        return float(np.sqrt(np.mean([np.mean(error**2) for error in errors])))

    @cached_property
    def score(self) -> float:
        """The conditional variance phi given all samples, averaged over the area and the steps."""
        mission, last = self.mission, self.record.last_step
        if mission.model.time is None:
            return float(self.final.map.conditional_variance.mean())
        coarse = np.sqrt(mission.area.shape.area / _SCORE_PIXELS)
        points = mission.area.grid(max(mission.grid.resolution, coarse)).points
        times = np.linspace(1, last, min(last, _SCORE_STEPS)) * mission.schedule.period
        cost = len(self._rows) ** 2 * len(points) * len(times)
        parts = int(np.clip(np.ceil(cost / _SCORE_OPERATIONS), 1, len(points)))
        shares = np.array_split(np.random.default_rng(0).permutation(points), parts)
        maps = (self.posterior.predict(share, time) for time, share in zip(times, cycle(shares)))
        return float(np.mean([each.conditional_variance.mean() for each in maps]))

    @property
    def warnings(self) -> list[str]:
        """What a user should know about this run, in sentences."""
        warnings, steps = list(self.posterior.warnings), self.mission.schedule.steps
        if self.record.last_step < steps:
            warnings.append(f"The samples end at step {self.record.last_step} of {steps}.")
        unsolved = {step for (step, _), a in self.record.agreements.items() if a.residual > _LOOSE}
        if unsolved:
            warnings.append(
                f"In {len(unsolved)} steps JOR ran out of rounds, so the stations' live estimate "
                "was rough. This map does not rest on it. More model.noise_variance would help."
            )
        return warnings

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        record, final, traffic = self.record, self.final, self.record.traffic()
        errors = {"rmse": final.rmse, "coverage": final.coverage} if self.field else {}
        if (onboard := self.onboard_rmse) is not None:
            errors["onboard_rmse"] = onboard
        model = {**self.mission.document["model"]}
        if self.posterior.noise_variance > model["noise_variance"] * (1 + 1e-9):
            model["noise_variance"] = self.posterior.noise_variance
        return {
            "format": FORMAT,
            "strategy": self.mission.strategy,
            "engine": record.engine,
            "steps": record.last_step,
            "samples": len(self._rows),
            "mean_variance": float(final.map.variance.mean()),
            "max_variance": float(final.map.variance.max()),
            "score": self.score,
            **errors,
            "variance_scale": self.posterior.parameters.variance,
            "rounds_per_step": float(np.mean(list(record.rounds().values()) or [0])),
            "messages": sum(messages for messages, _ in traffic.values()),
            "bytes": sum(payload for _, payload in traffic.values()),
            "model": model,
            "warnings": self.warnings,
        }
