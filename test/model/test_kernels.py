import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv

from field_estimation.errors import InputError
from field_estimation.model.kernels import SHAPES, Kernel, distances


def matern(nu):
    def value(u):
        z = np.sqrt(2 * nu) * u
        return 2 ** (1 - nu) / gamma(nu) * z**nu * kv(nu, z)

    return value


CLOSED_FORMS = {
    "exponential": matern(0.5),
    "gaussian": lambda u: np.exp(-0.5 * u**2),
    "matern32": matern(1.5),
    "matern52": matern(2.5),
    "rational_quadratic": lambda u: 1 / (1 + u**2 / 2),
    "spherical": lambda u: (u < 1) * (1 - 1.5 * u + 0.5 * u**3),
    "cubic": lambda u: (u < 1) * (1 - 7 * u**2 + 35 / 4 * u**3 - 7 / 2 * u**5 + 3 / 4 * u**7),
    "wendland": lambda u: (u < 1) * (1 - 10 * u**2 + 20 * u**3 - 15 * u**4 + 4 * u**5),
}
DISTANCES = np.linspace(0.013, 9.0, 200)

every_kernel = pytest.mark.parametrize("name", SHAPES)
with_and_without_taper = pytest.mark.parametrize("taper", [None, 4.0])


@every_kernel
@with_and_without_taper
def test_closed_form(name, taper):
    kernel, expected = Kernel(name, 2.5, taper), CLOSED_FORMS[name](DISTANCES / 2.5)
    if taper:
        expected *= CLOSED_FORMS["spherical"](DISTANCES / taper)
    np.testing.assert_allclose(kernel(DISTANCES), expected, rtol=0, atol=1e-13)
    assert kernel(0.0) == 1


@every_kernel
@with_and_without_taper
def test_slope_matches_finite_differences(name, taper):
    kernel, h = Kernel(name, 2.5, taper), 1e-6
    expected = (kernel(DISTANCES + h) - kernel(DISTANCES - h)) / (2 * h)
    np.testing.assert_allclose(kernel.slope(DISTANCES), expected, rtol=0, atol=1e-8)


@every_kernel
@with_and_without_taper
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_positive_definite(name, taper, dimensions):
    points = np.random.default_rng(0).uniform(0, 5, (120, dimensions))
    assert np.linalg.eigvalsh(Kernel(name, 2.5, taper)(cdist(points, points))).min() > -1e-12


@every_kernel
@pytest.mark.parametrize("level", [0.5, 0.05, 1e-6])
def test_range_is_where_the_correlation_falls_to_the_level(name, level):
    kernel = Kernel(name, 2.5)
    assert kernel(kernel.range(level)) == pytest.approx(level, rel=1e-6)


def test_distances_lose_nothing_far_from_the_origin():
    points = np.random.default_rng(0).integers(0, 4096, (20, 2)) / 1024
    far = points + np.array([470121, 5118838])
    np.testing.assert_allclose(distances(far, far), cdist(points, points), rtol=1e-15)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("gausian", 1.0), "Did you mean 'gaussian'"),
        (("gaussian", 0.0), "length must be positive"),
        (("gaussian", np.nan), "length must be positive"),
        (("gaussian", 1.0, np.inf), "taper must be positive and finite"),
    ],
)
def test_bad_kernels_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Kernel(*arguments)
