"""Kriging any number of samples, in overlapping patches that share one trend and one variance.

A patch is kriged from every sample in and round it, and from ever sparser ones farther off, which
carry the map across gaps. Means and variances are blended where patches overlap, so there is no
seam. A patch is factorised only when a point needs it, and few are kept, which bounds memory.
"""

from dataclasses import replace

import numpy as np
import scipy  # which loads a module when it is first used

from field_estimation.geometry import Array
from field_estimation.model.kriging.exact import Kriging
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.patches import Patch
from field_estimation.model.prior import Model
from field_estimation.model.samples import as_counts, in_lengths, merge_repeats, scales
from field_estimation.model.thinning import coarse_to_fine

#: This many samples, spread evenly, fix the trend.
_SKELETON = 1000
_NEAREST, _AT_EACH_SCALE = 200, 100
_KEPT, _PROBED = 24, 4


class LocalKriging:
    """The same map as `Kriging`, nearly, at a cost in proportion to the samples.

    Attributes:
        nugget: As used, which is more than the model's if the samples contradict that.
        parameters: Those given, or else those of these samples.
    """

    def __init__(
        self,
        model: Model,
        rows: Array,
        y: Array,
        parameters: Parameters | None = None,
        counts: Array | None = None,
    ) -> None:
        """Divide the samples into patches, and settle what all of them share."""
        distinct, means, totals = merge_repeats(rows, y, counts)
        self._model, self._origin = model, distinct[0]
        places = in_lengths(model, distinct, self._origin)
        order = coarse_to_fine(places)
        self._rows, self._y, self._counts = distinct[order], means[order], totals[order]
        places = places[order]
        self._root = Patch.over(places)
        self._trees = [
            scipy.spatial.KDTree(places[:size]) for size in scales(len(places), _AT_EACH_SCALE)
        ]
        self._kept: dict[Patch, Kriging] = {}

        # Too little noise shows first where samples are closest.
        leaves = sorted(self._root.leaves(), key=lambda leaf: leaf.sides.max())
        probed = [self._neighbours(leaf) for leaf in leaves if len(leaf.members)][:_PROBED]
        self.nugget = max(self._krige(indices, None).nugget for indices in probed)
        self._model = replace(model, noise_variance=self.nugget * model.variance)
        if parameters is None:
            skeleton = self._krige(np.arange(min(_SKELETON, len(order))), None)
            parameters = skeleton.parameters
            if model.variance_dof is not None:
                scatter = as_counts(counts, len(y)) @ (y - y.mean()) ** 2
                scatter -= totals @ (means - y.mean()) ** 2
                parameters = self._from_every_sample(skeleton, leaves, scatter, len(y))
        self.parameters: Parameters = parameters

    def _krige(self, indices: Array, parameters: Parameters | None) -> Kriging:
        rows, y, counts = self._rows[indices], self._y[indices], self._counts[indices]
        return Kriging(self._model, rows, y, parameters, counts)

    def _neighbours(self, patch: Patch) -> Array:
        """Return the indices of a patch's members, and of the nearest samples at every scale."""
        counts = [_NEAREST] + [_AT_EACH_SCALE] * (len(self._trees) - 1)
        found = [
            np.atleast_1d(tree.query(patch.centre, min(count, tree.n))[1])
            for tree, count in zip(self._trees, counts, strict=True)
        ]
        return np.unique(np.concatenate([patch.members, *found]))

    def _from_every_sample(
        self, skeleton: Kriging, leaves: list[Patch], scatter: float, count: int
    ) -> Parameters:
        """Return the parameters, with each sample whitened given its neighbours that came before.

        That is Vecchia's approximation, by blocks. `scatter` is the sum of squares among repeats.
        """
        roots, done = [skeleton.whitened], np.arange(len(self._y)) < _SKELETON
        for leaf in leaves:
            fresh = leaf.members[~done[leaf.members]]
            if len(fresh):
                near = self._neighbours(leaf)
                both = self._krige(np.concatenate([near[done[near]], fresh]), skeleton.parameters)
                roots.append(both.whitened[-len(fresh) :])
                done[fresh] = True
        basis = skeleton.parameters.basis
        if count > len(self._y):
            roots.append(np.eye(basis.size + 1)[-1:] * np.sqrt(max(scatter, 0.0) / self.nugget))
        return Parameters.from_root(self._model, basis, np.vstack(roots), count)

    def at(self, rows: Array) -> tuple[Array, Array]:
        """Return the mean, less the model's, and phi at rows (x, y, t)."""
        mean, phi, total = np.zeros((3, len(rows)))
        places = in_lengths(self._model, rows, self._origin)
        for patch, indices, weights in self._root.weights(places):
            kriging = self._kept.get(patch) or self._krige(self._neighbours(patch), self.parameters)
            self._kept[patch] = kriging
            if len(self._kept) > _KEPT:
                del self._kept[next(iter(self._kept))]
            own_mean, own_phi = kriging.at(rows[indices])
            mean[indices] += weights * own_mean
            phi[indices] += weights * own_phi
            total[indices] += weights
        return mean / total, phi / total
