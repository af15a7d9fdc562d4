"""What a map says to the question of its objective."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from field_estimation.model.kriging.posterior import Posterior
from field_estimation.model.objective import Objective
from field_estimation.results.answers.level import Level
from field_estimation.results.answers.peak import Peak
from field_estimation.results.answers.sketch import Sketch
from field_estimation.results.map_data import MapData
from field_estimation.results.snapshot import Snapshot
from field_estimation.simulation.fields.true_field import Field
from field_estimation.wording import number


@dataclass(frozen=True)
class Answer:
    """An `objective`, and what was `found`: nothing, if it asks only for the map.

    A model that is only `guessed` meets no tolerance.
    """

    objective: Objective
    found: Level | Peak | None = None
    guessed: bool = False

    @property
    def summary(self) -> dict[str, Any]:
        """The keys that summary.json gains."""
        if self.found is None:
            return {}
        keys = {"kind": self.objective.kind, **self.found.summary}
        if tolerance := self.objective.tolerance:
            doubt = keys["area_undecided" if isinstance(self.found, Level) else "value_deviation"]
            keys |= {
                "tolerance": tolerance,
                "tolerance_met": doubt <= tolerance and not self.guessed,
            }
        return {"objective": keys}

    def sketches(self, earlier: Snapshot | None = None) -> tuple[Sketch, Sketch]:
        """Return how to draw the answer and the true one, on the last map or on an `earlier`."""
        found, sign = self.found, self.objective.sign
        if found is None:
            return Sketch(), Sketch()
        if earlier and isinstance(found, Level):
            found = replace(found, final=earlier)
        elif earlier:  # whose doubt would need draws of its own
            best = earlier.grid.points[[np.argmax(sign * earlier.map.mean)]]
            if earlier.truth is None:
                return Sketch(peaks=best), Sketch()
            true = earlier.grid.points[[np.argmax(sign * earlier.truth)]]
            return Sketch(peaks=best), Sketch(peaks=true)
        return found.sketch, found.true_sketch

    @property
    def warnings(self) -> list[str]:
        """What a user should know of the answer, in sentences."""
        if self.found is None:
            return []
        keys = self.summary["objective"]
        if keys.get("tolerance_met", True):
            return self.found.warnings
        doubt = (
            f"{number(keys['area_undecided'])} m² is undecided"
            if isinstance(self.found, Level)
            else f"the {keys['kind']}'s deviation is {number(keys['value_deviation'])}"
        )
        if self.guessed:
            doubt = "its model is only a guess"
        missed = (
            f"The map does not meet objective.tolerance, {keys['tolerance']:g}: {doubt}. "
            "It needs more readings, or a wider tolerance."
        )
        return [*self.found.warnings, missed]


def answer_of(
    objective: Objective,
    posterior: Posterior,
    final: Snapshot,
    map_data: MapData,
    field: Field | None = None,
) -> Answer:
    """Return the answer of a `final` map. The true `field` gives its peak between pixels."""
    if objective.kind == "level":
        return Answer(objective, Level(objective.value, map_data.area, final))
    if objective.sign:
        return Answer(objective, Peak(objective, posterior, final, map_data, field))
    return Answer(objective)
