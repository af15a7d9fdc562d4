"""The map of a survey, under a model whose missing values are fitted."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from field_estimation.formats.tables.survey import Survey
from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid
from field_estimation.mission.mission import Schedule
from field_estimation.model.fitting.fit import fit
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.results.map_data import MapData, Samples
from field_estimation.results.snapshot import Snapshot
from field_estimation.results.summary import summarise
from field_estimation.survey.outliers import outlier_warnings
from field_estimation.wording import counted


class SurveyMap:
    """A survey, fitted and kriged, in its own frame.

    Attributes:
        schedule: The mission's, if the samples keep to it.
        time: Of the final map: when the last step was due, or else the last sample's.
    """

    def __init__(
        self, name: str, survey: Survey, area: Area, grid: Grid, settings: Mapping[str, Any]
    ) -> None:
        """Fit the `model` of a mission's `settings`, and condition it on the survey."""
        self.name, self.survey, self.area, self.grid = name, survey, area, grid
        self.fit = fit(survey.points, survey.values, survey.times, settings["model"])
        self.posterior = Posterior(self.fit.model, survey.points, survey.values, survey.times)
        self.schedule, self._steps = _steps(survey, settings.get("schedule"))
        self.time = 0.0 if survey.times is None else float(survey.times.max())
        if self.schedule:
            self.time = self.schedule.due(int(self._steps.max()))

    @cached_property
    def map_data(self) -> MapData:
        """What the run folder's tables and pictures show."""
        survey, count = self.survey, len(self.survey.values)
        times = np.full(count, np.nan) if survey.times is None else survey.times
        robots = [""] * count if survey.robots is None else list(survey.robots)
        # The survey says which samples make a path, so it is asked with their times alongside.
        timed = replace(survey, points=np.column_stack([times, survey.points]))
        paths = {} if survey.times is None else timed.paths()
        moving = {name: rows for name, rows in paths.items() if np.ptp(rows[:, 1:], axis=0).any()}
        samples = Samples(self._steps, robots, times, survey.points, survey.values)
        return MapData(self.area, np.zeros(2), survey.projection, samples, moving, moving)

    @cached_property
    def final(self) -> Snapshot:
        """The map at `time`, given all samples."""
        field = self.posterior.predict(self.grid.points, self.time)
        return Snapshot(1, self.time, self.grid, field, None, self.posterior.parameters.variance)

    @cached_property
    def warnings(self) -> list[str]:
        """What a user should know about this map, in sentences."""
        survey, found = self.survey, []
        for reason, count in survey.skipped.items():
            found.append(f"Skipped {counted(count, 'row')}: {reason}.")
        if not shapely.intersects_xy(self.area.shape, *survey.points.T).any():
            found.append("No sample is inside the area. Check that the two are in one frame.")
        found += outlier_warnings(survey)
        return [*found, *survey.warnings, *self.fit.warnings, *self.posterior.warnings]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        survey, checked, final = self.survey, self.fit.validation, self.final.map
        own = {
            "value": survey.value_name,
            "samples": len(survey.values),
            "skipped": dict(survey.skipped),
            "cross_validation": checked and {"rmse": checked.rmse, "coverage": checked.coverage},
            "fitted": self.fit.fitted,
        }
        section = self.fit.section
        return summarise(own, self.posterior, final, section, survey.projection, self.warnings)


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
