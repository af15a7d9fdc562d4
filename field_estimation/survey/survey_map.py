"""The map of a survey, under a model whose missing values are fitted."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid
from field_estimation.mission.mission import Schedule
from field_estimation.model.bins import BinnedStreams
from field_estimation.model.fitting.fit import fit_rows
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.objective import Objective
from field_estimation.model.transform import negative_warnings
from field_estimation.results.answer import Answer, answer_of
from field_estimation.results.doubts import range_warnings, unchecked_warnings
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.snapshot import Snapshot
from field_estimation.results.summary import instant, summarise
from field_estimation.survey.evidence import Evidence
from field_estimation.survey.sensor import streams_of
from field_estimation.survey.strays import clock_warnings, stray_warnings
from field_estimation.wording import counted

#: The paths of a stream have about this many points in all. readings.csv has the rest.
_PATH_POINTS = 30_000


class SurveyMap:
    """A survey, fitted and kriged, in its own frame.

    Attributes:
        readings: If the sensor streams, each robot's rows (t, x, y, value) in order of time.
        rows: What is kriged, as (x, y, t, value, count): the samples or bins, corrected for lag.
        given: The `model` section, before the fit.
        sensor_section: The `sensor` section, with the lag if that was estimated (`lag_estimated`).
        schedule: The mission's, if the samples keep to it.
        time: Of the final map: when the last step was due, or else the last sample's.
    """

    def __init__(
        self,
        name: str,
        survey: Survey,
        area: Area,
        grid: Grid,
        settings: Mapping[str, Any],
        prior: Array,
    ) -> None:
        """Fit the `model` of a mission's `settings`, and condition it on the survey and `prior`."""
        self.name, self.survey, self.area, self.grid = name, survey, area, grid
        self.given = given = settings["model"]
        _check_signs(survey, given.get("transform", "none"))
        self._evidence = evidence = Evidence(survey, settings)
        self.lag_estimated, self.sensor_section = bool(evidence.lag_shown), evidence.sensor_section
        self.sensor, self._prior, bins = evidence.sensor, prior, evidence.bins
        self.objective = Objective.from_section(settings.get("objective", {}))
        self.readings = streams_of(survey) if bins else None
        self.time = 0.0 if survey.times is None else float(survey.times.max())
        self.rows = np.vstack([prior, evidence.rows])
        timed = survey.times is not None and not evidence.bias.steady
        self.fit = fit_rows(self.rows, given, bins.noise_variance if bins else None, timed)
        if self.readings and bins:
            self.schedule = _schedule_kept(survey, settings.get("schedule"))
            self._samples = _last_readings(self.readings, bins, self.schedule)
            last = int(self.time / self.schedule.period + 1e-6) if self.schedule else 0
        else:
            self.schedule, steps = _steps(survey, settings.get("schedule"))
            self._samples, last = _samples_of(survey, steps), int(steps.max())
        self.posterior = self.posterior_of(self.rows)
        if self.schedule and last:
            self.time = self.schedule.due(last)

    def posterior_of(self, rows: Array) -> Posterior:
        """Return the field given some of `rows`."""
        times = None if self.survey.times is None else rows[:, 2]
        return Posterior(self.fit.model, rows[:, :2], rows[:, 3], times, _counts=rows[:, 4])

    @cached_property
    def map_data(self) -> MapData:
        """What the run folder's tables and pictures show."""
        survey, paths = self.survey, {}
        if self.readings:
            stride = -(-len(survey.values) // _PATH_POINTS)
            paths = {name: rows[::stride, :3] for name, rows in self.readings.items()}
        elif survey.times is not None:
            timed = np.column_stack([survey.times, survey.points])
            paths = {name: timed[own] for name, own in survey.rows_by_robot().items()}
        moving = {name: rows for name, rows in paths.items() if np.ptp(rows[:, 1:], axis=0).any()}
        shown = self._samples, moving, moving, self.readings, survey.rejected, self._prior
        return MapData(self.area, np.zeros(2), survey.projection, *shown)

    @property
    def skipped(self) -> Counter[str]:
        """How many rows are in no map, by reason."""
        return self.survey.skipped + Counter(
            {"no reading": int(np.isnan(self.survey.values).sum())}
        )

    @cached_property
    def final(self) -> Snapshot:
        """The map at `time`, given all samples."""
        field = self.posterior.predict(self.grid.points, self.time)
        return Snapshot(1, self.time, self.grid, field, None, self.posterior.parameters.variance)

    @cached_property
    def answer(self) -> Answer:
        """What the map says to the objective."""
        return answer_of(self.objective, self.posterior, self.final, self.map_data)

    @cached_property
    def warnings(self) -> list[str]:
        """What a user should know about this map, in sentences."""
        survey, found = self.survey, []
        screened = Counter(each.reason for each in survey.rejected if np.isfinite(each.x))
        for reason, count in (self.skipped - screened).items():  # which have their own warning
            found.append(f"Skipped {counted(count, 'row')}: {reason}.")
        if not shapely.intersects_xy(self.area.shape, *survey.points.T).any():
            found.append("No sample is inside the area. Check that the two are in one frame.")
        found += stray_warnings(survey) + clock_warnings(survey) + self.answer.warnings
        if self.fit.fitted:
            found += unchecked_warnings(self.rows, self.final)
        found += [*self._evidence.bias.warnings]
        found += range_warnings(
            np.r_[self._prior[:, 3], survey.values], self.final, self.fit.model.transform
        )
        if self.readings:  # whose bins hide a negative reading from the posterior
            found += negative_warnings(self.fit.model.transform, survey.values)
        return [*found, *survey.warnings, *self.fit.warnings, *self.posterior.warnings]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        survey, checked, final = self.survey, self.fit.validation, self.final.map
        own = {
            "value": survey.value_name,
            "samples": len(self._samples.values),
            **self.map_data.reading_counts(self.map_data.reading_count),
            "skipped": dict(self.skipped),
            "cross_validation": checked and {"rmse": checked.rmse, "coverage": checked.coverage},
            **self.answer.summary,
            "fitted": self.fit.fitted,
            **({"lag": self._evidence.lag_shown} if self.lag_estimated else {}),
            **self._evidence.bias.summary,
            **({"prior": len(self._prior)} if len(self._prior) else {}),
            **instant(self.fit.model, self.time),
        }
        section = self.fit.section
        return summarise(own, self.posterior, final, section, survey.projection, self.warnings)


def _check_signs(survey: Survey, transform: str) -> None:
    if transform != "none" and np.any(survey.values < 0) and not np.any(survey.values > 0):
        raise InputError(
            f"model.transform is {transform}, which needs readings of zero or more, but these are "
            f"negative, down to {np.nanmin(survey.values):.3g}. Set model.transform=none."
        )


def _samples_of(survey: Survey, steps: Array) -> Samples:
    times = np.full(len(steps), np.nan) if survey.times is None else survey.times
    robots = [""] * len(steps) if survey.robots is None else list(survey.robots)
    return Samples(steps, robots, times, survey.points, survey.values)


def _schedule_kept(survey: Survey, section: Mapping[str, Any] | None) -> Schedule | None:
    """Return the schedule that a fleet's readings keep to, if any. A real step may end late."""
    if not section or survey.ours != "readings" or survey.times is None:
        return None
    schedule = Schedule(section["steps"], float(section["period"]))
    kept = survey.times.min() > 0 and survey.times.max() < schedule.due(schedule.steps + 1)
    return schedule if kept else None


def _last_readings(
    readings: dict[str, Array], bins: BinnedStreams, schedule: Schedule | None
) -> Samples:
    """Return each robot's last finite reading in each step. With no schedule, a bin is a step."""
    lasts, steps = {}, []
    for (name, own), members in zip(readings.items(), bins.members, strict=True):
        rows, labels = own[members >= 0], members[members >= 0]
        if schedule:
            labels = np.ceil(rows[:, 0] / schedule.period - 1e-9).clip(1, schedule.steps)
        ends = np.flatnonzero(np.diff(labels, append=np.inf))
        lasts[name] = rows[ends]
        steps.append(labels[ends] if schedule else 1 + np.arange(len(ends)))
    found, numbers = Samples.of(lasts), np.concatenate(steps).astype(int)
    order = np.argsort(numbers, kind="stable")
    robots = [found.robots[row] for row in order]
    return Samples(
        numbers[order], robots, found.times[order], found.points[order], found.values[order]
    )


def _steps(survey: Survey, section: Mapping[str, Any] | None) -> tuple[Schedule | None, Array]:
    """Return the schedule that the samples keep to, if any, and the step of each.

    With none, a sample's step is its number among its robot's.
    """
    robots = [""] * len(survey.values) if survey.robots is None else survey.robots
    if section and survey.times is not None and survey.robots is not None:
        schedule = Schedule(section["steps"], float(section["period"]))
        steps = np.floor(survey.times / schedule.period + 1e-6).astype(int)
        distinct = len(set(zip(steps.tolist(), robots, strict=True))) == len(steps)
        if distinct and steps.min() >= 1 and steps.max() <= schedule.steps:
            return schedule, steps
    taken: Counter[str] = Counter()
    numbers = []
    for robot in robots:
        taken[robot] += 1
        numbers.append(taken[robot])
    return None, np.array(numbers)
