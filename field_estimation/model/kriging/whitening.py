"""Whitening the correlations of very many points, without a solve over all samples for each.

Across a small block of points, the correlation with a sample is a polynomial to rounding error,
unless the sample is near, or the edge of its compact kernel crosses the block. Out of that kernel's
reach it is zero. So with t(x) the Chebyshev polynomials, and e(x) what they miss of those few rough
samples,

    k(x) = C t(x) + E e(x),    L^-1 k(x) = W z(x),    W = L^-1 [C E],    z = (t, e).

W' W is formed once a block, and then a point costs the square of len(z), not of the samples.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from scipy.linalg.blas import dsyrk, dtrmm

from field_estimation.geometry import Array
from field_estimation.model.kernels import SHAPES
from field_estimation.model.prior import Model

_ORDER = 16
_NODES = chebpts2(_ORDER)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _ORDER - 1))
#: Terms of a higher total degree are left out, as they are as small as those beyond the order.
_KEPT = np.add.outer(np.arange(_ORDER), np.arange(_ORDER)) < _ORDER
_POINTS_A_BLOCK, _BLOCK = 1400, 256
#: With fewer, blocks cost more than they save.
_LEAST_SAMPLES, _LEAST_POINTS = 500, 8000


def worth_dividing(samples: Array, rows: Array) -> bool:
    """Return whether `rows` are many and at one time, and the samples many too."""
    return len(samples) >= _LEAST_SAMPLES and len(rows) >= _LEAST_POINTS and not np.ptp(rows[:, 2])


def divide(rows: Array) -> list[Array]:
    """Return the indices of the rows in each of some squarish blocks."""
    offsets = rows[:, :2] - rows[:, :2].min(axis=0)
    spans, share = offsets.max(axis=0), _POINTS_A_BLOCK / len(rows)
    side = max(np.sqrt(spans.prod() * share), spans.max() * share) or 1.0
    counts = np.maximum(np.round(spans / side), 1)
    cells = np.minimum(offsets / np.maximum(spans, side) * counts, counts - 1).astype(int)
    numbers = cells[:, 0] * int(counts[1]) + cells[:, 1]
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


class PointBlock:
    """The correlations of some points, close together and at one time, with all samples."""

    def __init__(self, model: Model, samples: Array, rows: Array, pivot: float) -> None:
        """Expand each sample's correlation over the box round `rows`, and find the rough ones.

        `pivot` is the least of L's diagonal, squared: the smaller, the more an error is magnified.
        """
        low, high = rows.min(axis=0), rows.max(axis=0)
        # Nodes far from the origin would be rounded off their places.
        centre = (low + high) / 2
        self._model, self._rows, samples = model, rows - centre, samples - centre
        self._half = np.maximum((high - low)[:2] / 2, 1e-9 * model.space.length)
        mesh = np.zeros((_ORDER, _ORDER, 3))
        mesh[..., 0], mesh[..., 1] = self._half[0] * _NODES[:, None], self._half[1] * _NODES
        nodes = mesh.reshape(-1, 3)

        # A kink could hide between the nodes, so those are found by their distance.
        distance, radius = (model.space.distances(np.zeros((1, 3)), b)[0] for b in (samples, nodes))
        edges = [length for name, length in model.space.factors if SHAPES[name].compact]
        self._reached = np.flatnonzero(distance <= min(edges, default=np.inf) + radius.max())
        kinked = np.abs(distance[self._reached, None] - [0.0, *edges]) <= radius.max()

        values = model.correlation(samples[self._reached], nodes).reshape(-1, _ORDER, _ORDER)
        coefficients = _TO_COEFFICIENTS @ values @ _TO_COEFFICIENTS.T
        self._C = coefficients[:, _KEPT]
        missed = np.abs(coefficients[:, ~_KEPT]).max(axis=1)
        self._rough = kinked.any(axis=1) | (missed > np.clip(1e-8 * pivot, 1e-14, 1e-10))
        self._rough_samples = samples[self._reached[self._rough]]
        self._count = len(samples)

    @property
    def pays(self) -> bool:
        """Whether `products` takes less arithmetic than a solve for each point."""
        n, m, terms = self._count, len(self._rows), self._C.shape[1]
        size = terms + len(self._rough_samples)
        return bool(n * n * terms + n * size**2 + m * size * (size + 2 * terms) < m * n * n)

    def products(self, inverse: Array, A: Array) -> Iterator[tuple[slice, Array, Array]]:
        """Yield some of the points, and |v|^2 and v' A for each, where v = `inverse` k."""
        if len(self._reached) == self._count:
            smooth = dtrmm(1.0, inverse, self._C, lower=True)
        else:
            smooth = inverse[:, self._reached] @ self._C
        W = np.vstack([smooth.T, inverse.T[self._reached[self._rough]]]).T
        # z' W'W z needs only one triangle, with what is off the diagonal counted twice.
        G = dsyrk(2.0, W, trans=True)
        G[np.diag_indices_from(G)] /= 2
        projected, C = W.T @ A, self._C[self._rough].T
        across, up = (
            chebvander(self._rows[:, axis] / self._half[axis], _ORDER - 1) for axis in (0, 1)
        )
        first, second = np.nonzero(_KEPT)
        for start in range(0, len(self._rows), _BLOCK):
            part = slice(start, start + _BLOCK)
            t = across[part, first] * up[part, second]
            z = np.hstack([t, self._model.correlation(self._rows[part], self._rough_samples)])
            z[:, len(first) :] -= t @ C
            yield part, np.einsum("ij,ji->i", z, dtrmm(1.0, G, z.T)), z @ projected
