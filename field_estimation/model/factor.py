"""Factorising the correlation matrix of samples, however close together they are."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.linalg.lapack import dpocon

from field_estimation.errors import InputError
from field_estimation.geometry import Array

_LEAST_RECIPROCAL_CONDITION = 1e-13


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
        try:
            L = cholesky(noisy, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            pass
        else:
            if dpocon(L, norm + nugget, uplo="L")[0] > _LEAST_RECIPROCAL_CONDITION:
                return L, nugget
        nugget = max(10 * nugget, 1e-12)


def whiten(L: Array, B: Array, transpose: bool = False) -> Array:
    """Return L^-1 B, or L'^-1 B. Either may be empty."""
    if B.size == 0:
        return np.zeros(B.shape)
    return solve_triangular(L, B, lower=True, trans=int(transpose), check_finite=False)


def solve(L: Array, B: Array) -> Array:
    """Return (L L')^-1 B."""
    return whiten(L, whiten(L, B), transpose=True)
