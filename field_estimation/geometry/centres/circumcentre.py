"""The circumcentre of a set of points."""

import math
from itertools import combinations

import numpy as np

from field_estimation.geometry import Array


def enclosing_circle(points: Array) -> tuple[Array, float]:
    """Return the centre and radius of the smallest circle that holds one or more points.

    This is Elzinga and Hearn's method: the circle on at most three points grows to take in the
    point that is farthest outside it, until none is.
    """
    # Complex numbers, measured from the first point so that a far origin costs no digits.
    places = (points - points[0]) @ np.array([1, 1j])
    support: tuple[complex, ...] = (0j,)
    centre, radius = 0j, 0.0
    while True:
        farthest = complex(places[np.argmax(np.abs(places - centre))])
        reach = abs(farthest - centre)
        if reach <= radius * (1 + 1e-12):
            break
        wider = _circle_through(farthest, support)
        if not wider[0] > radius:  # only rounding is left
            break
        radius, centre, support = wider
    return points[0] + np.array([centre.real, centre.imag]), reach


def _circle_through(
    point: complex, support: tuple[complex, ...]
) -> tuple[float, complex, tuple[complex, ...]]:
    """Return the radius, centre and support of the least circle on `point` that holds `support`."""
    circles: list[tuple[complex, tuple[complex, ...]]]
    circles = [((point + other) / 2, (point, other)) for other in support]
    for first, second in combinations(support, 2):
        a, b = first - point, second - point
        if turn := (a.conjugate() * b).imag:
            centre = point + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * turn)
            circles.append((centre, (point, first, second)))
    best: tuple[float, complex, tuple[complex, ...]] = (math.inf, point, support)
    for centre, on in circles:
        radius = max(abs(each - centre) for each in (point, *support))
        if radius < best[0]:
            best = (radius, centre, on)
    return best
