"""Choosing among kernels, and whether the samples show drift or anisotropy.

Among scattered samples the likelihood chooses the kernel. On a track it is ruled by neighbours
that share their errors, so there cross-validation chooses. Drift and anisotropy must satisfy both.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.kernels import Kernel
from field_estimation.model.likelihood import Likelihood
from field_estimation.model.prior import Model
from field_estimation.model.search import Candidate, Search
from field_estimation.model.validation import Folds

#: From rough to smooth. The other kernels are each close to one of these.
KERNELS = ("exponential", "spherical", "matern32", "matern52", "gaussian")
_TIME_KERNELS = ("exponential", "matern32", "gaussian")
#: A map of a drifting field forgets old samples, so drift must cut the error by this share.
_DRIFT_GAIN = 0.05
#: Fewer samples than this can show neither drift nor anisotropy.
_ENOUGH = 30


class Selection:
    """The choice of a model for some samples, in the fit's own units."""

    def __init__(self, rows: Array, values: Array, given: Mapping[str, Any], folds: Folds) -> None:
        """Take rows (x, y, t) in coarse-to-fine order."""
        self._given, self._on_track = given, folds.gap > 0
        self._error = cache(lambda model: folds.validate(model).rmse)
        self._timed, self._enough = np.ptp(rows[:, 2]) > 0, len(rows) >= _ENOUGH
        likelihood = Likelihood(rows, values, given["trend"])
        self._search = Search(likelihood, given)
        # Schwarz's criterion: what one more parameter must take off the deviance.
        self._price = np.log(likelihood.dof)

    def choose(self, guess: Model) -> Candidate:
        """Return the best model. `guess` holds the given values, and a start for the others."""
        space = self._given.get("space", {})
        start = self._scan(guess, "space")
        best = self._kernels(self._search.best(self._scan(start, "time")), "space")
        if not guess.time and self._timed and self._enough:
            start = self._scan(replace(start, time=Kernel("exponential", 1.0)), "time")
            drifting = self._search.best(start)
            if drifting.deviance < best.deviance - self._price:
                drifting = self._kernels(drifting, "space")
            best = self._richer(best, drifting, 1, _DRIFT_GAIN)
        best = self._kernels(best, "time")
        if self._enough and not space.keys() & {"length", "anisotropy"}:
            best = self._richer(best, self._search.best(best.model, anisotropic=True), 2, 0.0)
        return best

    def _scan(self, model: Model, axis: str) -> Model:
        """Return `model` with the likeliest of some lengths, so as to start near the best."""
        kernel = getattr(model, axis)
        if kernel is None or "length" in self._given.get(axis, {}):
            return model
        trials = (_with(model, axis, replace(kernel, length=3.0**-power)) for power in range(7))
        return min(map(self._search.judge, trials), key=lambda trial: trial.deviance).model

    def _kernels(self, first: Candidate, axis: str) -> Candidate:
        """Return the best of `first` and its like with other kernels along `axis`."""
        kernel, given = getattr(first.model, axis), self._given.get(axis, {})
        if kernel is None or "kernel" in given:
            return first
        found = [first]
        for name in KERNELS if axis == "space" else _TIME_KERNELS:
            if name != kernel.name:
                other = replace(kernel, name=name)
                if "length" not in given:
                    other = replace(other, length=other.length * _half(kernel) / _half(other))
                found.append(self._search.best(_with(first.model, axis, other)))
        return self._pick(found)

    def _pick(self, found: Iterable[Candidate]) -> Candidate:
        if self._on_track:
            return min(found, key=lambda each: self._error(each.model))
        return min(found, key=lambda each: each.deviance)

    def _richer(self, plain: Candidate, rich: Candidate, extra: int, gain: float) -> Candidate:
        """Return `rich` if its `extra` parameters pay their price and cut the error by `gain`."""
        likelier = rich.deviance < plain.deviance - extra * self._price
        if likelier and self._error(rich.model) < (1 - gain) * self._error(plain.model):
            return rich
        return plain


def _with(model: Model, axis: str, kernel: Kernel) -> Model:
    return replace(model, space=kernel) if axis == "space" else replace(model, time=kernel)


def _half(kernel: Kernel) -> float:
    return Kernel(kernel.name, 1.0).range(0.5)
