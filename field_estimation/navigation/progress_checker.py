"""Noticing that a robot does not get where it sets out for."""

import numpy as np

from field_estimation.geometry import Array

#: A leg has failed if the robot covers less than this share of it.
_ENOUGH = 0.2
#: A leg shorter than this share of max_step is within a real base's tolerance, and shows nothing.
_TELLING = 0.15
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


class ProgressChecker:
    """A robot is `stuck` from its second failed leg in a row until one succeeds."""

    def __init__(self, max_step: float) -> None:
        """Start free."""
        self._max_step, self._failures = max_step, 0
        self._leg: tuple[Array, float] | None = None

    @property
    def stuck(self) -> bool:
        """Whether it cannot be counted on to move."""
        return self._failures >= 2

    def set_out(self, position: Array, goal: Array) -> None:
        """Note the leg that it is about to drive."""
        length = float(np.hypot(*(goal - position)))
        self._leg = (position, length) if length > _TELLING * self._max_step else None
        if self.stuck and self._leg is None:  # there was no room that way
            self._failures += 1

    def arrive(self, position: Array) -> None:
        """Note where it has got to."""
        if self._leg:
            (start, length), self._leg = self._leg, None
            failed = np.hypot(*(position - start)) < _ENOUGH * length
            self._failures = self._failures + 1 if failed else 0

    def way_out(self, position: Array) -> Array:
        """Return a place to try, in a new direction after each failure."""
        angle = _GOLDEN_ANGLE * self._failures
        return position + self._max_step / 2 * np.array([np.cos(angle), np.sin(angle)])
