"""Screening a survey before it is mapped, as `sensor.outliers` asks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.survey import Survey
from field_estimation.formats.tables.survey_rows import READINGS
from field_estimation.model.section import left_out
from field_estimation.results.screening import screen
from field_estimation.survey.frozen import frozen_fixes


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
    flags = np.where(frozen_fixes(survey) & (flags == ""), "frozen position", flags)
    found = screen(replace(survey, flags=flags), reject)
    if not np.isfinite(survey.values[found.kept]).any():
        raise InputError(f"No reading is left to map. {found.warnings[0]}")
    return replace(
        survey.take(found.kept),
        rejected=[*survey.rejected, *found.rejected],
        warnings=[*found.warnings, *survey.warnings],
    )
