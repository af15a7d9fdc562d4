"""One robot's part of an iteration: the best path for cells that are held fixed (table I, 3).

With s_k the waypoints, W_k their cells and rho_k the radii that cover them, it solves

    minimise    T + a little of the sum of rho_k
    subject to  |s_k - c| <= rho_k  for each corner c of W_k
                phi(rho_k) + w_k <= T <= its present value
                the path's limits

T is the paper's H_Wi. It depends on the worst cells alone, so the small term centres the others.
Without a limit on the legs, the answer is each cell's circumcentre (Proposition VI.1).
"""

import numpy as np
from scipy.optimize import minimize

from field_estimation.geometry import Array
from field_estimation.geometry.centres.circumcentre import enclosing_circle
from field_estimation.geometry.walls import Walls
from field_estimation.model.design.correlation_distance import CorrelationDistance, Decay
from field_estimation.strategies.trajectories.limits import Limits

_CENTRING = 0.05
_SOLVER = {"maxiter": 30, "ftol": 1e-6}


def centre_path(
    distance: CorrelationDistance, sites: Array, cells: list[Array], limits: Limits
) -> Array:
    """Return a path within the limits whose largest MCD is no more than that of `sites`."""
    path, level = sites[:, :2], distance.levels(cells, sites).max()
    if level <= 0:
        return path
    if np.isinf(limits.max_step):
        pairs = zip(cells, path, strict=True)
        best = np.array([enclosing_circle(cell)[0] if len(cell) else s for cell, s in pairs])
    else:
        best = Problem(distance.phi, sites, cells, limits, level).solve()
    # The promise rests on this check, and not on the solver's tolerance or success.
    for share in (1.0, 0.5) if np.isfinite(best).all() else ():
        trial = limits.hold(path + share * (best - path))
        if distance.levels(cells, np.column_stack([trial, sites[:, 2]])).max() <= level:
            return trial
    return path


class Problem:
    """The programme in z = (moves of the waypoints, rho, T), scaled so that each is near 1."""

    def __init__(
        self, phi: Decay, sites: Array, cells: list[Array], limits: Limits, level: float
    ) -> None:
        """Write each distance as |offset + selector @ moves|, and each edge as a linear row."""
        self._phi, self._level, self._path = phi, level, sites[:, :2]
        count, path = len(sites), self._path
        owners = np.repeat(np.arange(count), [len(cell) for cell in cells])
        spokes = path[owners] - np.vstack(cells)
        radii = np.zeros(count)
        np.maximum.at(radii, owners, np.hypot(*spokes.T))
        self._unit = unit = max(radii.max(), 1e-3 * limits.max_step)
        self._used = np.unique(owners)
        self._weights = sites[self._used, 2]
        self._rho = slice(2 * count, -1)
        self.start = np.concatenate([np.zeros(2 * count), radii[self._used] / unit, [1.0]])

        each = np.eye(count)
        chain, legs = np.diff(each, axis=0), np.diff(path, axis=0)
        if limits.anchor is not None:
            chain, legs = np.vstack([each[0], chain]), np.vstack([path[0] - limits.anchor, legs])
        self._selector = np.vstack([each[owners], chain])
        self._offsets = np.vstack([spokes, legs]) / unit
        self._radius_of = np.vstack([each[owners], 0 * chain])[:, self._used]
        self._longest = np.repeat([0.0, limits.max_step / unit], [len(owners), len(legs)])

        rows, room = [], []
        for index in range(count):
            walls = Walls.of(limits.region(index))
            gaps = np.sum(walls.normals * (walls.starts - path[index]), axis=1)
            rows.append(np.zeros((len(gaps), len(self.start))))
            rows[-1][:, 2 * index : 2 * index + 2] = -walls.normals
            room.append(np.maximum(gaps, 0.0) / unit)
        self._rows, self._room = np.vstack(rows), np.concatenate(room)

    def _vectors(self, z: Array) -> Array:
        return self._offsets + self._selector @ z[: self._rho.start].reshape(-1, 2)

    def slack(self, z: Array) -> Array:
        """Return what is left of each constraint: distances, then levels, then edges."""
        rho = z[self._rho]
        distances = self._longest + self._radius_of @ rho - np.hypot(*self._vectors(z).T)
        levels = z[-1] - (self._phi(np.abs(rho) * self._unit) + self._weights) / self._level
        return np.concatenate([distances, levels, self._room + self._rows @ z])

    def jacobian(self, z: Array) -> Array:
        """Return the derivative of `slack` by z."""
        vectors, rho = self._vectors(z), z[self._rho]
        directions = vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None]
        by_moves = -(self._selector[:, :, None] * directions[:, None]).reshape(len(vectors), -1)
        distances = np.column_stack([by_moves, self._radius_of, np.zeros(len(vectors))])
        slopes = np.sign(rho) * self._phi.slope(np.abs(rho) * self._unit)
        levels = np.zeros((len(rho), len(z)))
        levels[:, self._rho], levels[:, -1] = np.diag(-slopes * self._unit / self._level), 1.0
        return np.vstack([distances, levels, self._rows])

    def solve(self) -> Array:
        """Return the solver's path, which may miss the constraints by its tolerance."""
        cost = np.zeros(len(self.start))
        cost[self._rho], cost[-1] = _CENTRING, 1.0
        z = minimize(
            lambda z: cost @ z,
            self.start,
            jac=lambda z: cost.copy(),
            method="SLSQP",
            bounds=[(None, None)] * (len(cost) - 1) + [(None, 1.0)],
            constraints={"type": "ineq", "fun": self.slack, "jac": self.jacobian},
            options=_SOLVER,
        ).x
        return self._path + self._unit * z[: self._rho.start].reshape(-1, 2)
