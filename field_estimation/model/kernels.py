"""Correlation as a function of distance, in space or in time.

Every kernel here is positive definite in up to three dimensions.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.errors import InputError, suggest
from field_estimation.geometry import Array

_R3, _R5 = np.sqrt(3.0), np.sqrt(5.0)


@dataclass(frozen=True)
class Shape:
    """A correlation and its derivative, at u = distance / length. Compact ones end at u = 1."""

    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    compact: bool = False

    def __call__(self, u: Array) -> Array:
        """Return the correlation."""
        return self.value(np.minimum(u, 1.0) if self.compact else u)

    def derivative(self, u: Array) -> Array:
        """Return d correlation / du."""
        return self.slope(np.minimum(u, 1.0) if self.compact else u)


def _fourth(x: Array) -> Array:
    return np.square(np.square(x))


SHAPES = {
    "exponential": Shape(lambda u: np.exp(-u), lambda u: -np.exp(-u)),
    "gaussian": Shape(lambda u: np.exp(-u * u / 2), lambda u: -u * np.exp(-u * u / 2)),
    "matern32": Shape(
        lambda u: (1 + _R3 * u) * np.exp(-_R3 * u), lambda u: -3 * u * np.exp(-_R3 * u)
    ),
    "matern52": Shape(
        lambda u: (1 + u * (_R5 + 5 / 3 * u)) * np.exp(-_R5 * u),
        lambda u: -5 / 3 * u * (1 + _R5 * u) * np.exp(-_R5 * u),
    ),
    "rational_quadratic": Shape(lambda u: 2 / (2 + u * u), lambda u: -4 * u / (2 + u * u) ** 2),
    "spherical": Shape(
        lambda u: (1 - u) ** 2 * (1 + u / 2), lambda u: 1.5 * (u * u - 1), compact=True
    ),
    "cubic": Shape(
        lambda u: _fourth(1 - u) * (1 + u * (4 + u * (3 + 0.75 * u))),
        lambda u: -u * (1 - u) ** 3 * (14 + u * (15.75 + 5.25 * u)),
        compact=True,
    ),
    "wendland": Shape(
        lambda u: _fourth(1 - u) * (1 + 4 * u), lambda u: -20 * u * (1 - u) ** 3, compact=True
    ),
}


@dataclass(frozen=True)
class Kernel:
    """The correlation `name` at distance / `length`, times a spherical one of range `taper`.

    In the plane, `length` and `taper` hold along the direction `angle`, in degrees anticlockwise
    from the x axis. Across it they are `ratio` times as long, with `ratio` at most 1.
    """

    name: str
    length: float
    taper: float | None = None
    angle: float = 0.0
    ratio: float = 1.0

    def __post_init__(self) -> None:
        """Refuse what is not a correlation."""
        if self.name not in SHAPES:
            raise InputError(f"There is no kernel '{self.name}'. {suggest(self.name, SHAPES)}")
        for key, value in (("length", self.length), ("taper", self.taper)):
            if value is not None and not 0 < value < np.inf:
                raise InputError(f"A kernel's {key} must be positive and finite, not {value}.")
        if not (0 < self.ratio <= 1 and np.isfinite(self.angle)):
            raise InputError(
                f"A kernel needs a ratio above 0 and at most 1, and a finite angle, not "
                f"{self.ratio} and {self.angle}."
            )

    @property
    def stretch(self) -> Array:
        """The matrix M for which |offset M| is the distance that this kernel sees."""
        if self.ratio == 1:
            return np.eye(2)
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return np.array([[cos, -sin / self.ratio], [sin, cos / self.ratio]])

    def distances(self, a: Array, b: Array) -> Array:
        """Return the distance that this kernel sees from each row of `a` to each row of `b`."""
        if self.ratio == 1 or len(b) == 0:
            return distances(a, b)
        origin, M = b[0, :2], self.stretch
        return distances((a[:, :2] - origin) @ M, (b[:, :2] - origin) @ M)

    @property
    def factors(self) -> list[tuple[str, float]]:
        """The names and lengths of the shapes whose product this kernel is."""
        return [(self.name, self.length)] + ([("spherical", self.taper)] if self.taper else [])

    def __call__(self, distance: ArrayLike) -> Array:
        """Return the correlation at each distance."""
        distance = np.asarray(distance, dtype=float)
        value = SHAPES[self.name](distance / self.length)
        return value * SHAPES["spherical"](distance / self.taper) if self.taper else value

    def slope(self, distance: Array) -> Array:
        """Return d correlation / d distance."""
        shape, u = SHAPES[self.name], distance / self.length
        slope = shape.derivative(u) / self.length
        if not self.taper:
            return slope
        taper, v = SHAPES["spherical"], distance / self.taper
        return slope * taper(v) + shape(u) * taper.derivative(v) / self.taper

    def range(self, level: float) -> float:
        """Return the distance beyond which the correlation is at most `level`, in any direction."""
        near, far = 0.0, self.length
        while self(far) > level:
            far *= 2
        for _ in range(60):
            middle = (near + far) / 2
            near, far = (middle, far) if self(middle) > level else (near, middle)
        return far


def distances(a: Array, b: Array) -> Array:
    """Return the distance in the plane from each row of `a` to each row of `b`.

    Differences come first, so that coordinates far from the origin lose nothing.
    """
    squared = np.square(a[:, :1] - b[:, 0])
    squared += np.square(a[:, 1:2] - b[:, 1])
    return np.sqrt(squared, out=squared)
