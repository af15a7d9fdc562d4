"""Fitting whatever a model leaves out, by restricted likelihood checked with cross-validation."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.fitting.calibration import (
    allow_for_fit,
    allow_for_roughness,
    allow_for_tracks,
    disagrees_with_itself,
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
from field_estimation.model.transform import transformed

#: The fit looks at no more samples than this, spread evenly.
_MOST = 20_000
_LEAST_PLACES = 5
#: A fall in deviance that chance gives less than once in a thousand times.
_CLEAR = 11.0

#: A fit from fewer samples than this is worth a warning.
_FEW = 40
#: Fewer cannot show that a map is no better than their mean.
_SOME = 15
#: Squared errors this many times those that a given model expects are worth a warning too.
_SURPRISING = 1.5
#: Bins worth fewer readings than this show the noise themselves, and overrule their streams if
#: they find less by this factor, and predict better.
_SPARSE, _OVERRULED = 1.5, 4.0

_NOISE = (
    "The readings are nearly all noise, so the map shows little but the trend. Check that the "
    "right column was mapped. If the field changes within the gaps between samples, sample more "
    "closely."
)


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
    kept = {"transform": given.pop("transform")} if "transform" in given else {}
    y = transformed(kept.get("transform", "none"), y)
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
        # Errors that a track's readings share would pass for the roughness of the ground.
        even = is_stationary(given) or disagrees_with_itself(model, folds)
        model = allow_for_tracks(model, folds, known) if folds.gap else model
        if not even and _is_uneven(merged(units.outward(model), given), rows, y, counts):
            model = allow_for_roughness(model, unit_rows, z, worth, folds, known)
            decided = {"stationary": "auto"}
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
    section = merged(units.outward(model) | decided, given)
    validation = None
    if folds:
        validation = units.validation(folds.validate(from_section(units.inward(section))))
        if not is_stationary(section):
            targets = order[folds.targets]
            validation = _scaled(validation, from_section(section), rows, y, counts, targets)
        warnings += _doubts(validation, bool(left_out(given)), given.get("variance_dof", np.inf))
        if left_out(given) and _NOISE not in warnings:
            warnings += _no_skill(validation, y[order[folds.targets]])
    fitted = [key for key in _keys(section) if key not in _keys(given)]
    section |= kept
    model = from_section(section, origin)
    return Fit(
        model, section, fitted, warnings, variogram(model, rows[order], y[order], worth), validation
    )


def fit_rows(
    rows: Array,
    given: Mapping[str, Any] | None,
    noise_variance: float | None = None,
    timed: bool = True,
    origin: tuple[float, float] = (0.0, 0.0),
) -> Fit:
    """Fit what `given` leaves out to rows (x, y, t, value, count), whose times count if `timed`.

    Streams show their `noise_variance` best before they are binned.
    """
    given, times = dict(given or {}), rows[:, 2] if timed else None
    shown = "noise_variance" not in given and noise_variance is not None
    known = given | ({"noise_variance": noise_variance} if shown else {})
    found = fit(rows[:, :2], rows[:, 3], times, known, origin, rows[:, 4])
    if shown and found.validation and np.median(rows[:, 4]) < _SPARSE:
        # Between readings so far apart, the field's own roughness can pass for noise.
        free = fit(rows[:, :2], rows[:, 3], times, given, origin, rows[:, 4])
        better = free.validation and free.validation.rmse < found.validation.rmse
        if better and free.model.noise_variance < found.model.noise_variance / _OVERRULED:
            return free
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
    selection = Selection(rows, values, counts, given, folds)
    best, warnings = selection.choose(_guess(given)), []
    if selection.unproven_drift:
        warnings.append(
            "The readings change along the track in a way that the ground does not explain, but "
            "no ground that was visited twice shows drift, so the field is taken to be static. "
            "Look for a sensor that lags or wrong positions. If the field does drift, cross the "
            "earlier track, or set model.time.kernel=matern32."
        )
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
    if noise := selection.as_noise(best):
        return noise, [_NOISE]
    if "length" not in given.get("space", {}) and model.space.length > 0.99 * LONGEST:
        warnings.append(
            f"The fitted length was held at {LONGEST:g} times the samples' extent, as the field "
            "varies on a scale beyond the survey. Trust the map among the samples, not far outside."
        )
    if model.nugget > 10 and "noise_variance" not in given:
        warnings.append(_NOISE)
    return allow_for_fit(model, rows, values, counts, given), warnings


def _is_uneven(section: Mapping[str, Any], rows: Array, values: Array, counts: Array) -> bool:
    """Return whether the samples show that a section's field is not stationary."""
    model = from_section({**section, "stationary": False})
    return not Posterior(model, rows[:, :2], values, rows[:, 2], _counts=counts).stationary


def _scaled(
    found: Validation, model: Model, rows: Array, values: Array, counts: Array, targets: Array
) -> Validation:
    """Return the cross-validation of some `targets`, with the deviations of the local scale."""
    posterior, points = (
        Posterior(model, rows[:, :2], values, rows[:, 2], _counts=counts),
        rows[targets],
    )
    field = np.maximum(found.deviations**2 - model.noise_variance / counts[targets], 0.0)
    noise = posterior.noise_at(points[:, :2]) / counts[targets]
    return replace(found, deviations=np.sqrt(field * posterior.scale_at(points[:, :2]) + noise))


def _doubts(validation: Validation, fitted: bool, variance_dof: float) -> list[str]:
    """Return a warning if the intervals miss clearly more often, or by more, than they should."""
    count, surprise = len(validation.errors), validation.surprise
    if np.isfinite(variance_dof):  # then the map corrects the variance
        factor = (variance_dof + count * surprise) / (variance_dof + count)
        validation = replace(validation, deviations=validation.deviations * np.sqrt(factor))
    misses = validation.coverage < min(0.88, 0.95 - 3 * np.sqrt(0.05 * 0.95 / count))
    # Neighbours' errors are alike, so they count as half as many.
    large = validation.surprise > max(_SURPRISING, chdtri(count / 2, 1e-3) / (count / 2))
    if not (misses or (large and not fitted)):
        return []
    doubt = (
        "The readings contradict the model. "
        * (not fitted)
        + f"In cross-validation the 95% intervals hold only {validation.coverage:.0%} of the "
        f"readings, and the errors are {validation.surprise**0.5:.2g} times as large as expected, "
        "so the map is less sure than it says. Look for outliers, or give less of the model."
    )
    return [doubt]


def _no_skill(validation: Validation, targets: Array) -> list[str]:
    """Return a warning if the `targets` are predicted no better than by their mean."""
    if len(targets) < _SOME or not 0 < (spread := targets.std(ddof=1)) <= validation.rmse:
        return []
    warning = (
        f"In cross-validation the map misses readings by {validation.rmse:.3g}, and their plain "
        f"mean by {spread:.3g}. So away from the samples it shows nothing: the readings may be "
        "nearly all noise. Check the column and the positions, or sample more closely."
    )
    return [warning]


def _keys(section: Mapping[str, Any]) -> list[str]:
    return [
        name
        for key, value in section.items()
        for name in ([f"{key}.{part}" for part in value] if isinstance(value, Mapping) else [key])
    ]
