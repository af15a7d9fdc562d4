"""Factorising the correlation matrix of samples, however close together they are."""

import numpy as np
from scipy.linalg import LinAlgError
from scipy.linalg.lapack import dpocon, dpotrf, dtrtrs

from field_estimation.errors import InputError
from field_estimation.geometry import Array

_LEAST_RECIPROCAL_CONDITION = 1e-13
#: The least nugget that keeps a correlation matrix positive definite, in spite of rounding.
DEFINITE_NUGGET = 1e-8
#: The least that leaves it well conditioned, as Gram matrices need: they square the condition.
CONDITIONED_NUGGET = 1e-6
#: The least for gradient ascent. Below it plans hardly change, but rounding begins to steer them.
ASCENT_NUGGET = 1e-4


def factorise(K: Array, nugget: float) -> tuple[Array, float]:
    """Return lower-triangular L with L L' = K + nugget I, and the nugget that was used.

    The nugget is raised, tenfold at a time, only if the matrix is singular to rounding error.
    """
    if len(K) == 0:
        return K, nugget
    norm = np.abs(K).sum(axis=0).max()
    if not np.isfinite(norm + nugget):
        raise InputError(
            "The correlations are not finite. Check the kernel's length and the units."
        )
    while True:
        noisy = K.copy()
        noisy.flat[:: len(K) + 1] += nugget
        # K is symmetric, and its transpose is in LAPACK's order, which saves a copy.
        L, failed = dpotrf(noisy.T, lower=True, overwrite_a=True)
        if not failed and dpocon(L, norm + nugget, uplo="L")[0] > _LEAST_RECIPROCAL_CONDITION:
            return L, nugget
        nugget = max(10 * nugget, 1e-12)


def whiten(L: Array, B: Array, transpose: bool = False) -> Array:
    """Return L^-1 B, or L'^-1 B. Either may be empty."""
    if B.size == 0:
        return np.zeros(B.shape)
    # On a station's small matrices, solve_triangular's checks take longer than the solve.
    solution, singular = dtrtrs(L, B, lower=True, trans=int(transpose))
    if singular:
        raise LinAlgError("The factor is singular.")
    return solution


def solve(L: Array, B: Array) -> Array:
    """Return (L L')^-1 B."""
    return whiten(L, whiten(L, B), transpose=True)
