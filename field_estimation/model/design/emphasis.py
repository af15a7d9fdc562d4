"""How much it is worth to lower the variance at each place, given what the map is for.

A plan lowers phi, and the map's variance is v = c phi, where c is large on rough ground. With m the
map's mean and sd the root of v, lowering phi by one is worth

    map        c
    level      c exp(-z^2 / 2) / sd,    z = (m - level) / sd
    maximum    c EI / v,                EI = E[max(f - best, 0)], the expected improvement

The unit is the same in every cell, so that stations can add up what their cells would gain.
"""

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.kriging.posterior import Prediction
from field_estimation.model.objective import Objective

#: Deviations count as this many times larger. A model that has not seen a peak does not expect one.
_CAUTION = 1.5
#: Ground that meets a target counts by this power of its variance, so plans mend the worst places.
_URGENCY = 2
_TINY = 1e-12


def urgency(variances: Array, target: float) -> Array:
    """Return each place's worth: less, the further its variance is within a target, if any."""
    return np.minimum(variances / target, 1.0) ** _URGENCY if target else np.ones(len(variances))


def emphasis(objective: Objective, field: Prediction, best: float) -> Array:
    """Return each place's worth. `best` is the fleet's highest mean, times the objective's sign."""
    phi = np.maximum(field.conditional_variance, _TINY)
    if objective.kind == "map":
        return field.variance / phi
    deviation = np.sqrt(field.variance)
    if objective.kind == "level":
        chance = np.clip(field.probability_above(objective.value), 1e-16, 1 - 1e-16)
        return np.exp(-((scipy.special.ndtri(chance) / _CAUTION) ** 2) / 2) * deviation / phi
    deviation = np.maximum(_CAUTION * deviation, 1e-150)
    z = np.clip((objective.sign * field.mean - best) / deviation, -30, 30)
    improvement = z * scipy.special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return improvement * deviation / phi
