"""Moving sites to a local minimum of the largest of many terms. Sites are about 1 apart."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize

from field_estimation.geometry import Array, convex
from field_estimation.geometry.centres.multicenter import Terms
from field_estimation.geometry.walls import Walls

Objective = Callable[[Array], Terms]


def soft_maximum(terms: Terms, count: int, sharpness: float) -> tuple[float, Array]:
    """Return log(sum(exp(sharpness x term))) / sharpness, and its gradient by `count` sites."""
    most = terms.values.max()
    weights = np.exp(sharpness * (terms.values - most))
    gradient = np.zeros((count, 2))
    np.add.at(gradient, terms.sites, terms.slopes * (weights / weights.sum())[:, None, None])
    return most + np.log(weights.sum()) / sharpness, gradient


def relax(objective: Objective, sites: Array, sharpness: float, evaluations: int) -> Array:
    """Descend the soft maximum. It has fewer local minima than the maximum, and no constraints."""

    def soft(flat: Array) -> tuple[float, Array]:
        value, gradient = soft_maximum(objective(flat.reshape(-1, 2)), len(sites), sharpness)
        return value, gradient.ravel()

    options = {"maxfun": evaluations, "ftol": 1e-4 / sharpness / len(sites), "maxls": 8}
    found = minimize(soft, sites.ravel(), jac=True, method="L-BFGS-B", options=options)
    return found.x.reshape(-1, 2)


def polish(objective: Objective, sites: Array, bounds: Array, iterations: int) -> Array:
    """Descend the maximum itself within convex `bounds`, by linear programs in a trust region."""
    walls, sites = Walls.of(bounds), convex.project(bounds, sites)
    terms, reach = objective(sites), 0.05
    for _ in range(iterations):
        move, promised = _best_move(terms, walls, sites, reach)
        if promised < 1e-10:
            break
        moved = convex.project(bounds, sites + move)
        trial = objective(moved)
        gained = terms.values.max() - trial.values.max()
        if gained > 0:
            sites, terms = moved, trial
        reach *= 2.0 if gained > 0.7 * promised else 1.0 if gained > 0.3 * promised else 0.35
        reach = min(reach, 0.2)
    return sites


def _best_move(terms: Terms, walls: Walls, sites: Array, reach: float) -> tuple[Array, float]:
    """Return the move of at most `reach` on each axis that is best to first order, and its gain.

    The unknowns are the move and the change in the maximum, in units of `reach`.
    """
    slack, depths = (terms.values.max() - terms.values) / reach, walls.depths(sites) / reach
    near, (site, wall) = slack < 4, np.nonzero(depths < 2)
    count, size = int(near.sum()), sites.size
    rows = np.concatenate([np.repeat(np.arange(count), 7), count + np.repeat(range(len(site)), 2)])
    columns = (2 * terms.sites[near, :, None] + [0, 1]).reshape(count, 6)
    columns = np.append(np.c_[columns, np.full(count, size)], 2 * site[:, None] + [0, 1])
    entries = np.append(
        np.c_[terms.slopes[near].reshape(count, 6), -np.ones(count)], walls.normals[wall]
    )
    found = linprog(
        np.eye(1, size + 1, size)[0],
        A_ub=sparse.coo_matrix(
            (entries, (rows.astype(int), columns)), (count + len(site), size + 1)
        ),
        b_ub=np.concatenate([slack[near], np.maximum(depths[site, wall], 0)]),
        bounds=[(-1, 1)] * size + [(None, None)],
    )
    if not found.success:
        return np.zeros_like(sites), 0.0
    return reach * found.x[:-1].reshape(-1, 2), -reach * found.x[-1]
