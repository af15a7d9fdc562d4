"""Finding the numbers that make the samples most likely, for one choice of kernels.

All is in the fit's own units, in which the samples span 1 in space and in time, and the readings
have variance 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import minimize

from field_estimation.geometry import Array
from field_estimation.model.fitting.likelihood import Likelihood
from field_estimation.model.kernels import Kernel
from field_estimation.model.kriging.factor import DEFINITE_NUGGET
from field_estimation.model.prior import Model

#: Samples tell only the ratio of variance to length beyond about this, so both would run away.
LONGEST = 3.0
_LENGTHS, _NUGGETS = np.log([1e-5, LONGEST]), np.log([DEFINITE_NUGGET, 1e3])
_SKEWS = (-2.0, 2.0)


@dataclass(frozen=True)
class Candidate:
    """A model, and minus twice its log likelihood."""

    model: Model
    deviance: float


class Search:
    """Maximises a likelihood over whatever a partial `model` section leaves out."""

    def __init__(self, likelihood: Likelihood, given: Mapping[str, Any]) -> None:
        """Take `given` in the fit's units."""
        self._likelihood, self._given = likelihood, given
        self._variance, self._noise = given.get("variance"), given.get("noise_variance")

    def judge(self, model: Model) -> Candidate:
        """Return `model` with the best variance that its nugget and the given values allow."""
        nugget = max(model.nugget, DEFINITE_NUGGET)
        if self._noise == 0 or (self._noise and self._variance):
            nugget = max(self._noise / (self._variance or 1), DEFINITE_NUGGET)
        determinants, misfit = self._likelihood.terms(
            replace(model, variance=1.0, noise_variance=nugget)
        )
        dof = self._likelihood.dof
        variance = self._variance or (self._noise / nugget if self._noise else misfit / dof)
        return Candidate(
            replace(model, variance=variance, noise_variance=nugget * variance),
            determinants + dof * np.log(variance) + misfit / variance,
        )

    def best(self, start: Model, anisotropic: bool = False) -> Candidate:
        """Return the most likely model with the kernels of `start`, searching from there."""
        free: dict[str, tuple[float, Any]] = {}
        if "length" not in self._given.get("space", {}):
            free["space"] = np.log(start.space.length), _LENGTHS
        if start.time and "length" not in self._given.get("time", {}):
            free["time"] = np.log(start.time.length), _LENGTHS
        if self._noise is None or (self._noise and not self._variance):
            # The likelihood is flat in a tiny nugget, so a search from one would never leave.
            free["nugget"] = np.log(max(start.nugget, 1e-3)), _NUGGETS
        if anisotropic:
            free |= {"plus": (0.0, _SKEWS), "cross": (0.0, _SKEWS)}
        if not free:
            return self.judge(start)

        def at(x: Array) -> Candidate:
            return self.judge(_changed(start, dict(zip(free, x, strict=True))))

        # By the sample, so that the first step, which is as long as the gradient, is modest.
        found = minimize(
            lambda x: at(x).deviance / self._likelihood.dof,
            [np.clip(value, *bounds) for value, bounds in free.values()],
            method="L-BFGS-B",
            bounds=[bounds for _, bounds in free.values()],
            options={"eps": 1e-4, "ftol": 1e-6, "gtol": 3e-4, "maxfun": 150},
        )
        return at(found.x)


def _changed(model: Model, x: Mapping[str, float]) -> Model:
    """Return `model` with the logarithms in `x`.

    (plus, cross) is -log(ratio) (cos 2 angle, sin 2 angle), which is smooth through isotropy.
    """
    space, time = model.space, model.time
    if "space" in x:
        space = replace(space, length=np.exp(x["space"]))
    if "plus" in x:
        ratio = np.exp(-np.hypot(x["plus"], x["cross"]))
        angle = np.degrees(np.arctan2(x["cross"], x["plus"])) / 2 % 180
        length = min(space.length / np.sqrt(ratio), LONGEST)
        space = Kernel(space.name, length, space.taper, angle, ratio)
    if time and "time" in x:
        time = replace(time, length=np.exp(x["time"]))
    nugget = np.exp(x["nugget"]) if "nugget" in x else model.nugget
    return replace(model, space=space, time=time, noise_variance=nugget * model.variance)
