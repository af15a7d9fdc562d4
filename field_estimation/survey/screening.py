"""Screening a survey before it is mapped, as `sensor.outliers` asks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.geometry import Array
from field_estimation.model.section import left_out
from field_estimation.results.screening import screen
from field_estimation.survey.frozen import frozen_fixes, stuck_readings
from field_estimation.survey.sensor import finely_timed

#: With fewer different readings than this, a gap between them says nothing.
_LEVELS = 20


def rejects(survey: Survey, settings: Mapping[str, Any], own: Mapping[str, Any]) -> bool:
    """Return whether suspect readings are left out. `own` is the mission that came with them.

    Unless asked, a given model keeps them all. So do run folders, fleets' bags and robots' logs.
    """
    source = "" if survey.sources is None else survey.sources[0]
    is_log = survey.ours and source not in ("samples.csv", READINGS)
    default = "keep" if own or is_log or not left_out(settings["model"]) else "reject"
    default = own.get("sensor", {}).get("outliers", default)
    return bool(settings.get("sensor", {}).get("outliers", default) == "reject")


def screened(survey: Survey, reject: bool) -> Survey:
    """Return the survey with a warning on its suspect readings, and without them if `reject`."""
    flags = np.full(len(survey.values), "", object) if survey.flags is None else survey.flags
    timed = finely_timed(survey)
    for reason, find in (("frozen position", frozen_fixes), ("stuck reading", stuck_readings)):
        flags = np.where(find(timed) & (flags == ""), reason, flags)
    found = screen(replace(survey, flags=flags), reject)
    if not np.isfinite(survey.values[found.kept]).any():
        raise InputError(f"No reading is left to map. {found.warnings[0]}")
    return replace(
        survey.take(found.kept),
        rejected=[*survey.rejected, *found.rejected],
        warnings=[*found.warnings, *_plateau_warnings(survey.values[found.kept]), *survey.warnings],
    )


def _plateau_warnings(values: Array) -> list[str]:
    """Name a repeated value far from all others. It may be a hot spot or a sensor with no echo."""
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(levels) < _LEVELS:
        return []
    return [
        f"{counts[end]:,} readings are exactly {levels[end]:g}, and the nearest other is "
        f"{levels[nearest]:g}. They are mapped as real. If the sensor gives that when it fails, "
        f"leave them out of a table with --where 'COLUMN!={levels[end]:g}'."
        for end, nearest in ((0, 1), (-1, -2))
        if counts[end] > 2 and abs(levels[end] - levels[nearest]) > np.ptp(levels[1:-1])
    ]
