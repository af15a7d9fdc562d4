"""What the robots of `kdice` say to each other, and to the monitor."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from field_estimation.geometry import Array
from field_estimation.model.kernels import distances
from field_estimation.model.prior import Model
from field_estimation.network.messages import FleetMessage, Pairs


@dataclass(frozen=True, kw_only=True, eq=False)
class Kdice(FleetMessage):
    """A round of ADMM, or of flooding the dictionary. Rounds from `FLOOD` on are all floods."""

    topic = "kdice"
    sent_by = "robot"
    WEIGHTS: ClassVar[int] = 0
    AUXILIARY: ClassVar[int] = 1
    FLOOD: ClassVar[int] = 2
    weights: Array
    multipliers: Array
    entries: Annotated[Array, 4]
    relayed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class OnboardMap(FleetMessage):
    """A robot's own map: the weight of a kernel at each point of its dictionary."""

    topic = "onboard_map"
    sent_by = "robot"
    telemetry = True
    dictionary: Pairs
    weights: Array

    def is_whole(self) -> bool:
        """Return whether each point has its weight."""
        return len(self.dictionary) == len(self.weights)

    def at(self, model: Model, points: Array) -> Array:
        """Return the map at `points`, shape (n, 2): mean + sum_l w_l kappa(x_l, x) (eq. 16)."""
        return model.from_residuals(model.space(distances(points, self.dictionary)) @ self.weights)
