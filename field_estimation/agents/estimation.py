"""The fleet-wide posterior of the trend and the variance scale, by JOR and consensus.

It depends on the samples only through their count and [F y]' K^-1 [F y] (Graham and Cortes 2009,
Proposition 4.9). Each sample's row of that system belongs to the station whose cell it is in.
Peers learn where each other's samples are, and only as many sums as the trend has terms cross the
whole network.
"""

from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.topology import StationTopology
from field_estimation.model.kriging.factor import DEFINITE_NUGGET
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.model.samples import merge_repeats
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.jor import Rows, block_jor, gather_rows

TOLERANCE = 1e-4
MAX_ROUNDS = 60


@dataclass(frozen=True)
class Estimate:
    """The posterior, and the relative residual that JOR stopped at."""

    parameters: Parameters
    residual: float


def estimate(
    channel: Channel,
    model: Model,
    topology: StationTopology,
    samples: Array,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
) -> Routine[Estimate]:
    """Agree on the posterior, given the station's own `samples`, rows (x, y, t, value, count)."""
    own = samples[:, :3] * [1, 1, model.time is not None]
    values, counts = model.to_residuals(samples[:, 3]), samples[:, 4]
    if model.noise_variance == 0:
        own, values, _ = merge_repeats(own, values)
        counts = np.ones(len(own))
    columns, noise, K = yield from gather_rows(channel, model, own, counts, DEFINITE_NUGGET)
    near = topology.near(topology.names.index(channel.agent.name), columns)
    near[: len(own)] = True
    block = model.correlation(columns[near], columns[near])
    block += np.diag(noise[near])
    rows = Rows(K, np.column_stack([topology.basis(own), values]), np.flatnonzero(near), block)
    solution = yield from block_jor(channel, topology.graph, rows, tolerance, max_rounds)
    parameters = Parameters.from_sums(model, topology.basis, solution.product, solution.count)
    return Estimate(parameters, solution.residual)
