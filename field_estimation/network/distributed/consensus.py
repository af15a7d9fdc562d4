"""Average and maximum consensus (Graham and Cortes 2009, section 2.3).

Each round, a station adds eps x sum(x_j - x_i) over its peers. The paper prints the opposite sign,
which diverges. Stations stand where the mission file says, so each can work out the graph's
Laplacian, and choose the eps of every round in advance:

- eps = 1 / lambda removes the disagreement along the eigenvalue lambda, so one round for each
  distinct eigenvalue gives the exact average.
- On a large graph, the roots of a Chebyshev polynomial get within `TOLERANCE` in fewer rounds.

`Graph.plain` gives the paper's own form, with one eps below 1 / degree in every round.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import shortest_path

from field_estimation.geometry import Array
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.messages import Consensus

TOLERANCE = 1e-12
#: What a station offers to `maximum` if it has nothing to say. Messages hold finite numbers only.
NO_OFFER = -1e99
_ROUNDING = 1e-15
_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Graph:
    """What consensus needs to know of a connected graph.

    Attributes:
        size: The number of stations.
        diameter: The most links on a shortest way between two.
        gains: The eps of each round.
        plain_gain: The paper's constant eps, 1 / (degree + 1).
        plain_rate: The most of the disagreement that a round with that eps leaves.
    """

    size: int
    diameter: int
    gains: tuple[float, ...]
    plain_gain: float = 1.0
    plain_rate: float = 0.0

    @classmethod
    def from_adjacency(cls, adjacent: Array) -> "Graph":
        """Work out the rounds from a symmetric boolean matrix with a false diagonal."""
        size, links = len(adjacent), adjacent.astype(float)
        hops = shortest_path(links, "D", unweighted=True).max()
        if np.isinf(hops):
            raise ValueError("Consensus needs a connected graph.")
        if size == 1:
            return cls(1, 0, ())
        spectrum = np.linalg.eigvalsh(np.diag(links.sum(axis=1)) - links)[1:]
        exact = _leja(spectrum[np.diff(spectrum, prepend=0.0) > 1e-9])
        options = [_chebyshev(spectrum[0], spectrum[-1])] if len(exact) > 1 else []
        # The exact schedule can magnify rounding errors, so try it on eigenvalues that have some.
        blurred = spectrum + _ROUNDING * spectrum[-1]
        with np.errstate(over="ignore", invalid="ignore"):
            error = np.abs(np.prod(1 - blurred[:, None] / exact, axis=1)).max()
        if error < TOLERANCE or not options:
            options.append(exact)
        gain = float(1 / (links.sum(axis=1).max() + 1))
        rate = float(np.abs(1 - gain * spectrum).max())
        return cls(size, int(hops), tuple(1 / min(options, key=len)), gain, rate)

    def plain(self, accuracy: float) -> "Graph":
        """Return the graph with a constant eps, for the rounds that reach a relative accuracy."""
        rounds = int(np.ceil(np.log(accuracy) / np.log(max(self.plain_rate, accuracy))))
        return replace(self, gains=(self.plain_gain,) * rounds * (self.size > 1))


def _chebyshev(low: float, high: float) -> Array:
    count = int(np.ceil(np.arccosh(1 / TOLERANCE) / np.arccosh((high + low) / (high - low))))
    angles = np.pi * (np.arange(count) + 0.5) / count
    return _leja((high + low) / 2 + (high - low) / 2 * np.cos(angles))


def _leja(roots: Array) -> Array:
    """Order roots each as far as it can be from those before, so that no iterate grows large."""
    left, order = list(np.sort(roots)[::-1]), []
    closeness = np.zeros(len(left))
    while left:
        best = int(np.argmax(closeness >= closeness.max() - 1e-6))
        order.append(left.pop(best))
        closeness = np.delete(closeness, best) + np.log(np.abs(np.array(left) - order[-1]))
    return np.array(order)


def total(channel: Channel, graph: Graph, part: Array) -> Routine[Array]:
    """Return the sum of every station's `part`, by average consensus."""
    x = np.ravel(part)
    for gain in graph.gains:
        replies = yield from channel.exchange_with_all(Consensus, averages=x, maxima=_NOTHING)
        channel.require(all(reply.averages.shape == x.shape for reply in replies.values()))
        x = x + gain * sum(reply.averages - x for reply in replies.values())
    return graph.size * x.reshape(np.shape(part))


def maximum(channel: Channel, graph: Graph, values: ArrayLike) -> Routine[Array]:
    """Return the largest of every station's `values`.

    Unlike an average it is the same to the last bit everywhere, so stations can branch on it.
    """
    x = np.ravel(np.asarray(values, dtype=float))
    for _ in range(graph.diameter):
        replies = yield from channel.exchange_with_all(Consensus, averages=_NOTHING, maxima=x)
        channel.require(all(reply.maxima.shape == x.shape for reply in replies.values()))
        x = np.max([x, *(reply.maxima for reply in replies.values())], axis=0)
    return x
