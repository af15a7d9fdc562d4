"""A mission's `prior`: earlier readings, taken as `map` takes them, for a fleet to start from."""

import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.prior import PRIOR, is_prior, read_prior, write_prior
from field_estimation.formats.scratch import scratch_folder
from field_estimation.formats.survey import Survey
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission, Prior
from field_estimation.mission.model import check_partial
from field_estimation.model.fitting.fit import fit_rows
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.model.thinning import coarse_to_fine
from field_estimation.survey.evidence import Evidence
from field_estimation.survey.screening import rejects, screened
from field_estimation.survey.sensor import apply_sensor
from field_estimation.survey.settings import settings_of
from field_estimation.survey.source import MapInput, read_source
from field_estimation.wording import distance

#: The model that the fleet starts with is fitted to at most this many of the rows.
_FITTED = 400
#: A reading is at the site within this share of the area's size.
_NEAR = 0.05


def with_prior(mission: Mission) -> Mission:
    """Return a mission with the rows of its `prior.file`, and with the model that they show.

    Its document then names a prior.csv, from which every node gets the very same rows.
    """
    section, path = mission.document["prior"], scratch_folder() / PRIOR
    source, notes = Path(section["file"]), list[str]()
    try:
        if is_prior(source):
            rows = read_prior(source, mission.projection)
            rows[:, 2] -= section.get("age", 0.0)
        else:
            rows = _prepared(source, section, mission, notes)
    except InputError as error:
        raise InputError(f"prior.file: {error}") from error
    write_prior(path, rows, mission.projection)
    rows = read_prior(path, mission.projection) - np.r_[mission.origin, 0, 0, 0]
    if (gap := mission.area.distance(rows[:, :2]).min()) > _NEAR * mission.area.size.max():
        raise InputError(
            f"prior.file: no reading of {source} is in the area. The nearest is {distance(gap)} "
            "outside it. Check that the two are of one site, in the same coordinates."
        )
    return replace(
        mission,
        document={**mission.document, "prior": {"file": str(path)}},
        prior=Prior(rows, source),
        model=_starting_model(mission, rows) if mission.unknown else mission.model,
        notes=(*mission.notes, *(f"prior.file: {note}" for note in notes)),
    )


def inherited(found: MapInput) -> Array:
    """Return the prior's rows of the run that a survey came from, in the survey's frame."""
    if "prior" not in found.mission:
        return np.empty((0, 5))
    return read_prior(Path(found.mission["prior"]["file"]), found.survey.projection)


def _prepared(
    source: Path, section: Mapping[str, Any], mission: Mission, notes: list[str]
) -> Array:
    """Return a source's rows (x, y, t, value, count), in the user's frame and on the new clock."""
    found = read_source(
        source, section.get("value"), section.get("pose"), None, section.get("where", ())
    )
    if bool(found.survey.projection) != bool(mission.projection):
        has, lacks = (source, "the area") if found.survey.projection else ("the area", source)
        raise InputError(
            f"{has} is in latitude and longitude, but {lacks} is in metres. Give both the same."
        )
    settings = settings_of(found.mission, None, {})
    survey = screened(found.survey, rejects(found.survey, settings, found.mission))
    survey, settings["sensor"] = apply_sensor(survey, settings, found.mission, asked=False)
    evidence = Evidence(survey, settings)
    notes += [*survey.warnings, *evidence.bias.warnings]
    rows = np.vstack([inherited(found), np.nan_to_num(evidence.rows)])
    if survey.projection and mission.projection:
        rows[:, :2] = mission.projection.to_local(*survey.projection.to_geographic(rows[:, :2]))
    age = section.get("age", _age(survey))
    rows[:, 2] -= (0.0 if survey.times is None else survey.times.max()) + age
    if mission.model.time and not age and "age" not in section:
        notes.append(
            "The field drifts, and these readings are taken to be new. If not, set prior.age."
        )
    return rows


def _age(survey: Survey) -> float:
    """Return the seconds since a survey's last reading, as far as its times say."""
    if survey.times is None:
        return 0.0
    now = 0.0 if survey.epoch is None else time.time() - survey.epoch
    return max(now - float(survey.times.max()), 0.0)


def _starting_model(mission: Mission, rows: Array) -> Model:
    """Return the first guess, with what the mission leaves out fitted to the rows if they allow."""
    given, guess = check_partial(mission.document.get("model")), mission.model
    rows = rows[coarse_to_fine(rows[:, :2])[:_FITTED]]
    given = {**given, "space": {"kernel": guess.space.name, **given.get("space", {})}}
    found = fit_rows(rows, given, None, guess.time is not None, guess.origin)
    model, space = found.model, found.model.space
    if not found.validation or model.noise_variance >= model.variance:
        return guess
    if "anisotropy" not in given.get("space", {}):  # which stations do not learn
        space = Kernel(space.name, space.length * space.ratio**0.5, space.taper)
    variance, noise = model.variance, model.noise_variance
    return replace(guess, space=space, time=model.time, variance=variance, noise_variance=noise)
