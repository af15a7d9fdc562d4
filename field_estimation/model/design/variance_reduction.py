"""How much planned samples would lower the variance integrated over a cell, and its gradient.

Border the samples' correlation matrix with the trend, A = [[K, F], [F', -P]] with P the precision
of beta, and let a(x) = [k(x); f(x)]. Then phi(x) = 1 - a' A^-1 a, and its integral is a constant
less trace(A^-1 G), where G is the integral of a a'. The kernel is separable, so G is a Gram matrix
over space times one over time, element by element.

Past samples are factorised once. With U = A_past^-1 A_past,plan and V = [-U; I], a plan gains

    trace(C^-1 R),   C = V' A V,   R = V' G V.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, whiten
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model


@dataclass(frozen=True)
class Quadrature:
    """Where and when the variance counts: `points` with their `weights`, at each of `times`."""

    points: Array
    weights: Array
    times: Array


@dataclass(frozen=True)
class _Relations:
    """How some rows (x, y, t) are correlated with all else.

    Attributes:
        S: In space, with the quadrature's points, weighted.
        T: In time, with its times, weighted.
        K: With the samples, past and then planned.
        distances: To the quadrature's points and then the samples.
        in_time: The temporal factor of `K`.
    """

    S: Array
    T: Array
    K: Array
    distances: Array
    in_time: Array | float


class VarianceReduction:
    """The fall in phi, summed over the quadrature's points and averaged over its times."""

    def __init__(
        self,
        model: Model,
        quadrature: Quadrature,
        past: Array,
        parameters: Parameters,
        counts: Array | float = 1.0,
    ) -> None:
        """Condition on `past`, rows (x, y, t). `parameters` is the trend's posterior given them.

        Each past row is worth `counts` planned ones: its noise is the model's over that.
        """
        self._model, self._quadrature, self._past = model, quadrature, past
        self._basis, self._size = parameters.basis, len(quadrature.points)
        self._places = np.concatenate([quadrature.points, past[:, :2]])
        self._root_weights = np.sqrt(quadrature.weights)
        own = self._relate(past, past[:0])
        self._nugget = max(model.nugget, CONDITIONED_NUGGET)
        noise = np.maximum(model.nugget / counts, CONDITIONED_NUGGET) - CONDITIONED_NUGGET
        L, least = factorise(own.K + noise * np.eye(len(past)), CONDITIONED_NUGGET)
        self._nugget = max(self._nugget, least)
        W, spread = whiten(L, np.eye(len(past))), parameters.spread
        # A_past^-1 = H' J H, where J is 1 for each sample and -1 for each term of the trend.
        self._H = np.block(
            [
                [W, np.zeros((len(W), len(spread)))],
                [spread.T @ (W @ self._basis(past)).T @ W, -spread.T],
            ]
        )
        self._JH = np.concatenate([self._H[: len(W)], -self._H[len(W) :]])
        f = self._basis(quadrature.points).T * self._root_weights
        times = own.T.shape[1]
        self._S = np.concatenate([own.S, f])
        self._T = np.concatenate([own.T, np.full((len(f), times), times**-0.5)])
        self._G = self._gram(self._S, self._T, self._S, self._T)

    def _relate(self, rows: Array, plan: Array) -> _Relations:
        """Relate `rows` to the quadrature, the past and `plan`, with one call of each kernel."""
        model, size, times = self._model, self._size, self._quadrature.times
        distances = model.space.distances(rows, np.concatenate([self._places, plan[:, :2]]))
        spatial = model.space(distances)
        S, K = spatial[:, :size] * self._root_weights, spatial[:, size:]
        if model.time is None:
            return _Relations(S, np.ones((len(rows), 1)), K, distances, 1.0)
        steps = np.array(sorted(set(rows[:, 2].tolist())))  # many rows share each time
        step = steps.searchsorted(rows[:, 2])
        temporal = model.in_time(steps, np.concatenate([times, self._past[:, 2], plan[:, 2]]))
        T, in_time = temporal[step, : len(times)] * len(times) ** -0.5, temporal[step, len(times) :]
        return _Relations(S, T, K * in_time, distances, in_time)

    def _gram(self, S: Array, T: Array, S_other: Array, T_other: Array) -> Array:
        """Return the block of G between two sets of rows, or between two stacks of sets."""
        G = S @ S_other.swapaxes(-1, -2)
        if self._model.time is not None:
            G *= T @ T_other.swapaxes(-1, -2)
        return G

    def _border(self, rows: Array, K: Array) -> Array:
        """Return the rows of A, from their correlations `K`: the past, the trend, then the plan."""
        count = len(self._past)
        return np.concatenate([K[:, :count], self._basis(rows), K[:, count:]], axis=1)

    def _solve_past(self, B: Array) -> Array:
        """Return B A_past^-1."""
        return (B @ self._H.T) @ self._JH

    def _condition(self, plan: Array, own: _Relations) -> tuple[Array, Array, Array, Array]:
        """Return C, V', and the two factors of G, with the rows of the plan last."""
        known, A, identity = len(self._S), self._border(plan, own.K), np.eye(len(plan))
        U = self._solve_past(A[:, :known])
        C = A[:, known:] + self._nugget * identity - U @ A[:, :known].T
        S, T = np.concatenate([self._S, own.S]), np.concatenate([self._T, own.T])
        return C, np.concatenate([-U, identity], axis=1), S, T

    def _times_gram(self, V: Array, S: Array, T: Array) -> Array:
        """Return V' G. The block of G between past samples is known."""
        known = len(self._S)
        G_plan = self._gram(S[known:], T[known:], S, T)
        return G_plan + V[:, :known] @ np.concatenate([self._G, G_plan[:, :known].T], axis=1)

    def gain(self, plan: Array) -> float:
        """Return what samples at the rows (x, y, t) of `plan` would gain."""
        C, V, S, T = self._condition(plan, self._relate(plan, plan))
        return float(np.trace(np.linalg.solve(C, self._times_gram(V, S, T) @ V.T)))

    def gradient(self, plan: Array) -> Array:
        """Return the derivative of `gain` by each planned position, shape (m, 2)."""
        own = self._relate(plan, plan)
        C, V, S, T = self._condition(plan, own)
        count, known = len(self._past), len(self._S)
        Z = _invert(C)
        # The plan's rows of A^-1 weigh the change in G, and those of A^-1 G A^-1 that in A.
        inverse, ZVG = Z @ V, Z @ self._times_gram(V, S, T)
        sandwich = ZVG @ V.T @ inverse
        sandwich[:, :known] += self._solve_past(ZVG[:, :known])
        if self._model.time is not None:
            inverse *= own.T @ T.T
        by_matrix = np.concatenate([sandwich[:, :count], sandwich[:, known:]], axis=1) * own.in_time
        weights = np.concatenate([(inverse @ S) * self._root_weights, -by_matrix], axis=1)
        by_trend = sandwich[:, count:known] @ self._basis.jacobian
        return 2 * (self._pull(plan[:, :2], own.distances, weights) - by_trend)

    def _pull(self, plan: Array, distances: Array, weights: Array) -> Array:
        """Return sum_j weights_ij d space(distances_ij) / d plan_i.

        A rough kernel has a kink at zero distance, where its gradient is taken as zero.
        """
        space = self._model.space
        weights *= space.slope(distances)
        weights /= np.where(distances > 1e-9 * space.length, distances, np.inf)
        # Offsets from one of the places, so that coordinates far from (0, 0) lose nothing.
        places = np.concatenate([self._places, plan]) - self._places[0]
        pull = weights.sum(axis=1)[:, None] * places[len(self._places) :] - weights @ places
        return pull @ space.stretch @ space.stretch.T

    def gains_beside(self, others: Array, choices: Array) -> Array:
        """Return what each of `choices`, shape (c, m, 3), would add to the planned `others`.

        Choices never meet each other, so only the diagonal blocks of their C and R are formed.
        Rows that a choice shares with the first are worked out once.
        """
        known, length = len(self._S), choices.shape[1]
        fresh = (choices != choices[0]).any(axis=2)
        fresh[0] = True
        rows = choices[fresh]
        index = np.where(fresh, np.cumsum(fresh).reshape(fresh.shape) - 1, np.arange(length))
        C, V, S, T = self._condition(others, self._relate(others, others))
        own = self._relate(rows, others)
        B = self._border(rows, own.K)
        U = (B @ V.T) @ (_invert(C) @ V)
        U[:, :known] += self._solve_past(B[:, :known])
        # U G_rows stands for its transpose too: the trace against a symmetric C^-1 is the same.
        GU = U @ self._gram(S, T, S, T) - 2 * self._gram(own.S, own.T, S, T)
        U, S, T = U[index].swapaxes(1, 2), own.S[index], own.T[index]
        axes = np.ascontiguousarray(np.moveaxis(choices, -1, 0))
        K = self._model.correlation_at(axes[..., None] - axes[:, :, None])
        C = K + self._nugget * np.eye(length) - B[index] @ U
        R = self._gram(S, T, S, T) + GU[index] @ U
        return np.trace(np.linalg.solve(C, R), axis1=1, axis2=2)


def _invert(C: Array) -> Array:
    """Return the inverse of a covariance, which rounding may have left short of definite."""
    if len(C):
        L, failed = dpotrf(C, lower=True)
        if not failed:
            W = dtrtri(L, lower=True)[0]
            return W.T @ W
    return np.linalg.inv(C)
