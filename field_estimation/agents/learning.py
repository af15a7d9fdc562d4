"""Agreeing on what a mission's model leaves out. No sample passes between stations.

1. Each station works out its own samples' likelihood terms, on a fixed grid of models.
2. Average consensus sums them, and maximum consensus makes the sums the same to the last bit.
3. So all choose one model, under which they then average their own [F y]' K^-1 [F y].

Nothing that is summed depends on the model that a station held before, so one that has restarted
or been cut off is level with the others after a single step.

Step 3 takes the place of JOR, which needs links as long as a kernel that nobody knew when the
stations were placed. Any weighted mean of the cells' information is a lower bound on the whole,
however they are correlated (covariance intersection). So a few plain rounds are enough, and the
trend is never surer than it should be.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.topology import StationTopology
from field_estimation.model.fitting.model_grid import ModelGrid
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, whiten
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.model.thinning import evenly
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.consensus import maximum, total

#: A station's likelihood rests on at most this many samples, so that its cost stops growing. They
#: are the latest few, which lie close together, and an even share of the rest.
MOST_SAMPLES, _LATEST = 64, 16
#: Bins give a second block of as many, in clusters of this size.
_CLUSTER = 4


@dataclass(frozen=True)
class LearnedModel:
    """A model, the degrees of freedom that it rests on (0 for the guess), and its trend."""

    model: Model
    dof: int
    parameters: Parameters


def block_of(model: Model, samples: Array) -> Array:
    """Return the rows (x, y, t, value, count), oldest first, that a station learns from."""
    rows = samples * [1, 1, model.time is not None, 1, 1]
    # A parked robot's very same reading is no further evidence.
    rows = rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]
    if len(rows) <= MOST_SAMPLES:
        return rows
    older = evenly(len(rows) - _LATEST, MOST_SAMPLES - _LATEST)
    return np.vstack([rows[older], rows[-_LATEST:]])


@dataclass(frozen=True)
class Evidence:
    """A station's `block` of samples, and its likelihood `terms` on the grid of models."""

    block: Array
    terms: Array

    @classmethod
    def of(cls, model_grid: ModelGrid, guess: Model, samples: Array, bins: bool) -> "Evidence":
        """Work it out from the station's own samples, which may be `bins` along tracks.

        The latest bins cover too little ground to tell noise from roughness. So clusters of
        neighbours from all over the cell add their terms.
        """
        block = block_of(guess, samples)
        terms = model_grid.terms(block)
        rest = samples[~np.isin(samples[:, 3], block[:, 3])] if bins else samples[:0]
        if len(rest) > _CLUSTER:
            centres = rest[evenly(len(rest), MOST_SAMPLES // _CLUSTER)]
            nearest = np.argsort(distances(centres, rest), kind="stable")[:, :_CLUSTER]
            terms = terms + model_grid.terms(block_of(guess, rest[np.unique(nearest)]))
        return cls(block, terms)


def learn(
    channel: Channel,
    topology: StationTopology,
    model_grid: ModelGrid,
    evidence: Evidence,
    guess: Model,
    guessing: bool,
) -> Routine[LearnedModel | None]:
    """Agree on a model, given this station's own `evidence` and whether it still holds the `guess`.

    Return None if the samples say too little, and some station has learned from earlier ones.
    """
    graph, block = topology.graph, evidence.block
    sums = yield from total(channel, graph, evidence.terms)
    agreed = yield from maximum(channel, graph, np.append(sums, not guessing))
    sums, any_learned = agreed[:-1], agreed[-1]
    chosen = model_grid.choose(sums)
    if chosen is None and any_learned:
        return None
    model, size = chosen or guess, topology.basis.size + 1
    W = np.column_stack([topology.basis(block), model.to_residuals(block[:, 3])])
    if len(block):
        K, nugget = model.correlation(block, block), max(model.nugget, CONDITIONED_NUGGET)
        L, _ = factorise(K + np.diag(nugget * (1 / block[:, 4] - 1)), nugget)
        W = whiten(L, W)
    plain = replace(graph, gains=(graph.plain_gain,) * graph.diameter)
    mean = (yield from total(channel, plain, np.append(W.T @ W, len(block)))) / graph.size
    information, count = mean[:-1].reshape(size, size), int(np.ceil(mean[-1] - 1e-9))
    parameters = Parameters.from_sums(model, topology.basis, information, count)
    return LearnedModel(model, model_grid.dof(sums) if chosen else 0, parameters)


def fingerprint(model: Model) -> int:
    """Return a number that two stations share only if they hold the same model."""
    lengths = [kernel.length for kernel in (model.space, model.time) if kernel]
    numbers = np.array([*lengths, model.variance, model.noise_variance], dtype="<f8")
    return zlib.crc32(model.space.name.encode() + numbers.tobytes())
