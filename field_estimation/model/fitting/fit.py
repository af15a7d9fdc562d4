"""Fitting whatever a model leaves out, by restricted likelihood checked with cross-validation."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.bins import BinnedStreams
from field_estimation.model.fitting.calibration import (
    allow_for_fit,
    allow_for_roughness,
    allow_for_tracks,
)
from field_estimation.model.fitting.search import LONGEST
from field_estimation.model.fitting.selection import Selection
from field_estimation.model.fitting.units import Units, finite_samples
from field_estimation.model.fitting.validation import Folds, Validation
from field_estimation.model.fitting.variogram import Variogram, variogram
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.prior import Model
from field_estimation.model.section import from_section, is_stationary, left_out, merged
from field_estimation.model.thinning import coarse_to_fine

#: The fit looks at no more samples than this, spread evenly.
_MOST = 20_000
_LEAST_PLACES = 5
#: A fall in deviance that chance gives less than once in a thousand times.
_CLEAR = 11.0

#: A fit from fewer samples than this is worth a warning.
_FEW = 40


@dataclass(frozen=True)
class Fit:
    """A full model, and how well it suits the samples.

    Attributes:
        model: What was given, with the rest fitted.
        section: The same as a mission's `model` section.
        fitted: The keys of the section that were not given, such as space.length.
        warnings: What a user should know about the fit, in sentences.
        variogram: Of the samples and of the model.
        validation: None where the samples are too few, or all read the same.
    """

    model: Model
    section: dict[str, Any]
    fitted: list[str]
    warnings: list[str]
    variogram: Variogram
    validation: Validation | None


def fit(
    points: ArrayLike,
    values: ArrayLike,
    times: ArrayLike | None = None,
    given: Mapping[str, Any] | None = None,
    origin: tuple[float, float] = (0.0, 0.0),
    counts: ArrayLike | None = None,
) -> Fit:
    """Fit what `given`, a partial `model` section, leaves out to `values` read at `points`.

    A section that is already a full model is only checked: it gains no drift and no anisotropy.
    Readings that are not finite are left out. `origin` is as in `Model`. `counts` are how many
    independent readings each value is worth; the noise variance is still that of one.
    """
    given = {"trend": "constant", **copy.deepcopy(dict(given or {}))}
    if "time" in given and times is None:
        raise InputError("model.time needs the samples' times. Give them, or remove it.")
    rows, y, counts = finite_samples(points, values, times, counts)
    units = Units.of(rows, y, given)
    unit_rows, z = units.samples(rows, y)
    order = np.lexsort((z, *unit_rows.T))
    order = order[coarse_to_fine(unit_rows[order, :2])[:_MOST]]
    unit_rows, z, worth = unit_rows[order], z[order], counts[order]
    obstacle = _obstacle(unit_rows, z)
    folds = None if obstacle else Folds(unit_rows, z, worth)
    known = units.inward(given)
    warnings: list[str] = []
    model, decided = _guess(known), {}
    if left_out(given) and folds:
        model, warnings = _estimate(unit_rows, z, worth, known, folds)
        whole = merged(units.outward(model), given)
        # Errors that a raw track's readings share would pass for the roughness of the ground.
        raw = folds.gap and "noise_variance" not in given
        if not (raw or is_stationary(given)) and _is_uneven(whole, rows, y, counts):
            model = allow_for_roughness(model, unit_rows, z, worth, folds, known)
            decided = {"stationary": False}
        if len(z) < _FEW:
            warnings.append(
                f"The model is fitted from only {len(z)} samples, so the map may be much less sure "
                "than it says. Take more, or give the model."
            )
    elif left_out(given):
        warnings.append(
            f"The kernel could not be fitted, as {obstacle}. The map's uncertainty rests on a "
            f"guess at {', '.join(left_out(given))}. Set them under model, or sample more widely."
        )
    section = merged(units.outward(model), given) | decided
    validation = None
    if folds:
        validation = units.validation(folds.validate(from_section(units.inward(section))))
        warnings += _doubts(validation)
    model = from_section(section, origin)
    fitted = [key for key in _keys(section) if key not in _keys(given)]
    return Fit(
        model, section, fitted, warnings, variogram(model, rows[order], y[order], worth), validation
    )


def fit_bins(
    bins: BinnedStreams, given: Mapping[str, Any] | None, origin: tuple[float, float] = (0.0, 0.0)
) -> Fit:
    """Fit what `given` leaves out to binned streams, which show their noise best before binning."""
    given, rows = dict(given or {}), bins.rows
    shown = "noise_variance" not in given and bins.noise_variance is not None
    known = given | ({"noise_variance": bins.noise_variance} if shown else {})
    found = fit(rows[:, :2], rows[:, 3], rows[:, 2], known, origin, rows[:, 4])
    return replace(found, fitted=found.fitted + ["noise_variance"] * shown)


def _obstacle(rows: Array, values: Array) -> str | None:
    """Return why the samples can say nothing of a kernel, if that is so."""
    places = len(np.unique(rows[:, :2], axis=0))
    if places == 1:
        return "there is one sample" if len(rows) == 1 else "every sample is at one place"
    if places < _LEAST_PLACES:
        return f"the samples are at only {places} places"
    return None if np.ptp(values) else "every reading is the same"


def _guess(given: Mapping[str, Any]) -> Model:
    """Return a model of the given values, and of middling ones in the fit's units."""
    kernel = {"kernel": "matern32", "length": 0.3}
    guess = {"space": kernel, "variance": 1.0, "noise_variance": 0.1}
    section = merged(guess | ({"time": kernel} if "time" in given else {}), given)
    return from_section(section | {"stationary": True})


def _estimate(
    rows: Array, values: Array, counts: Array, given: Mapping[str, Any], folds: Folds
) -> tuple[Model, list[str]]:
    """Return the best model in the fit's units, and warnings."""
    best, warnings = Selection(rows, values, counts, given, folds).choose(_guess(given)), []
    if given.get("noise_variance") == 0:
        # A kernel that had to pass through noise would be far too short or too rough.
        loose = {key: value for key, value in given.items() if key != "noise_variance"}
        noisy = Selection(rows, values, counts, loose, folds).choose(_guess(loose))
        if noisy.deviance < best.deviance - _CLEAR:
            best = noisy
            warnings.append(
                "noise_variance is 0, but the readings are noisy. Leave it out to have it fitted."
            )
    model = best.model
    if "length" not in given.get("space", {}) and model.space.length > 0.99 * LONGEST:
        warnings.append(
            f"The fitted length was held at {LONGEST:g} times the samples' extent, as the field "
            "varies on a scale beyond the survey. Trust the map among the samples, not far outside."
        )
    if model.nugget > 10 and "noise_variance" not in given:
        warnings.append("The readings are nearly all noise, so the map shows little but the trend.")
    model = allow_for_fit(model, rows, values, counts, given)
    return allow_for_tracks(model, folds, given) if folds.gap else model, warnings


def _is_uneven(section: Mapping[str, Any], rows: Array, values: Array, counts: Array) -> bool:
    """Return whether the samples show that a section's field is not stationary."""
    model = from_section({**section, "stationary": False})
    return not Posterior(model, rows[:, :2], values, rows[:, 2], _counts=counts).stationary


def _doubts(validation: Validation) -> list[str]:
    """Return a warning if the intervals miss clearly more often than they should."""
    chance = 3 * np.sqrt(0.05 * 0.95 / len(validation.errors))
    if validation.coverage >= min(0.88, 0.95 - chance):
        return []
    doubt = (
        f"In cross-validation the 95% intervals hold only {validation.coverage:.0%} of the "
        "readings, so the map is less sure than it says. Look for outliers, or give less of the "
        "model."
    )
    return [doubt]


def _keys(section: Mapping[str, Any]) -> list[str]:
    return [
        name
        for key, value in section.items()
        for name in ([f"{key}.{part}" for part in value] if isinstance(value, Mapping) else [key])
    ]
