"""Transforms for quantities that cannot be negative: the Gaussian field is their log, or root.

A negative reading is taken as zero. Zero has no logarithm, so it stands for a value too small to
detect: half of the least positive reading. Negative readings show that as many small positive ones
are only noise, and those are then undetected too.
"""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array

TRANSFORMS = ("none", "log", "sqrt")
#: The logarithm that zero has where no reading is positive, and the largest that is undone.
_NOTHING, _HUGE = -30.0, 100.0
#: More than this share of zeros makes a logarithm look far rougher than the field is.
_MANY_ZEROS = 0.1


def transformed(name: str, readings: Array) -> Array:
    """Return the Gaussian field's values. Under log, what zero becomes depends on the others."""
    if name == "none":
        return readings
    found = exactly(name, readings)
    return np.where(np.isfinite(readings), np.maximum(found, floor(name, readings)), np.nan)


def exactly(name: str, values: Array) -> Array:
    """Return the transform of values that are not readings. The log of zero is minus infinity."""
    if name == "none":
        return values
    with np.errstate(divide="ignore"):
        return (np.log if name == "log" else np.sqrt)(np.maximum(values, 0.0))


def floor(name: str, readings: Array) -> float:
    """Return what a reading of zero is transformed to."""
    if name != "log":
        return 0.0 if name == "sqrt" else -np.inf
    positive = np.sort(np.extract((readings > 0) & np.isfinite(readings), readings))
    if not len(positive):
        return _NOTHING
    return float(
        np.log(positive[min(int(np.sum(readings < 0)), (len(positive) - 1) // 2)]) - np.log(2)
    )


def restored(name: str, values: Array, least: float = -np.inf) -> Array:
    """Return the Gaussian field's values in the readings' unit. Those at `least` become zero."""
    if name == "none":
        return values
    found = np.exp(np.minimum(values, _HUGE)) if name == "log" else np.maximum(values, 0.0) ** 2
    return np.where(values <= least + 1e-9, 0.0, found)


def moments(name: str, mean: Array, variance: Array) -> tuple[Array, Array]:
    """Return the mean and the variance, in the readings' unit, of a restored normal variable."""
    if name == "log":
        first = restored(name, mean + variance / 2)
        return first, np.minimum(
            first**2 * np.expm1(np.minimum(variance, _HUGE)), np.exp(2 * _HUGE)
        )
    m, v, s = mean, variance, np.maximum(np.sqrt(variance), 1e-150)
    z = np.clip(m / s, -40, 40)
    above, density = scipy.special.ndtr(z), s * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    first = np.maximum((m * m + v) * above + m * density, 0.0)
    second = (m**4 + 6 * m * m * v + 3 * v * v) * above + (m**3 + 5 * m * v) * density
    # Far above zero the difference would be lost to rounding, and nothing is cut off.
    return first, np.where(z > 8, 4 * m * m * v + 2 * v * v, np.maximum(second - first**2, 0.0))


def noise_in_readings(name: str, mean: Array, variance: Array, noise: Array) -> Array:
    """Return a reading's variance about a restored field, given the transformed `noise`."""
    if name == "log":
        return (mean**2 + variance) * moments(name, np.zeros_like(noise), noise)[1]
    return 4 * mean * noise + 2 * noise**2


def zero_warnings(name: str, readings: Array) -> list[str]:
    """Return a warning if so many readings are zero that their logarithm misleads."""
    zeros, total = int(np.sum(readings <= 0)), int(np.isfinite(readings).sum())
    if name != "log" or zeros <= _MANY_ZEROS * total:
        return []
    warning = (
        f"About {zeros / total:.0%} of the readings count as zero, which model.transform: log "
        f"takes as {np.exp(floor(name, readings)):.3g}. So the map cannot tell lower levels apart, "
        "and its intervals and peaks may be far off. With so many, try model.transform: sqrt."
    )
    return [warning]


def negative_warnings(name: str, readings: Array) -> list[str]:
    """Return a warning if some readings are negative, which the transform rules out."""
    negative = np.extract(readings < 0, readings)
    if name == "none" or not len(negative):
        return []
    warning = (
        f"model.transform is {name}, which needs readings of zero or more, but {len(negative):,} "
        f"of {np.isfinite(readings).sum():,} {'is' if len(negative) == 1 else 'are'} negative, "
        f"down to {negative.min():.3g}. The map takes such a reading as zero, and the tables keep "
        "it. If the quantity can be negative, map them again with --set model.transform=none."
    )
    return [warning]
