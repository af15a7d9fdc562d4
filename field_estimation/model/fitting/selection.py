"""Choosing among kernels, and whether the samples show drift or anisotropy.

The choice starts from the model that claims least: rough, static and isotropic. Too rough a kernel
costs a map little, while too smooth a one overshoots and is too sure of itself. A model that claims
more takes over only if it is likelier, by the price of its further parameters, and also predicts
better in cross-validation.

Neighbours on a track share their errors, which looks like smoothness, like drift, and like
anisotropy along the track. So there "likelier" is judged on samples that are far apart. Drift is
accepted only if it also explains how the readings differ where the track returns.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.fitting.likelihood import Likelihood
from field_estimation.model.fitting.plausibility import MOST_OVERSHOOT, overshoot_of
from field_estimation.model.fitting.revisits import PASS, is_track, revisited
from field_estimation.model.fitting.search import Candidate, Search
from field_estimation.model.fitting.validation import Folds, Validation
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model

#: From rough to smooth. The other kernels are each close to one of these.
KERNELS = ("exponential", "spherical", "matern32", "matern52", "gaussian")
#: A kernel too short to join any two places, or to show in a map.
_UNCORRELATED = Kernel("spherical", 1e-5)
_TIME_KERNELS = ("exponential", "matern32", "gaussian")
#: A map of a drifting field forgets old samples, so drift must cut the error by this share.
_DRIFT_GAIN = 0.05
#: A rougher kernel may have up to this many times the error, if it keeps the map in range.
_FAR_WORSE = 3.0
#: A model that cuts the error of the trend alone by this share is no noise.
_SIGNAL = 0.1
#: Fewer samples than this can show neither drift nor anisotropy.
_ENOUGH = 30
#: The fewest samples of a track on which models are compared.
_FAR_APART = 300
#: On a track, so many of the cross-validation's targets must be at places that were visited twice.
_REVISITS = 8
#: This many samples a place, on average, come from sensors that stand still.
_STATIONARY = 5


class Selection:
    """The choice of a model for some samples, in the fit's own units.

    Attributes:
        unproven_drift: After `choose`, whether the samples look like drift, but no return shows it.
    """

    def __init__(
        self, rows: Array, values: Array, counts: Array, given: Mapping[str, Any], folds: Folds
    ) -> None:
        """Take rows (x, y, t) in coarse-to-fine order."""
        self._rows, self._given, self._folds = rows, given, folds
        self._samples = rows, values, counts
        self.unproven_drift = False
        self._timed, self._enough = np.ptp(rows[:, 2]) > 0, len(rows) >= _ENOUGH
        self._moving = len(np.unique(rows[:, :2], axis=0)) > len(rows) / _STATIONARY
        self._pause = PASS if folds.gap and self._moving else 0.0
        likelihood = Likelihood(rows, values, given["trend"], counts)
        self._search = self._judge = Search(likelihood, given)
        self._best = cache(self._search.best)
        if folds.gap:
            cells = np.unique(rows[:, :2] // (2 * folds.gap), axis=0)
            apart = slice(max(len(cells), _FAR_APART))
            likelihood = Likelihood(rows[apart], values[apart], given["trend"], counts[apart])
            self._judge = Search(likelihood, given)
        # Schwarz's criterion: what one more parameter must take off the deviance.
        self._price = np.log(likelihood.dof)

    def choose(self, guess: Model) -> Candidate:
        """Return the best model. `guess` holds the given values, and a start for the others."""
        space, start = self._given.get("space", {}), guess
        for axis in ("space", "time"):
            start = self._scan(self._renamed(start, axis, KERNELS[0]), axis)
        rough = self._judge.best(start)
        best = self._smoothest(self._smoothest(rough, "space"), "time")
        if not guess.time and self._timed and self._enough:
            start = self._scan(replace(start, time=Kernel(KERNELS[0], 1.0)), "time")
            drifting = self._judge.best(start)
            if drifting.deviance < rough.deviance - self._price:
                drifting = self._smoothest(self._smoothest(drifting, "space"), "time")
                if self._drifts(best, drifting) and self._better(best, drifting, 1) is drifting:
                    self.unproven_drift = not self._returns_differ(best, drifting)
                    best = best if self.unproven_drift else drifting
        if self._enough and not space.keys() & {"length", "anisotropy"}:
            best = self._better(best, self._judge.best(best.model, anisotropic=True), 2)
        return self._in_range(self._refined(best))

    def as_noise(self, best: Candidate) -> Model | None:
        """Return a model whose map is the trend alone, if that does about as well as `best`.

        Noise cannot be told from a field too fine for the samples, so each gets all the variance.
        """
        fixed = self._given.keys() & {"variance", "noise_variance", "time"}
        if fixed or "length" in self._given.get("space", {}) or not self._enough:
            return None
        white = self._search.judge(replace(best.model, space=_UNCORRELATED, time=None))
        if white.deviance > best.deviance + 2 * self._price:
            return None
        if self._validate(best).rmse < (1 - _SIGNAL) * self._validate(white).rmse:
            return None
        total = white.model.variance + white.model.noise_variance
        return replace(white.model, variance=total, noise_variance=total)

    def _in_range(self, best: Candidate) -> Candidate:
        """Return `best`, or if its map overshoots, the smoothest like it whose map does not."""
        name = best.model.space.name
        if "kernel" in self._given.get("space", {}) or name in KERNELS[:2]:
            return best
        if overshoot_of(best.model, *self._samples) <= MOST_OVERSHOOT:
            return best
        for rougher in KERNELS[KERNELS.index(name) - 1 :: -1]:
            start = self._scan(self._renamed(best.model, "space", rougher), "space")
            other = self._refined(self._judge.best(start))
            if self._validate(other).rmse > _FAR_WORSE * self._validate(best).rmse:
                break  # the samples bear out the smooth field, so its peak may well be real
            if overshoot_of(other.model, *self._samples) <= MOST_OVERSHOOT:
                return other
        return best

    def _scan(self, model: Model, axis: str) -> Model:
        """Return `model` with the likeliest of some lengths, so as to start near the best."""
        kernel = getattr(model, axis)
        if kernel is None or "length" in self._given.get(axis, {}):
            return model
        trials = (_with(model, axis, replace(kernel, length=3.0**-power)) for power in range(7))
        return min(map(self._judge.judge, trials), key=lambda trial: trial.deviance).model

    def _renamed(self, model: Model, axis: str, name: str) -> Model:
        """Return `model` with the kernel `name` along `axis`, as far as that was left open."""
        kernel, given = getattr(model, axis), self._given.get(axis, {})
        if kernel is None or "kernel" in given:
            return model
        other = replace(kernel, name=name)
        if "length" not in given:
            other = replace(other, length=other.length * _half(kernel) / _half(other))
        return _with(model, axis, other)

    def _smoothest(self, best: Candidate, axis: str) -> Candidate:
        """Return `best`, or its like with as smooth a kernel along `axis` as proves better."""
        for name in (KERNELS if axis == "space" else _TIME_KERNELS)[1:]:
            if (start := self._renamed(best.model, axis, name)) is not best.model:
                # A length that was held at its bound is no guide to another kernel's.
                starts = start, self._scan(start, axis)
                start = min(starts, key=lambda each: self._judge.judge(each).deviance)
                best = self._better(best, self._judge.best(start))
        return best

    def _better(self, old: Candidate, new: Candidate, extra: int = 0) -> Candidate:
        """Return `new` if it is likelier by the price of `extra` values, and predicts better."""
        if new.deviance >= old.deviance - extra * self._price:
            return old
        before, after = (self._validate(self._refined(each)) for each in (old, new))
        if self._pause and not extra:
            # A smooth kernel must also explain how a track differs from itself when it returns.
            returns = (self._folds.validate_stretches(self._refined(c).model) for c in (old, new))
            if next(returns).score < next(returns).score:
                return old
        return new if after.rmse < before.rmse and after.score < before.score else old

    def _drifts(self, static: Candidate, drifting: Candidate) -> bool:
        """Return whether drift clearly cuts the error, and is as large as its model says.

        A moving sensor's slowly wandering error passes for drift within one pass along a track.
        It does not grow from pass to pass, so there both are judged from other passes.
        """
        static, drifting = self._refined(static), self._refined(drifting)
        before, after = (self._validate(each, self._pause) for each in (static, drifting))
        return (
            after.rmse < (1 - _DRIFT_GAIN) * before.rmse
            and after.surprise > self._validate(drifting).surprise / 2
        )

    def _returns_differ(self, static: Candidate, drifting: Candidate) -> bool:
        """Return whether drift explains ground that was visited twice.

        Samples that are on no track have all their neighbours from other visits.
        """
        rows, folds = self._rows, self._folds
        if not (self._pause or (self._moving and is_track(rows, folds.targets))):
            return True
        twice = revisited(rows, folds.targets)
        if len(np.unique(rows[folds.targets[twice], :2], axis=0)) < _REVISITS:
            return False
        before, after = (
            np.linalg.norm(folds.validate(self._refined(each).model, PASS, False).errors[twice])
            for each in (static, drifting)
        )
        return bool(after < before)

    def _validate(self, candidate: Candidate, pause: float = 0.0) -> Validation:
        return self._folds.validate(candidate.model, pause)

    def _refined(self, candidate: Candidate) -> Candidate:
        """Return a candidate that heeds close samples too: wholly, or only as to the noise."""
        if self._search is self._judge:
            return candidate
        model, close = candidate.model, self._best(candidate.model)
        if "noise_variance" not in self._given:
            noise = max(model.noise_variance, close.model.noise_variance)
            model = replace(model, noise_variance=noise)
        return min(close, Candidate(model, close.deviance), key=lambda c: self._validate(c).score)


def _with(model: Model, axis: str, kernel: Kernel) -> Model:
    return replace(model, space=kernel) if axis == "space" else replace(model, time=kernel)


def _half(kernel: Kernel) -> float:
    return Kernel(kernel.name, 1.0).range(0.5)
