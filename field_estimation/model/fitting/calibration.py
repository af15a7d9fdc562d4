"""Making a fitted model as unsure as it should be.

The likeliest model is too sure of itself in three cases:

- Few samples leave other models plausible, which give other maps.
- A track's readings share their errors, so its noise looks far smaller than it is.
- On ground that is rough in places, the rough part alone decides the noise and the anisotropy.

All is in the fit's own units.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from field_estimation.geometry import Array
from field_estimation.model.fitting.model_grid import ModelGrid
from field_estimation.model.fitting.validation import Folds
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.local_scale import local_scale
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.kriging.residuals import Stretches
from field_estimation.model.prior import Model
from field_estimation.model.samples import merge_repeats
from field_estimation.model.section import left_out

#: With more samples than this, the other plausible models give much the same map.
_FEW = 150
#: So many of those models are drawn, and compared at a square of points this many across.
_DRAWS, _PROBES = 32, 9
#: The variances of noise that are tried, where the readings have variance 1.
_NOISES = np.geomspace(1e-5, 0.3, 10)
#: The interval that is made to hold its share of the stretches that are left out.
_HELD = 0.97
#: By this factor, their squared errors are clearly larger than those across a gap.
_DISAGREES = 1.5
#: What anisotropy must take off the error, where the ground has local directions of its own.
_ANISOTROPY_GAIN = 0.08


def allow_for_fit(
    model: Model, rows: Array, values: Array, counts: Array, given: Mapping[str, Any]
) -> Model:
    """Return `model` with the noise and variance that the other plausible models call for.

    The noise is at least their median. The variance is raised until, on average over the ground,
    the map expects the error that they expect of it.
    """
    if len(rows) > _FEW:
        return model
    unknown = frozenset(left_out(given))
    grid = ModelGrid(model, unknown)
    others = grid.draw(grid.terms(np.column_stack([rows, values, counts])), _DRAWS)
    if not others:
        return model
    if "noise_variance" in unknown:
        median = float(np.median([other.noise_variance for other in others]))
        model = replace(model, noise_variance=max(model.noise_variance, median))
    if "variance" not in unknown:
        return model
    axes = np.linspace(rows[:, :2].min(axis=0), rows[:, :2].max(axis=0), _PROBES).T
    probes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    own, *maps = (
        Posterior(each, rows[:, :2], values, rows[:, 2], _counts=counts).predict(probes, 1.0)
        for each in (model, *others)
    )
    errors = np.mean([each.variance + (each.mean - own.mean) ** 2 for each in maps], axis=0)
    factor = np.mean(errors / np.maximum(own.variance, 1e-3 * own.variance.mean()))
    return replace(model, variance=model.variance * max(float(factor), 1.0))


def disagrees_with_itself(model: Model, folds: Folds) -> bool:
    """Return whether a track's errors are far larger where it returns than along it."""
    if not (folds.gap and folds.timed):
        return False
    usual = max(folds.validate(model).surprise, 1.0)
    return folds.validate_stretches(model).surprise > _DISAGREES * usual


def allow_for_tracks(model: Model, folds: Folds, given: Mapping[str, Any]) -> Model:
    """Return `model`, widened until it suits the errors away from a track, and on its return."""
    if "variance" in given:
        return model
    factor = max(folds.validate(model).surprise, 1.0)
    if disagrees_with_itself(model, folds):
        found = folds.validate_stretches(model)
        # A quantile, as a few wild readings would set a mean square.
        high = np.quantile(np.abs(found.errors / found.deviations), _HELD)
        factor = max(factor, float(high / ndtri((1 + _HELD) / 2)) ** 2)
    noise = model.noise_variance * (1.0 if "noise_variance" in given else factor)
    return replace(model, variance=model.variance * factor, noise_variance=noise)


def allow_for_roughness(
    model: Model, rows: Array, values: Array, counts: Array, folds: Folds, given: Mapping[str, Any]
) -> Model:
    """Return `model` with the anisotropy and the noise that suit it once it has a local scale."""
    space = model.space
    if space.ratio < 1 and "anisotropy" not in given.get("space", {}):
        plain = replace(
            model, space=Kernel(space.name, space.length * space.ratio**0.5, space.taper)
        )
        if folds.validate(model).rmse > (1 - _ANISOTROPY_GAIN) * folds.validate(plain).rmse:
            model = plain
    if "noise_variance" in given or len(rows) <= _FEW:
        return model
    rows, values, counts = merge_repeats(rows * [1, 1, model.time is not None], values, counts)
    stretches, z = Stretches(model, rows, counts), values / np.sqrt(model.variance)
    trials = [model, *(replace(model, noise_variance=noise) for noise in _NOISES)]
    return min(trials, key=lambda trial: local_scale(stretches, stretches.residuals(trial, z))[1])
