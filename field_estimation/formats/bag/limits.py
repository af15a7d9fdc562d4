"""What a message itself says against one of its numbers."""

import re
from typing import Any

import numpy as np

from field_estimation.geometry import Array

#: How messages name the limits of a field, such as `range`, or of the elements of `ranges`.
_LIMITS = (("min_{}", "max_{}"), ("{}_min", "{}_max"))
_AT = "at the message's "


class Limits:
    """The limits that messages give for the number at a path of fields."""

    def __init__(self, path: str) -> None:
        """Work out the names to look for."""
        self._name = re.split(r"[.\[]", path)[0]
        stems = dict.fromkeys([self._name, self._name.removesuffix("s")])
        self._pairs = [(low.format(x), high.format(x)) for low, high in _LIMITS for x in stems]

    def doubt(self, wire: Any, number: float) -> str:
        """Return a phrase on why a message's number may be no reading, or "". See `settled`."""
        for names in self._pairs:
            low, high = (getattr(wire, name, None) for name in names)
            if isinstance(low, int | float) and isinstance(high, int | float) and low != high:
                if number < low:
                    return f"below the message's {names[0]}"
                if number > high > low:  # a limit that was never set is 0
                    return f"above the message's {names[1]}"
                if number in (low, high) and high > low and "range" in self._name:
                    return _AT + names[number == high]
        covariance: Any = getattr(wire, f"{self._name}_covariance", None)
        unset = hasattr(covariance, "flat") and covariance.size and covariance[0] == -1
        return "the message's covariance is -1" if unset else ""


def settled(doubts: Array, numbers: Array) -> Array:
    """Return the doubts, without those of numbers at a limit that the others come near to.

    A sonar with no echo gives its limit, and so does one over ground that falls out of its range.
    """
    at_limit = np.array([each.startswith(_AT) for each in doubts], dtype=bool)
    others = numbers[doubts == ""]
    if len(others) < 10:
        return np.where(at_limit, "", doubts)
    low, high = np.quantile(others, [0.01, 0.99])
    return np.where(at_limit & (np.maximum(numbers - high, low - numbers) < high - low), "", doubts)
