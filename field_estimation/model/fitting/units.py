"""The fit's own units, which make it indifferent to the samples' origin and units."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.fitting.validation import Validation
from field_estimation.model.kernels import Kernel
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_counts, as_readings, stack_rows

#: Samples are rounded to this, so that the last bits of a far origin break no tie differently.
_GRAIN = 2.0**-22


def finite_samples(
    points: ArrayLike, values: ArrayLike, times: ArrayLike | None, counts: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """Return rows (x, y, t), readings and counts of the samples whose reading is finite."""
    rows = stack_rows(points, 0.0 if times is None else times)
    y = as_readings(values, len(rows))
    good = np.isfinite(y)
    if not good.any():
        raise InputError("No reading is a finite number, so there is nothing to fit.")
    return rows[good], y[good], as_counts(counts, len(rows))[good]


@dataclass(frozen=True)
class Units:
    """Samples span 1 in `space` and in `time` from `corner`. Readings vary by 1 about `level`."""

    corner: Array
    space: float
    time: float
    level: float
    value: float

    @classmethod
    def of(cls, rows: Array, values: Array, given: Mapping[str, Any]) -> "Units":
        """Return the units of some samples. Where they do not vary, the user's unit stands."""
        spans, ordered = np.ptp(rows, axis=0), np.sort(values)
        level = given["mean"] if given["trend"] == "known" else ordered.mean()
        value = ordered.std() if np.ptp(values) else 1.0
        return cls(rows.min(axis=0), spans[:2].max() or 1.0, spans[2] or 1.0, level, value)

    def samples(self, rows: Array, values: Array) -> tuple[Array, Array]:
        """Return rows and readings in these units."""
        scaled = (rows - self.corner) / [self.space, self.space, self.time]
        return np.round(scaled / _GRAIN) * _GRAIN, (values - self.level) / self.value

    def inward(self, section: Mapping[str, Any]) -> dict[str, Any]:
        """Return a partial section with its lengths and variances in these units."""
        scaled = copy.deepcopy(dict(section))
        for axis, unit in (("space", self.space), ("time", self.time)):
            for key in scaled.get(axis, {}).keys() & {"length", "taper"}:
                scaled[axis][key] /= unit
        for key in scaled.keys() & {"variance", "noise_variance"}:
            scaled[key] /= self.value**2
        return scaled

    def outward(self, model: Model) -> dict[str, Any]:
        """Return what can be fitted of a model as a section in the user's units, to four digits."""
        section: dict[str, Any] = {"space": _kernel(model.space, self.space)}
        if model.time:
            section["time"] = _kernel(model.time, self.time)
        section["variance"] = _rounded(model.variance * self.value**2)
        section["noise_variance"] = _rounded(model.noise_variance * self.value**2)
        return section

    def validation(self, found: Validation) -> Validation:
        """Return a cross-validation in the user's units."""
        errors, deviations = found.errors * self.value, found.deviations * self.value
        return Validation(errors, deviations, float(found.gap * self.space))


def _kernel(kernel: Kernel, unit: float) -> dict[str, Any]:
    section = {"kernel": kernel.name, "length": _rounded(kernel.length * unit)}
    if kernel.ratio < 1:
        section["anisotropy"] = {"angle": _rounded(kernel.angle), "ratio": _rounded(kernel.ratio)}
    return section


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
