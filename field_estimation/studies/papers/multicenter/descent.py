"""Local descents of the two variances, against which the paper measures its configurations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from field_estimation.geometry import Array, convex
from field_estimation.geometry.centres.multicenter import cell_corners
from field_estimation.geometry.walls import Walls
from field_estimation.model.design.site_criteria import Explained, log_determinant
from field_estimation.model.prior import Model


@dataclass(frozen=True)
class Variance:
    """M for "circumcenter" or E for "incenter", in a polygon, for a field of unit variance."""

    by: str
    walls: Walls
    model: Model

    def merit(self, sites: Array, power: float) -> float:
        """Return log(1 - M), or log(-E). More is better."""
        if self.by == "circumcenter":
            return Explained(self.model, sites, power).least_log(self.walls)
        return log_determinant(self.model, self.walls, sites, power)

    def descend(self, sites: Array, power: float, rounds: int) -> Array:
        """Return the best that `rounds` local solves pass through, the start included."""
        visited, points = [sites], np.empty((0, 2))
        for _ in range(rounds):
            if self.by == "circumcenter":
                # M is a maximum over the polygon. Each round adds the places where it now peaks.
                worst = Explained(self.model, sites, power).worst_points(self.walls)
                points = np.vstack([points, worst])
            # Those places hold only for moves that are short beside the correlation's range.
            reach = self.model.space.length / (3 * power)
            sites = self._raise_least(self._margins(points, power), sites, reach, 25)
            visited.append(sites)
        return max(visited, key=lambda each: self.merit(each, power))

    def rough_descent(self, sites: Array) -> Array:
        """Return a quick local minimum at power 1, with M taken only at the cells' corners."""
        rounds, iterations = (4, 5) if self.by == "circumcenter" else (1, 20)
        for _ in range(rounds):
            margins = self._margins(cell_corners(self.walls, sites)[0], 1)
            sites = self._raise_least(margins, sites, np.inf, iterations)
        return sites

    def _margins(self, points: Array, power: float) -> Callable[[Array], Array]:
        """Return a function of the sites whose least value is to rise, in about metres."""
        scale = self.model.space.length / (2 * power)
        if self.by == "circumcenter":
            return lambda sites: scale * Explained(self.model, sites, power).log(points)
        return lambda sites: (
            -scale * np.log(np.clip([-self.merit(sites, power)], np.finfo(float).tiny, 1e3))
        )

    def _raise_least(
        self, margins: Callable[[Array], Array], sites: Array, reach: float, iterations: int
    ) -> Array:
        """Maximise a level that every margin is above, moving in the polygon and within `reach`."""

        def slack(unknowns: Array) -> Array:
            moved = unknowns[:-1].reshape(-1, 2)
            return np.append(margins(moved) - unknowns[-1], self.walls.depths(moved))

        start = np.append(sites, margins(sites).min())
        found = minimize(
            lambda unknowns: -unknowns[-1],
            start,
            jac=lambda _: -np.eye(len(start))[-1],
            method="SLSQP",
            bounds=[*((each - reach, each + reach) for each in sites.ravel()), (None, None)],
            constraints={"type": "ineq", "fun": slack},
            options={"maxiter": iterations, "ftol": 1e-6},
        )
        return convex.project(self.walls.starts, found.x[:-1].reshape(-1, 2))
