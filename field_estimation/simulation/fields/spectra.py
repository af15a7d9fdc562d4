"""The spectrum of each kernel shape, as the size of a random wave vector in three dimensions.

A correlation is the mean of cos(w . x) over such vectors w (Bochner's theorem). Dropping
coordinates of w gives the same correlation in the plane, or in time.
"""

from functools import cache

import numpy as np
from scipy.special import betaincinv, gammainccinv

from field_estimation.geometry import Array
from field_estimation.model.kernels import SHAPES

_SMOOTHNESS = {"exponential": 0.5, "matern32": 1.5, "matern52": 2.5}
#: Far out, the share of a compact shape's spectrum beyond k falls as k to minus this power.
_TAIL_POWER = {"spherical": 1, "cubic": 3, "wendland": 3}


def wavenumber(shape: str, tail: Array) -> Array:
    """Return the k, for length 1, that a share `tail` of the shape's spectrum lies beyond."""
    if shape == "gaussian":
        return np.sqrt(2 * gammainccinv(1.5, tail))
    if shape == "rational_quadratic":
        return gammainccinv(2, tail) / np.sqrt(2)
    if shape in _SMOOTHNESS:
        nu = _SMOOTHNESS[shape]
        return np.sqrt(2 * nu * (1 / betaincinv(nu, 1.5, tail) - 1))
    if shape not in _TAIL_POWER:
        raise NotImplementedError(f"The kernel {shape} has no spectrum. Give it one in {__name__}.")
    k, beyond = _table(shape)
    far = k[-1] * (beyond[-1] / tail) ** (1 / _TAIL_POWER[shape])
    return np.where(tail < beyond[-1], far, np.interp(-tail, -beyond, k))


@cache
def _table(shape: str) -> tuple[Array, Array]:
    """Return wavenumbers and the share beyond each: 1 - 2/pi int C (sin kr - kr cos kr) / r dr."""
    nodes, weights = np.polynomial.legendre.leggauss(128)
    r, k = (nodes + 1) / 2, np.linspace(0, 200, 2001)
    kr = k[:, None] * r
    within = (np.sin(kr) - kr * np.cos(kr)) @ (weights * SHAPES[shape](r) / r) / np.pi
    return k, np.minimum.accumulate(1 - within)
