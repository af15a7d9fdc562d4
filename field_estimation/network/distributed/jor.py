"""Solving K X = B when each station holds only its own rows: block JOR.

The paper's JOR (equation 5) is X <- X + h M (B - K X) with M the inverse of K's diagonal. Its
rounds grow with K's condition number, so it is useless on a smooth kernel. Here:

- M solves exactly for a station's own rows together with the nearest of its peers' rows, and
  keeps its own part of the answer.
- After a few sweeps, one average consensus picks the combination of the sweeps' steps that is best
  in the norm of K. That takes the place of h, so the error cannot grow.
- Maximum consensus on the residual tells every station whether to go round again.

The product B' X is then a lower bound on B' K^-1 B, whose error is of second order in X's.
"""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import factorise, solve
from field_estimation.model.prior import Model
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed import consensus
from field_estimation.network.messages import Jor

SWEEPS = 4
_NO_SAMPLES = np.empty((0, 3))


@dataclass(frozen=True)
class Rows:
    """A station's part of the system. Columns list its own rows first, then each peer's in turn.

    Attributes:
        K: Its rows of the matrix, shape (own, columns).
        B: Its rows of the right-hand sides, shape (own, sides).
        overlap: The columns of its block, its own first.
        block: The matrix among those columns.
    """

    K: Array
    B: Array
    overlap: Array
    block: Array


@dataclass(frozen=True)
class Solution:
    """The station's rows of `X`, and the fleet's row `count`, `product` B' X and `residual`."""

    X: Array
    count: int
    product: Array
    residual: float


def gather_rows(
    channel: Channel, model: Model, own: Array, counts: Array, least_nugget: float
) -> Routine[tuple[Array, Array, Array]]:
    """Return the `own` samples (x, y, t) with each peer's under them, their noise, and K.

    K is the own rows, with a column for each of those samples. The noise is on its diagonal: the
    nugget over the sample's count. Counts are sent unless each is one.
    """
    sent = counts if (counts != 1).any() else np.empty(0)
    replies = (yield from channel.exchange_with_all(Jor, samples=own, values=sent)).values()
    theirs = [r.values if len(r.values) else np.ones(len(r.samples)) for r in replies]
    channel.require(
        all(
            len(c) == len(r.samples) and (c > 0).all() for c, r in zip(theirs, replies, strict=True)
        )
    )
    columns = np.vstack([own, *(reply.samples for reply in replies)])
    noise = np.maximum(model.nugget / np.concatenate([counts, *theirs]), least_nugget)
    return columns, noise, model.correlation(own, columns) + noise * np.eye(len(own), len(columns))


def block_jor(
    channel: Channel, graph: consensus.Graph, rows: Rows, tolerance: float, max_rounds: int
) -> Routine[Solution]:
    """Solve until no residual exceeds `tolerance` times its side's largest entry.

    It goes round at least once, and again only if that fits in `max_rounds`.
    """
    (own, sides), columns = rows.B.shape, rows.K.shape[1]
    L, _ = factorise(rows.block, 0.0)
    X, KX = np.zeros((own, sides)), np.zeros((own, sides))
    cost = 2 * SWEEPS + len(graph.gains) + graph.diameter
    for _ in range(max(max_rounds // cost, 1)):
        steps, images, residual = [X], [KX], rows.B - KX
        for _ in range(SWEEPS):
            shared = yield from share_rows(channel, residual, columns)
            steps.append(solve(L, shared[rows.overlap])[:own])
            images.append(rows.K @ (yield from share_rows(channel, steps[-1], columns)))
            residual = residual - images[-1]
        D, KD = np.hstack(steps), np.hstack(images)
        # D' K D is symmetric once summed, so half of it need travel.
        gram, upper = D.T @ KD, np.triu_indices(D.shape[1])
        part = np.concatenate([(gram + gram.T)[upper] / 2, (D.T @ rows.B).ravel(), [own]])
        totals = yield from consensus.total(channel, graph, part)
        gram[upper] = gram.T[upper] = totals[: len(upper[0])]
        right = totals[len(upper[0]) : -1].reshape(-1, sides)
        weights = _best_combination(gram, right)
        X, KX = D @ weights, KD @ weights
        sizes = np.abs(np.hstack([rows.B - KX, rows.B])).max(axis=0, initial=1e-300)
        largest = yield from consensus.maximum(channel, graph, sizes)
        relative = float(np.max(largest[:sides] / np.maximum(largest[sides:], 1e-100)))
        if relative <= tolerance:
            break
    product = right.T @ weights
    return Solution(X, round(totals[-1]), (product + product.T) / 2, relative)


def share_rows(channel: Channel, values: Array, count: int) -> Routine[Array]:
    """Return the station's rows with its peers' stacked under them, `count` in all."""
    replies = yield from channel.exchange_with_all(Jor, samples=_NO_SAMPLES, values=values.ravel())
    stacked = np.concatenate([values.ravel(), *[reply.values for reply in replies.values()]])
    channel.require(len(stacked) == count * values.shape[1])
    return stacked.reshape(-1, values.shape[1])


def _best_combination(gram: Array, right: Array) -> Array:
    """Solve gram w = right, for steps that may repeat each other or be zero.

    The ridge is smooth where a cut-off would not be: stations' sums differ in their last digits,
    and all must arrive at the same weights.
    """
    scale = np.sqrt(np.maximum(np.diag(gram), 1e-200))
    values, vectors = np.linalg.eigh(gram / scale / scale[:, None])
    vectors = vectors / scale[:, None]
    return (vectors * (values / (values**2 + 1e-18))) @ (vectors.T @ right)
