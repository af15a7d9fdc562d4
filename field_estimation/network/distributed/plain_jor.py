"""Jacobi over-relaxation as printed (Graham and Cortes 2009, equation 5 and appendix II).

    X <- X + h (B - C X),   h = 2 / (2 + alpha - beta)

for a correlation matrix C, whose largest entry and row sum off the diagonal are beta and alpha.
Its rounds grow with the condition number of C. The module `jor` has the fast form.
"""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed import consensus
from field_estimation.network.distributed.jor import share_rows

#: Maximum consensus on the residual, which tells all stations when to stop, follows this many.
SWEEPS = 20


def plain_jor(
    channel: Channel, graph: consensus.Graph, K: Array, B: Array, accuracy: float, max_sweeps: int
) -> Routine[Array]:
    """Solve K X = B from X = 0, and return the station's rows of X with its peers' under them.

    `K` and `B` are as in `jor.Rows`. K has no negative entry, and one value along its diagonal.
    It stops when no residual exceeds `accuracy` times its side's largest entry, or at `max_sweeps`.
    """
    diagonal = np.diagonal(K)[:, None]
    C, B = K / diagonal, B / diagonal
    off = C - np.eye(*C.shape)
    largest = [off.sum(axis=1).max(initial=0.0), off.max(initial=0.0), *_sizes(B)]
    alpha, beta, *scales = yield from consensus.maximum(channel, graph, largest)
    h = 2 / (2 + alpha - beta)
    # Equation 5 in one product, as it runs thousands of times a step.
    M, start = np.eye(*C.shape) - h * C, h * B
    X = np.zeros((C.shape[1], B.shape[1]))
    for _ in range(max(max_sweeps // SWEEPS, 1)):
        for _ in range(SWEEPS):
            X = yield from share_rows(channel, M @ X + start, len(X))
        residuals = yield from consensus.maximum(channel, graph, _sizes(B - C @ X))
        if np.all(residuals <= accuracy * np.array(scales)):
            break
    return X


def _sizes(columns: Array) -> Array:
    return np.abs(columns).max(axis=0, initial=0.0)
