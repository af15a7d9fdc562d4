"""What a map says to the question of its objective."""

from dataclasses import dataclass, field
from typing import Any

from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.objective import UNDECIDED, Objective
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot


@dataclass(frozen=True)
class Answer:
    """The keys that summary.json gains, and what a user should know of them."""

    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def answer_of(
    objective: Objective, posterior: Posterior, final: Snapshot, map_data: MapData
) -> Answer:
    """Return the answer of a `final` map. An objective of `map` asks nothing."""
    if objective.kind != "level":
        return Answer()
    chance, pixel = final.map.probability_above(objective.value), final.grid.resolution**2
    undecided = (chance >= UNDECIDED[0]) & (chance <= UNDECIDED[1])
    areas = {"area_above": pixel * (chance > 0.5).sum(), "area_undecided": pixel * undecided.sum()}
    return Answer({"objective": {key: float(area) for key, area in areas.items()}})
