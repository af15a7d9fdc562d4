"""The public multicenter criteria, against dense solves and closed forms."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import field_estimation as fe

SQUARE = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])
POINTS = np.array([[0.2, 0.3], [0.9, 0.25], [0.55, 0.85]])
IMAGES = np.array([[-0.2, 0.3], [1.1, 0.25], [0.55, 1.15]])
PLAIN = fe.Model(fe.Kernel("exponential", 5.0), 1.0)


def test_four_discs_in_a_square_wherever_it_is():
    origin = np.array([470121.0, 5118838.0])
    square, points = SQUARE + origin, 0.25 + SQUARE / 2 + origin
    assert fe.covering_radius(square, points) == pytest.approx(2**0.5 / 4)
    assert fe.packing_radius(square, points) == pytest.approx(0.25)
    assert fe.packing_index(square, points) == 8
    assert fe.packing_index(SQUARE, POINTS) == 1


@pytest.mark.parametrize("kernel", ["exponential", "gaussian", "spherical"])
@pytest.mark.parametrize(("power", "noise"), [(1, 0.0), (3, 0.2)])
def test_both_variances_match_dense_algebra(kernel, power, noise):
    model = fe.Model(fe.Kernel(kernel, 0.9), 1.5, noise)

    def g(a, b):
        return (1.5 * model.space(cdist(a, b))) ** power

    c = g(POINTS, np.mgrid[0:1:201j, 0:1:201j].reshape(2, -1).T)
    explained = np.sum(c * np.linalg.solve(g(POINTS, POINTS) + noise * np.eye(3), c), axis=0)
    found = fe.max_error_variance(SQUARE, POINTS, model, power)
    assert -1e-9 <= found - (1.5**power - explained.min()) < 1e-4
    both = np.vstack([POINTS, IMAGES])
    determinant = np.linalg.det(g(both, both) + noise * np.eye(6))
    assert fe.extended_variance(SQUARE, POINTS, model, power) == pytest.approx(-determinant)


def test_at_large_powers_the_logarithms_give_the_two_radii():
    least = fe.max_error_variance(SQUARE, POINTS, PLAIN, 1e5, log=True)
    assert -least * 5 / 2e5 == pytest.approx(fe.covering_radius(SQUARE, POINTS), rel=1e-3)
    lost = -fe.extended_variance(SQUARE, POINTS, PLAIN, 2000, log=True)
    assert -np.log(lost) * 5 / 8000 == pytest.approx(fe.packing_radius(SQUARE, POINTS))


def test_points_that_coincide_count_once_without_noise():
    twice = np.vstack([POINTS, POINTS[:1]])
    once = fe.max_error_variance(SQUARE, POINTS, PLAIN)
    assert fe.max_error_variance(SQUARE, twice, PLAIN) == pytest.approx(once)
    assert fe.extended_variance(SQUARE, twice, PLAIN) == 0
    assert fe.packing_radius(SQUARE, twice) == 0


@pytest.mark.parametrize(
    ("polygon", "points", "power", "message"),
    [
        ([[0, 0], [2, 0], [1, 0.2], [1, 2]], POINTS, 1, "convex"),
        (SQUARE, [[0.5, 0.5], [2, 0]], 1, r"points\[1\] is 1 m outside"),
        (SQUARE, [[np.nan, 0]], 1, "finite"),
        (SQUARE, [], 1, "one or more"),
        (SQUARE, POINTS, 0, "power"),
    ],
)
def test_bad_input_is_named(polygon, points, power, message):
    with pytest.raises(fe.InputError, match=message):
        fe.max_error_variance(polygon, points, PLAIN, power)
