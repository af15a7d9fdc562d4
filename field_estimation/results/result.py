"""The map and the scores of a run, worked out from its record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.mission.model import check_partial
from field_estimation.model.bins import BinnedStreams, bin_streams
from field_estimation.model.fitting.fit import Fit, fit_rows
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.model.thinning import most_telling
from field_estimation.model.transform import negative_warnings
from field_estimation.navigation.homing import HOME
from field_estimation.results import fleet_view
from field_estimation.results.answer import Answer, answer_of
from field_estimation.results.bias import debias
from field_estimation.results.doubts import range_warnings, unchecked_warnings
from field_estimation.results.failures import reading_warnings
from field_estimation.results.obstacles import findings
from field_estimation.results.record import Record
from field_estimation.results.screening import screen
from field_estimation.results.snapshot import Snapshot
from field_estimation.results.summary import instant, summarise
from field_estimation.simulation.fields.true_field import Field, field_warnings, true_field
from field_estimation.wording import counted

#: The score is exact up to these sizes, and is taken on an even subset of steps or pixels beyond.
_SCORE_STEPS, _SCORE_PIXELS = 50, 2500
#: A pixel costs the square of the number of samples. Past this in all, steps share out the pixels.
_SCORE_OPERATIONS = 6e10
#: A relative residual of JOR above this is worth a warning.
_LOOSE = 0.1


class Result:
    """A finished or interrupted run. Its maps are made from all samples at once, not from tiles."""

    def __init__(self, record: Record, warnings: Sequence[str] = ()) -> None:
        """Wrap a record that holds at least one sample, and any `warnings` about it."""
        self.record, self.mission, self.objective = record, record.mission, record.mission.objective
        shown, mission = fleet_view.map_data_of(record), self.mission
        found = screen(shown.source, mission.sensor.screened)
        source = shown.source.take(found.kept)
        #: What the run folder's tables and pictures show.
        self.map_data = replace(shown, rejected=found.rejected)
        setting = mission.document.get("sensor", {}).get("bias")
        self._bias = debias(source, setting, self.given, mission.robots.names)
        values = np.zeros(len(found.kept))
        values[found.kept] = source.values - self._bias.taken_off
        #: The finite readings that are in the map.
        self._values = values[found.kept & np.isfinite(values)]
        self._warnings = [*warnings, *found.warnings, *self._bias.warnings]
        rows = np.reshape([(s.x, s.y, s.t, s.value, s.step, 1.0) for s in record.samples], (-1, 6))
        self.bins: BinnedStreams | None = None
        if streams := [*record.readings.values()]:
            cuts = np.cumsum([len(own) for own in streams[:-1]], dtype=int)
            parts = zip(streams, np.split(values, cuts), np.split(found.kept, cuts), strict=True)
            streams = [np.column_stack([own[:, :3], read])[kept] for own, read, kept in parts]
            self.bins = bins = bin_streams(streams, mission.sensor.lag, self.given)
            rows = np.insert(bins.rows, 4, self.steps_of(bins.ends), axis=1)
        else:
            read = np.flatnonzero(np.isfinite(rows[:, 3]))
            rows[read, 3] = values
            rows = np.delete(rows, read[~found.kept], axis=0)
        #: Rows (x, y, t, value, step, count) that the maps are made from: the prior's, of step 0,
        #: and the samples or else the bins.
        self._rows = np.vstack([np.insert(mission.prior.rows, 4, 0, axis=1), rows])

    def steps_of(self, times: Array) -> Array:
        """Return the step in whose map each reading is first. The last map has all."""
        steps = np.ceil(times / self.mission.schedule.period - 1e-6)
        return np.minimum(steps, self.record.last_step).astype(int)

    def sizes_at(self, steps: Array) -> Array:
        """Return how many samples or bins the map of each step is made from."""
        return np.searchsorted(np.sort(self._rows[:, 4]), steps, "right")

    @cached_property
    def field(self) -> Field | None:
        """The truth, where the mission simulates one."""
        return true_field(self.mission) if "field" in self.mission.document else None

    @cached_property
    def fit(self) -> Fit | None:
        """What the mission's model leaves out, fitted to all samples as `map` would.

        It ignores what the stations learned, so that every strategy is judged alike.
        """
        return self._checked if self.mission.unknown else None

    @cached_property
    def _checked(self) -> Fit | None:
        """The model, fitted if it is not whole, and cross-validated either way."""
        mission, rows = self.mission, self._rows
        if not np.isfinite(rows[:, 3]).any():
            return None
        given = check_partial(mission.document.get("model"))
        noise, timed = self.bins.noise_variance if self.bins else None, not self._bias.steady
        return fit_rows(np.delete(rows, 4, axis=1), given, noise, timed, mission.model.origin)

    @property
    def model(self) -> Model:
        """The model of every map here."""
        return self.fit.model if self.fit else self.mission.model

    @property
    def target_met(self) -> bool:
        """Whether the map is as sure as the mission's target asks, and not by a guess."""
        target = self.mission.schedule.target_deviation
        return bool(not self._guessed and self.final.map.variance.max() <= target**2)

    @property
    def _guessed(self) -> bool:
        return bool(self.mission.unknown and not (self.fit and self.fit.validation))

    @property
    def given(self) -> dict[str, Any]:
        """The `model` section as the mission has it."""
        return self.mission.document.get("model", {})

    def posterior_at(self, step: int, most: int | None = None) -> Posterior:
        """Return the field given the samples up to a step, or the `most` telling of them."""
        rows = self._rows[self._rows[:, 4] <= step]
        if most is not None:
            time = self.mission.schedule.due(step)
            rows = rows[most_telling(self.model, rows[:, :3], time, most)]
        return Posterior(self.model, rows[:, :2], rows[:, 3], rows[:, 2], _counts=rows[:, 5])

    @cached_property
    def posterior(self) -> Posterior:
        """The field given every sample, in the working frame."""
        return self.posterior_at(self.record.last_step)

    def snapshot(self, step: int, grid: Grid | None = None, most: int | None = None) -> Snapshot:
        """Return the map as it stood at a step, on the mission's grid or another.

        Before the last step, it rests on at most `most` samples.
        """
        grid, time = grid or self.mission.grid, self.mission.schedule.due(step)
        ended = step >= self.record.last_step
        posterior = self.posterior if ended else self.posterior_at(step, most)
        truth = self.field.on_grid(grid.x, grid.y, time)[grid.inside] if self.field else None
        prediction = posterior.predict(grid.points, time)
        return Snapshot(step, time, grid, prediction, truth, posterior.parameters.variance)

    @property
    def usable(self) -> int:
        """How many readings are in the map."""
        return len(self._values)

    @cached_property
    def final(self) -> Snapshot:
        """The map at the last step."""
        return self.snapshot(self.record.last_step)

    @cached_property
    def answer(self) -> Answer:
        """What the last map says to the objective. With no reading it says nothing."""
        if not self.usable:
            return Answer(self.objective)
        found = answer_of(self.objective, self.posterior, self.final, self.map_data, self.field)
        return replace(found, guessed=self._guessed)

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
        if self.model.time is None:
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
        warnings = [*self._warnings, *self.mission.notes, *self._model_warnings()]
        warnings += self.posterior.warnings + self.answer.warnings
        if not self.usable:
            warnings.insert(
                0, "No sample has a reading, so the map shows nothing. Check the sensors."
            )
        warnings += reading_warnings(self.record) + self._not_home()
        steps, target = self.mission.schedule.steps, self.mission.schedule.target_deviation
        if target and not self.target_met:
            warnings.append(f"The map does not meet schedule.target_deviation, {target:g}.")
        if self.record.last_step < steps and not self.record.target_met:
            warnings.append(f"The samples end at step {self.record.last_step} of {steps}.")
        unsolved = {step for (step, _), a in self.record.estimates.items() if a.residual > _LOOSE}
        if unsolved:
            warnings.append(
                f"In {counted(len(unsolved), 'step')} JOR ran out of rounds, so the stations' live "
                "estimate was rough. This map does not rest on it. More model.noise_variance would "
                "help."
            )
        return warnings

    def _model_warnings(self) -> list[str]:
        warnings = [*self._checked.warnings] if self._checked else []
        if self.fit:
            warnings += unchecked_warnings(self._rows, self.final)
            warnings += range_warnings(
                np.r_[self.mission.prior.rows[:, 3], self._values], self.final, self.model.transform
            )
        if self.bins:  # which hide a negative reading from the posterior
            warnings += negative_warnings(self.model.transform, self._values)
        if self.field:
            warnings += field_warnings(self.mission)
        return warnings

    def _obstacles(self) -> list[dict[str, Any]]:
        return [
            {
                "low": (each.points.min(axis=0) + self.mission.origin).tolist(),
                "high": (each.points.max(axis=0) + self.mission.origin).tolist(),
                "first_step": each.first_step,
                "last_step": each.last_step,
            }
            for each in findings(self.record)
        ]

    def _not_home(self) -> list[str]:
        robots, last = self.mission.robots, self.record.last_step
        if not robots.return_to_start:
            return []
        starts = dict(zip(robots.names, robots.starts, strict=True))
        paths = self.map_data.paths  # as a sample lies at the sensor
        ends = {s.sender: paths[s.sender][-1, 1:] for s in self.record.samples if s.step == last}
        gaps = {name: float(np.hypot(*(starts[name] - end))) for name, end in ends.items()}
        return [
            f"{name} ended {gap:.3g} m from its start."
            for name, gap in gaps.items()
            if gap > HOME * robots.max_step
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        record, mission, final = self.record, self.mission, self.final
        traffic, values = record.traffic(), self.map_data.samples.values
        errors = {"rmse": final.rmse, "coverage": final.coverage} if self.field else {}
        if (onboard := self.onboard_rmse) is not None:
            errors["onboard_rmse"] = onboard
        own = {
            "strategy": mission.strategy,
            "engine": record.engine,
            "steps": record.last_step,
            "samples": len(values),
            "unread": int(np.sum(~np.isfinite(values))),
            **self.map_data.reading_counts(self.usable),
            **({"rejected": len(self.map_data.rejected)} if self.map_data.rejected else {}),
            "score": self.score,
            **errors,
            **self._bias.summary,
            **({"prior": len(mission.prior.rows)} if len(mission.prior.rows) else {}),
            **instant(self.model, final.time),
            **self.answer.summary,
            **({"target_met": self.target_met} if mission.schedule.target_deviation else {}),
            **({"obstacles": found} if (found := self._obstacles()) else {}),
            "rounds_per_step": float(np.mean(list(record.rounds().values()) or [0])),
            "messages": sum(messages for messages, _ in traffic.values()),
            "bytes": sum(payload for _, payload in traffic.values()),
            **({"fitted": self.fit.fitted} if self.fit else {}),
        }
        section = self.fit.section if self.fit else self.given
        return summarise(own, self.posterior, final.map, section, mission.projection, self.warnings)
