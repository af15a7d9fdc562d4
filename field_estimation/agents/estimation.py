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
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.prior import Model
from field_estimation.model.samples import merge_repeats
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.jor import Rows, block_jor
from field_estimation.network.messages import Jor

#: Less noise than this would leave the system singular to rounding error.
LEAST_NUGGET = 1e-9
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
    """Agree on the posterior, given this station's own `samples`, rows (x, y, t, value)."""
    own = samples[:, :3] * [1, 1, model.time is not None]
    values = samples[:, 3] - model.mean
    if model.noise_variance == 0:
        own, values, _ = merge_repeats(own, values)
    replies = yield from channel.exchange_with_all(Jor, samples=own, values=np.empty(0))
    columns = np.vstack([own, *(reply.samples for reply in replies.values())])
    near = topology.near(topology.names.index(channel.agent.name), columns)
    near[: len(own)] = True
    overlap, nugget = np.flatnonzero(near), max(model.nugget, LEAST_NUGGET)
    rows = Rows(
        K=model.correlation(own, columns) + nugget * np.eye(len(own), len(columns)),
        B=np.column_stack([topology.basis(own), values]),
        overlap=overlap,
        block=model.correlation(columns[near], columns[near]) + nugget * np.eye(len(overlap)),
    )
    solution = yield from block_jor(channel, topology.graph, rows, tolerance, max_rounds)
    parameters = Parameters.from_sums(model, topology.basis, solution.product, solution.count)
    return Estimate(parameters, solution.residual)
