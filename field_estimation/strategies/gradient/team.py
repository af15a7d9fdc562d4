"""What one station does together with the others while it plans a step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.geometry import Array
from field_estimation.model.kriging.factor import CONDITIONED_NUGGET, factorise, solve
from field_estimation.model.prior import Model
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed import consensus
from field_estimation.network.distributed.jor import gather_rows
from field_estimation.network.distributed.plain_jor import plain_jor
from field_estimation.network.messages import Plan

#: On a smooth kernel plain JOR would never end. It is cut off here.
MAX_SWEEPS = 400


@dataclass(frozen=True)
class Team:
    """A station's links. One that has no peers does everything itself, in no rounds.

    Attributes:
        coupled: To the stations whose samples are correlated with its own.
        nearby: To those whose robots could bear on its cell, or on whose cells its own could.
        graph: Of all the coupled links.
        holds: Says which rows (x, y, ...) of the linear system are this station's.
        accuracy: The relative residual at which JOR stops.
    """

    coupled: Channel
    nearby: Channel
    graph: consensus.Graph
    holds: Callable[[Array], Array]
    accuracy: float

    def total(self, part: Array) -> Routine[Array]:
        """Return the sum of every station's `part`, to within the accuracy."""
        return consensus.total(self.coupled, self.graph, part)

    def maximum(self, values: ArrayLike) -> Routine[Array]:
        """Return the largest of every station's `values`, the same to the last bit everywhere."""
        return consensus.maximum(self.coupled, self.graph, values)

    def tell(self, key: str, pairs: dict[str, Array]) -> Routine[list[tuple[str, Array]]]:
        """Send a pair for each robot in the field `key` of a plan, and return the peers' pairs."""
        content = {key: np.reshape(list(pairs.values()), (-1, 2))}
        replies = yield from self.nearby.exchange_with_all(Plan, robots=tuple(pairs), **content)
        self.nearby.require(all(len(r.robots) == len(getattr(r, key)) for r in replies.values()))
        return [
            pair
            for reply in replies.values()
            for pair in zip(reply.robots, getattr(reply, key), strict=True)
        ]

    def solve(
        self, model: Model, own: Array, counts: Array, B: Array
    ) -> Routine[tuple[Array, Array]]:
        """Return the `own` rows (x, y, t) with the peers' under them, and K^-1 B at those."""
        columns, _, K = yield from gather_rows(self.coupled, model, own, counts, CONDITIONED_NUGGET)
        if not self.coupled.peers:
            return columns, solve(factorise(K, 0.0)[0], B)
        X = yield from plain_jor(self.coupled, self.graph, K, B, self.accuracy, MAX_SWEEPS)
        return columns, X
