"""Cross-validated residuals, each with the variance that the field and the noise should give it.

A sample is kriged from its nearest neighbours, with a constant trend of their own. With weights w,
-1 for the sample itself, the residual w' y has variance

    sigma^2 w' C w + s^2 sum(w^2 / count),

where C is their correlation and s^2 the noise of a reading. On a track the next sample says little
of the ground between tracks, so a stretch is left out, as long as the way to that ground.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET
from field_estimation.model.prior import Model
from field_estimation.model.samples import in_lengths
from field_estimation.model.thinning import evenly

_NEIGHBOURS, _LONGEST_STRETCH, _BLOCK = 16, 24, 200
#: Ground is probed in these directions from a sample.
_DIRECTIONS = np.exp(2j * np.pi * np.arange(6) / 6 + 0.3j)
#: The radius left out is each of these in turn, times the way from the loneliest probe to a sample.
_STRETCHES = (1.0, 0.5)
#: One sample is kept in each cell, whose side is this share of the way from ground to a sample.
_CELL, _PROBES = 0.7, 500
_MOST_TARGETS = 4000


@dataclass(frozen=True)
class Residuals:
    """Some samples less their predictions, in units of sigma.

    Attributes:
        errors: The residuals.
        field: The field's part of each one's variance.
        noise: The noise's part.
    """

    errors: Array
    field: Array
    noise: Array

    def deviances(self, scale: Array | float = 1.0, of_noise: bool = False) -> Array:
        """Return log v + e^2 / v of each, with the field's part, or both, times `scale`."""
        variances = scale * self.field + (scale if of_noise else 1.0) * self.noise
        return np.log(variances) + self.errors**2 / variances

    def some(self, indices: Array) -> "Residuals":
        """Return those at `indices`."""
        return Residuals(self.errors[indices], self.field[indices], self.noise[indices])


class Stretches:
    """Which samples are predicted, and from which others.

    Attributes:
        members: A row of indices for each: its own, and then its neighbours'.
        points: Where each is.
        radii: How far round each the others are left out.
        shares: What each residual is worth, as those within one stretch are much alike.
    """

    def __init__(self, model: Model, rows: Array, counts: Array) -> None:
        """Take distinct rows (x, y, t), and how many readings each is worth."""
        self._rows, self._counts = rows, counts
        places = in_lengths(model, rows, rows[0])
        kept = _thinned(places, counts)
        places, points = places[kept], rows[kept, :2] - rows[0, :2]
        targets, size = evenly(len(kept), _MOST_TARGETS), min(_NEIGHBOURS, len(kept) // 2)
        self.radii = _radii(points, targets, size)
        reach = min(size + 1 + _LONGEST_STRETCH, len(kept))
        near = scipy.spatial.KDTree(places).query(places[targets], reach)[1]
        gaps = np.linalg.norm(points[near] - points[targets, None], axis=2)
        inside = (gaps < self.radii[:, None]) | (near == targets[:, None])
        skipped = np.minimum(inside.sum(axis=1), reach - size)
        # Those inside the stretch come first, and are passed over as far as enough remain.
        near = np.take_along_axis(near, np.argsort(~inside, axis=1, kind="stable"), axis=1)
        near = np.take_along_axis(near, skipped[:, None] + np.arange(size), axis=1)
        self.members = kept[np.column_stack([targets, near])]
        self.points = rows[self.members[:, 0], :2]
        self.shares = np.minimum(len(kept) / len(targets) / skipped, 1.0)

    def gaps(self, some: Array) -> Array:
        """Return the distance from `some` of the points to each: infinite if stretches overlap."""
        gaps = distances(self.points[some], self.points)
        return np.where(gaps > self.radii[some, None] + self.radii, gaps, np.inf)

    def residuals(self, model: Model, z: Array, amplitudes: Array | None = None) -> Residuals:
        """Predict the values `z`, one for each row, in units of sigma.

        With `amplitudes`, shaped like `members`, the field is each times a stationary one.
        """
        members = self.members
        size = np.ones(members.shape) if amplitudes is None else amplitudes
        noise = max(model.nugget, CONDITIONED_NUGGET) / self._counts[members] / size**2
        rows, values = self._rows[members], z[members] / size
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(members), _BLOCK))
        found = np.hstack([_krige(model, rows[each], values[each], noise[each]) for each in blocks])
        return Residuals(found[0] * size[:, 0], *(found[1:] * size[:, 0] ** 2))


def _krige(model: Model, rows: Array, z: Array, noise: Array) -> Array:
    """Return the residual of each group's first member, and the two parts of its variance."""
    groups, size = z.shape
    i, j = np.triu_indices(size, 1)
    A = np.ones((groups, size + 1, size + 1))
    A[:, i, j] = A[:, j, i] = model.correlation_at(np.moveaxis(rows[:, i] - rows[:, j], 2, 0))
    A[:, range(size), range(size)] += noise
    A[:, size, size] = 0.0
    first = np.linalg.solve(A, np.broadcast_to(np.eye(size + 1, 1), (groups, size + 1, 1)))
    w, total = first[:, :size, 0] / first[:, :1, 0], 1 / first[:, 0, 0]
    own = np.sum(w * w * noise, axis=1)
    return np.array([np.sum(w * (z - z[:, :1]), axis=1), np.maximum(total - own, 0.0), own])


def _thinned(places: Array, counts: Array) -> Array:
    """Return the indices of samples that are not far closer to each other than to the ground."""
    plane = places[:, :2]
    # Each probe is between two samples, and so on surveyed ground, whatever its shape.
    pairs = np.random.default_rng(0).integers(len(plane), size=(2, _PROBES))
    gaps = scipy.spatial.KDTree(plane).query(0.6 * plane[pairs[0]] + 0.4 * plane[pairs[1]])[0]
    side = min(_CELL * np.median(gaps), np.ptp(plane, axis=0).max() / _NEIGHBOURS)
    if side < 1e-9:
        return np.arange(len(places))
    order = np.argsort(-counts, kind="stable")
    kept = order[np.unique(places[order] // side, axis=0, return_index=True)[1]]
    return np.sort(kept) if len(kept) > _NEIGHBOURS else np.arange(len(places))


def _radii(points: Array, targets: Array, neighbours: int) -> Array:
    """Return how far to leave samples out round each target: further where tracks are far apart."""
    tree, own = scipy.spatial.KDTree(points), points[targets]
    probes = (own @ [1, 1j])[:, None] + tree.query(own, [neighbours])[0] * _DIRECTIONS / 2
    gaps = tree.query(np.stack([probes.real, probes.imag], axis=2))[0]
    # Of two opposite probes, one may be outside the survey.
    return np.resize(_STRETCHES, len(own)) * np.minimum(*np.split(gaps, 2, axis=1)).max(axis=1)
