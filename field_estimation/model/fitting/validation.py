"""Cross-validation that asks of a model what a map will ask of it.

Scattered samples are left out one place at a time. On a track that would only test guessing a
reading from the next, centimetres away. So there a whole disc is left out round the sample, as wide
as the way from some point of the surveyed ground to its nearest sample.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import ndtri

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import DEFINITE_NUGGET
from field_estimation.model.kriging.parameters import VAGUE
from field_estimation.model.prior import Model
from field_estimation.model.samples import in_lengths, scales
from field_estimation.model.trend import Basis

_TARGETS = 400
_NEIGHBOURS, _AT_EACH_SCALE = 32, 12
_PROBES = 2000
#: A stretch of track reaches this far each way, in the fit's unit of time.
_STRETCH = 0.01


@dataclass(frozen=True)
class Validation:
    """How well readings that were left out were predicted.

    Attributes:
        errors: Each reading less its prediction.
        deviations: The standard deviation that the model gives each error, noise included.
        gap: The median radius left out round a sample. Zero if only its own place was.
    """

    errors: Array
    deviations: Array
    gap: float

    @property
    def rmse(self) -> float:
        """The root mean square error."""
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def coverage(self) -> float:
        """The share of the readings that fell in their 95% intervals."""
        return float(np.mean(np.abs(self.errors) <= ndtri(0.975) * self.deviations))

    @property
    def surprise(self) -> float:
        """The mean squared error in units of its variance, which is 1 for an honest model."""
        return float(np.mean((self.errors / self.deviations) ** 2))

    @property
    def score(self) -> float:
        """Minus twice the mean log density of the errors, but for a constant. Lower is better."""
        return self.surprise + 2 * float(np.mean(np.log(self.deviations)))


class Folds:
    """Which samples are predicted, and what is left out round each.

    Attributes:
        targets: The indices of the samples that are predicted.
        gap: As in `Validation`.
        timed: Whether the samples were read at many different times.
    """

    def __init__(self, rows: Array, values: Array, counts: Array) -> None:
        """Take rows (x, y, t) in coarse-to-fine order, at two places or more."""
        self._rows, self._values, self._counts = rows, values, counts
        rng = np.random.default_rng(0)
        self.targets = rng.permutation(len(rows))[:_TARGETS]
        self._radii = np.resize(_radii(rows[:, :2], rng), len(self.targets))
        self.gap = float(np.median(self._radii))
        self.timed = len(np.unique(rows[:, 2])) > _NEIGHBOURS
        self._neighbours: dict[tuple[bool, float, bool], Array] = {}
        self._done: dict[tuple[Model, float, bool], Validation] = {}

    def validate(self, model: Model, pause: float = 0.0, discs: bool = True) -> Validation:
        """Predict the targets, leaving out also what was read less than `pause` from each."""
        if (kind := (model.time is None, pause, discs)) not in self._neighbours:
            self._neighbours[kind] = self._find_neighbours(model, pause, discs)
        if (model, pause, discs) not in self._done:
            samples = self._rows, self._values, self._counts
            found = krige_left_out(model, *samples, self._neighbours[kind])
            self._done[model, pause, discs] = Validation(*found, self.gap)
        return self._done[model, pause, discs]

    def validate_stretches(self, model: Model) -> Validation:
        """Predict the targets without their own stretch of track, but with any later return."""
        return self.validate(model, _STRETCH, discs=False)

    def _find_neighbours(self, model: Model, pause: float, discs: bool) -> Array:
        """Return each target, then the nearest samples beyond its disc at every scale, then -1."""
        places = in_lengths(model, self._rows, self._rows[0]).T.copy()
        x, y, t = self._rows.T.copy()
        levels = scales(len(x), 4 * _NEIGHBOURS)
        counts = [_NEIGHBOURS * (1 if levels[1:] else 2)] + [_AT_EACH_SCALE] * len(levels[1:])
        table = np.full((len(self.targets), 1 + sum(counts)), -1)
        for row, target, radius in zip(table, self.targets, self._radii * discs, strict=True):
            gaps = np.sum((places - places[:, target, None]) ** 2, axis=0)
            gaps[(x - x[target]) ** 2 + (y - y[target]) ** 2 <= radius**2] = np.inf
            gaps[np.abs(t - t[target]) < pause] = np.inf
            chosen = [target]
            for size, count in zip(levels, counts, strict=True):
                near = np.argpartition(gaps[:size], min(count, size - 1))[:count]
                chosen += list(near[np.isfinite(gaps[near])])
                gaps[near] = np.inf
            row[: len(chosen)] = chosen
        return table


def krige_left_out(
    model: Model, rows: Array, values: Array, counts: Array, neighbours: Array
) -> tuple[Array, Array]:
    """Return the error of kriging each target, and its deviation.

    A row of `neighbours` has a target, then the samples that it is kriged from, then -1. They have
    a trend of their own.
    """
    basis, nugget = Basis.around(model.trend, rows), max(model.nugget, DEFINITE_NUGGET)
    errors, variances = [], []
    for padded in neighbours:
        members = padded[padded >= 0]
        near = rows[members]
        f = basis(near)
        # The first row of the inverse of the bordered matrix gives the first sample's error.
        K = model.correlation(near, near) + np.diag(nugget / counts[members])
        A = np.block([[K, f], [f.T, -np.eye(basis.size) / VAGUE]])
        first = np.linalg.solve(A, np.eye(len(A))[0])
        errors.append(first[: len(near)] @ values[members] / first[0])
        variances.append(model.variance / first[0])
    return np.array(errors), np.sqrt(variances)


def ground_distances(points: Array, rng: np.random.Generator) -> Array:
    """Return how far some random points of the surveyed ground are from the nearest sample."""
    # The margin gives a single straight track some ground on either side.
    ground = shapely.multipoints(points).convex_hull.buffer(0.02)
    probes = rng.uniform(ground.bounds[:2], ground.bounds[2:], (_PROBES, 2))
    return KDTree(points).query(probes[shapely.contains_xy(ground, *probes.T)])[0]


def _radii(points: Array, rng: np.random.Generator) -> Array:
    """Return distances from the surveyed ground to the samples, or zero if they are scattered."""
    places = np.unique(points, axis=0)
    spacing = np.median(KDTree(places).query(places, 2)[0][:, 1])
    radii = ground_distances(places, rng)
    if len(radii) == 0 or np.median(radii) < 2 * spacing:
        return np.zeros(1)
    # The farthest are over ground that was never meant to be surveyed, as within a bend.
    return np.minimum(radii[radii <= np.quantile(radii, 0.8)], 0.2)
