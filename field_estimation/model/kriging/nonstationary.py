"""Kriging a field that differs from place to place, by stationary krigings of the same samples.

Cross-validation decides on each of three departures from the stationary model:

- Peaks on level ground. The field is b + A(x) Z(x), where the amplitude A grows with the map's own
  distance from the background b. So noise on the level ground is not taken for more peaks.
- A local scale s^2(x) on the variance. A sample then has the noise of s^2 times as many readings.
- Ridges and valleys. Maps under kernels that reach farther in one direction or another are
  averaged, each weighted by the likelihood of its residuals nearby.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.kriging.exact import Kriging
from field_estimation.model.kriging.lattice import Lattice
from field_estimation.model.kriging.local_scale import LocalScale, local_scale
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.residuals import Stretches
from field_estimation.model.prior import Model
from field_estimation.model.samples import merge_repeats

#: The fewest places that can show a scale, and the range in which the mean is refined too.
_FEWEST, _REFINED = 25, (60, 2000)
#: A = (d^2 + floor^2)^(power / 2), with d the distance from b over its root mean square.
_FLOOR, _POWER = 0.1, 0.6
#: Ground is level if a third of the map spans less than this share of that root mean square. Its
#: gain is mostly between tracks, so cross-validation can only veto it, by this deviance a sample.
_LEVEL, _DOUBT = 0.25, 0.25
#: A takes over part of a peak's shape, which leaves Z this much longer. It is renewed this often.
_LONGER, _PASSES = 1.25, 2
#: The directional kernels, and how many residuals bear on the choice among them at a place.
_ANGLES, _RATIO, _NEARBY = range(0, 180, 30), 0.45, 18
#: A map's weight is lowered by this, so that most places need only a few of them.
_NEGLIGIBLE = 0.02


class Map(Protocol):
    """Any kind of kriging."""

    def at(self, rows: Array) -> tuple[Array, Array]:
        """Return the mean, less the model's, and phi at rows (x, y, t)."""


#: Kriges values at rows, with any parameters, and counts.
Krige = Callable[[Model, Array, Array, Parameters | None, Array | None], Map]


@dataclass(frozen=True)
class _Amplitude:
    """A as a function of the field's value."""

    background: float
    deviation: float
    width: float

    @classmethod
    def of(cls, values: Array) -> "_Amplitude":
        """Take b as the middle of the third of the values that span the least `width`."""
        ordered, third = np.sort(values), len(values) // 3
        widths = ordered[third:] - ordered[:-third]
        background = ordered[np.argmin(widths) + third // 2]
        return cls(background, np.sqrt(np.mean((values - background) ** 2)) or 1.0, widths.min())

    def __call__(self, values: Array) -> Array:
        return np.hypot((values - self.background) / self.deviation, _FLOOR) ** _POWER


class NonstationaryKriging:
    """The map under whichever departures the samples show.

    Attributes:
        scale: None if there is no local scale.
        peaked: Whether the field is taken as peaks on level ground.
    """

    def __init__(
        self,
        model: Model,
        samples: tuple[Array, Array, Array | None],
        stationary: Map,
        parameters: Parameters,
        krige: Krige,
        whole: bool,
    ) -> None:
        """Cross-validate rows, values less the mean, and counts, which `stationary` has kriged.

        Unless they are the `whole` site's, only the scale is tried, against the given variance.
        """
        self._model, self._parameters, self._krige = model, parameters, krige
        self._rows, self._y, self._counts = rows, y, counts = merge_repeats(*samples)
        self._sigma = np.sqrt(parameters.variance)
        self.scale: LocalScale | None = None
        self.peaked = False
        if len(np.unique(rows[:, :2], axis=0)) < _FEWEST or not np.ptp(y):
            return
        self._stretches = Stretches(model, rows, counts)
        self._residuals = self._stretches.residuals(model, y / self._sigma)
        self.scale, deviance = local_scale(self._stretches, self._residuals, whole)
        refine = whole and _REFINED[0] <= len(y) <= _REFINED[1]
        # A smooth kernel finds the ridges by itself, but carries a peak's waves over level ground.
        smooth = not model.space.slope(np.zeros(1))[0]
        self._ridged = refine and not smooth
        if refine and smooth:
            self._try_peaks(stationary.at(rows)[0], deviance)

    @property
    def departs(self) -> bool:
        """Whether the map differs from the stationary one."""
        return self.peaked or self.scale is not None

    def at(self, rows: Array, mean: Array, phi: Array) -> tuple[Array, Array]:
        """Return the mean and the variance over sigma^2, given those of the stationary map."""
        if self.peaked:
            for kriging in self._passes:
                amplitudes, (own, phi) = self._amplitude(mean), kriging.at(rows)
                mean, phi = self._amplitude.background + amplitudes * own, amplitudes**2 * phi
        elif self.scale:
            if self._rescaled:
                mean, phi = self._rescaled.at(rows)
            if self._ridged and self._directions:
                mean = _blend(*self._directions, rows, mean)
        return mean, phi * (self.scale.at(rows) if self.scale else 1.0)

    def _try_peaks(self, fitted: Array, deviance: float) -> None:
        """Take the field as peaks on level ground if it has such ground, and they predict well."""
        model, rows, stretches = self._model, self._rows, self._stretches
        self._amplitude = amplitude = _Amplitude.of(fitted)
        if amplitude.width > _LEVEL * amplitude.deviation:
            return
        longer = replace(model.space, length=_LONGER * model.space.length)
        model = replace(model, space=longer, trend="constant", trend_variance=None)
        above, found, targets = self._y - amplitude.background, self._residuals, stretches.members
        sizes = amplitude(fitted)[targets]
        for _ in range(_PASSES):
            # A sample that is left out must not set its own amplitude.
            sizes[:, 0] = amplitude(self._y[targets[:, 0]] - self._sigma * found.errors)
            found = stretches.residuals(model, above / self._sigma, sizes)
        scale, score = local_scale(stretches, found)
        if score > deviance + _DOUBT * stretches.shares.sum():
            return
        self.peaked, self.scale, self._passes = True, scale, []
        for _ in range(_PASSES):
            sizes = amplitude(fitted)
            counts = self._worth * sizes**2
            self._passes.append(Kriging(model, rows, above / sizes, None, counts))
            fitted = amplitude.background + sizes * self._passes[-1].mean_at(rows)

    @cached_property
    def _worth(self) -> Array:
        """What each sample counts for, beside a field that is as rough as it is there."""
        scale = self.scale
        return self._counts * (scale.at(self._rows) if scale and not scale.of_noise else 1.0)

    @cached_property
    def _rescaled(self) -> Map | None:
        if not self.scale or self.scale.of_noise or not self._model.noise_variance:
            return None
        return self._krige(self._model, self._rows, self._y, self._parameters, self._worth)

    @cached_property
    def _directions(self) -> tuple[Lattice, Array, list[Kriging]] | None:
        """The weights of the model and of each directional one, and the latters' krigings.

        None if their average predicts no better than the model does.
        """
        assert self.scale
        space, stretches = self._model.space, self._stretches
        length = space.length * np.sqrt(space.ratio / _RATIO)
        kernels = [replace(space, length=length, angle=angle, ratio=_RATIO) for angle in _ANGLES]
        models = [replace(self._model, space=kernel) for kernel in kernels]
        found = [self._residuals, *(stretches.residuals(m, self._y / self._sigma) for m in models)]
        points, scale = stretches.points, self.scale.at(stretches.points)
        costs = stretches.shares * [each.deviances(scale, self.scale.of_noise) for each in found]
        # Within two widths lie twice as many points as their weights add up to.
        count = min(round(2 * _NEARBY / stretches.shares.mean()), len(points))
        reach = np.median(scipy.spatial.KDTree(points).query(points, [count])[0])
        lattice = Lattice(points, float(reach) / 2)
        nearby = np.exp(-0.5 * (stretches.gaps(np.arange(len(points))) / lattice.width) ** 2)
        errors = np.transpose([each.errors for each in found])
        blended = np.sum(scipy.special.softmax(-0.5 * nearby @ costs.T, axis=1) * errors, axis=1)
        if stretches.shares @ ((blended**2 - errors[:, 0] ** 2) / np.sqrt(scale)) >= 0:
            return None
        weights = scipy.special.softmax(-0.5 * lattice.sums(costs), axis=-1)
        samples = self._rows, self._y
        krigings = [Kriging(model, *samples, None, self._worth) for model in models]
        return lattice, np.maximum(weights - _NEGLIGIBLE, 0.0), krigings


def _blend(
    lattice: Lattice, weights: Array, krigings: list[Kriging], rows: Array, own: Array
) -> Array:
    """Return the average of the model's `own` mean and the directional ones."""
    total = lattice.interpolate(weights[..., 0], rows)
    mean = total * own
    for index, kriging in enumerate(krigings, 1):
        weight = lattice.interpolate(weights[..., index], rows)
        mean[weight > 0] += weight[weight > 0] * kriging.mean_at(rows[weight > 0])
        total += weight
    return mean / total
