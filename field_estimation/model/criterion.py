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

from field_estimation.geometry import Array
from field_estimation.model.factor import factorise, whiten
from field_estimation.model.parameters import Parameters
from field_estimation.model.prior import Model

#: Gram matrices square the condition number, so plans assume at least this much noise.
LEAST_NUGGET = 1e-6


@dataclass(frozen=True)
class Quadrature:
    """Where and when the variance counts: `points` with their `weights`, at each of `times`."""

    points: Array
    weights: Array
    times: Array


class VarianceReduction:
    """The fall in phi, summed over the quadrature's points and averaged over its times."""

    def __init__(
        self, model: Model, quadrature: Quadrature, past: Array, parameters: Parameters
    ) -> None:
        """Condition on `past`, rows (x, y, t). `parameters` is the trend's posterior given them."""
        self._model, self._quadrature, self._past = model, quadrature, past
        self._basis = parameters.basis
        K = model.correlation(past, past)
        L, self._nugget = factorise(K, max(model.nugget, LEAST_NUGGET))
        self._W = whiten(L, np.eye(len(past)))
        self._WF, self._spread = self._W @ self._basis(past), parameters.spread
        self._root_weights = np.sqrt(quadrature.weights)
        S, T = self._profiles(past)
        f = self._basis(quadrature.points).T * self._root_weights
        self._S = np.concatenate([S, f])
        self._T = np.concatenate([T, np.full((len(f), T.shape[1]), T.shape[1] ** -0.5)])
        self._G = (self._S @ self._S.T) * (self._T @ self._T.T)

    def _profiles(self, rows: Array) -> tuple[Array, Array]:
        """Return each row's weighted correlation with the quadrature's points and times."""
        model, quadrature = self._model, self._quadrature
        S = model.space.between(rows, quadrature.points) * self._root_weights
        return S, model.in_time(rows[:, 2], quadrature.times) / np.sqrt(len(quadrature.times))

    def _solve_past(self, B: Array) -> Array:
        """Return A_past^-1 B. W is the inverse of K's Cholesky factor."""
        count = len(self._past)
        WB = self._W @ B[:count]
        beta = self._spread @ (self._spread.T @ (self._WF.T @ WB - B[count:]))
        return np.concatenate([self._W.T @ (WB - self._WF @ beta), beta])

    def _border(self, rows: Array) -> Array:
        """Return A_past,rows."""
        return np.concatenate([self._model.correlation(self._past, rows), self._basis(rows).T])

    def _condition(self, plan: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return C, V, V' G, and the two factors of G, with the rows of the plan last."""
        B = self._border(plan)
        U = self._solve_past(B)
        C = self._model.correlation(plan, plan) + self._nugget * np.eye(len(plan)) - B.T @ U
        S_plan, T_plan = self._profiles(plan)
        S, T = np.concatenate([self._S, S_plan]), np.concatenate([self._T, T_plan])
        in_time = T_plan @ T.T
        G_plan = (S_plan @ S.T) * in_time
        VG = G_plan - U.T @ np.hstack([self._G, G_plan[:, : len(U)].T])
        return C, np.concatenate([-U, np.eye(len(plan))]), VG, S, in_time

    def gain(self, plan: Array) -> float:
        """Return what samples at the rows (x, y, t) of `plan` would gain."""
        C, V, VG, _, _ = self._condition(plan)
        return float(np.trace(np.linalg.solve(C, VG @ V)))

    def gradient(self, plan: Array) -> Array:
        """Return the derivative of `gain` by each planned position, shape (m, 2)."""
        C, V, VG, S, in_time = self._condition(plan)
        count, known = len(self._past), len(self._S)
        Z = np.linalg.inv(C)
        # The plan's rows of A^-1 weigh the change in G, and those of A^-1 G A^-1 that in A.
        inverse = Z @ V.T
        ZVG = Z @ VG
        sandwich = ZVG @ V @ inverse
        sandwich[:, :known] += self._solve_past(ZVG[:, :known].T).T
        by_gram = self._pull(
            plan, self._quadrature.points, ((inverse * in_time) @ S) * self._root_weights
        )
        samples = np.concatenate([self._past, plan])
        weights = np.hstack([sandwich[:, :count], sandwich[:, known:]])
        by_matrix = self._pull(
            plan, samples, weights * self._model.in_time(plan[:, 2], samples[:, 2])
        )
        return 2 * (by_gram - by_matrix - sandwich[:, count:known] @ self._basis.jacobian)

    def _pull(self, plan: Array, others: Array, weights: Array) -> Array:
        """Return sum_j weights_ij d space(|plan_i - others_j|) / d plan_i.

        A rough kernel has a kink at zero distance, where its gradient is taken as zero.
        """
        space = self._model.space
        distance = space.distances(plan, others)
        apart = distance > 1e-9 * space.length
        scale = weights * space.slope(distance) * apart / np.where(apart, distance, 1.0)
        origin = others[0, :2]  # so that coordinates far from (0, 0) lose nothing
        pull = scale.sum(axis=1)[:, None] * (plan[:, :2] - origin)
        return (pull - scale @ (others[:, :2] - origin)) @ space.stretch @ space.stretch.T

    def gains_beside(self, others: Array, choices: Array) -> Array:
        """Return what each of `choices`, shape (c, m, 3), would add to the planned `others`.

        Choices never meet each other, so only the diagonal blocks of their C and R are formed.
        """
        model, (number, length, _) = self._model, choices.shape
        rows = choices.reshape(-1, 3)
        C, V, _, S, _ = self._condition(others)
        T = np.concatenate([self._T, self._profiles(others)[1]])
        B = np.concatenate([self._border(rows), model.correlation(others, rows)])
        U = V @ np.linalg.solve(C, V.T @ B)
        U[: len(self._S)] += self._solve_past(B[: len(self._S)])
        S_rows, T_rows = self._profiles(rows)
        G_rows = (S @ S_rows.T) * (T @ T_rows.T)
        GU = ((S @ S.T) * (T @ T.T)) @ U

        def blocks(left: Array, right: Array) -> Array:
            shape = (number, length, len(left))
            return left.T.reshape(shape) @ right.T.reshape(shape).transpose(0, 2, 1)

        K = model.correlation_at(np.moveaxis(choices[:, :, None] - choices[:, None], -1, 0))
        C = K + self._nugget * np.eye(length) - blocks(B, U)
        # U' G_rows stands for its transpose too: the trace against a symmetric C^-1 is the same.
        R = blocks(S_rows.T, S_rows.T) * blocks(T_rows.T, T_rows.T) + blocks(U, GU - 2 * G_rows)
        return np.trace(np.linalg.solve(C, R), axis1=1, axis2=2)
