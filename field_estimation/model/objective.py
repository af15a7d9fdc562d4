"""What a map is wanted for: a mission's `objective` section."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from field_estimation.errors import InputError
from field_estimation.geometry import Array

#: A place is undecided while the probability that it is above a level is between these.
UNDECIDED = (0.05, 0.95)
#: The share of a mission that surveys all the ground evenly, before any plan follows the readings.
SURVEYED = 0.5


def is_undecided(chance: Array) -> Array:
    """Return which places are undecided, given the probability that each is above a level."""
    return (chance >= UNDECIDED[0]) & (chance <= UNDECIDED[1])


@dataclass(frozen=True)
class Objective:
    """The question that a map is to answer.

    Attributes:
        kind: "map", "level", "maximum" or "minimum".
        value: The level, in the readings' unit.
        tolerance: The undecided area in m^2, or the deviation of the peak's value, at which the
            question counts as answered. 0 if there is none.
    """

    kind: str = "map"
    value: float = math.nan
    tolerance: float = 0.0

    @classmethod
    def from_section(cls, section: Mapping[str, Any]) -> "Objective":
        """Read a section that the schema has passed."""
        kind = section.get("kind", "map")
        if kind == "level" and "value" not in section:
            raise InputError(
                "objective.value is missing. Add the level to look for, in the readings' unit."
            )
        if kind != "level" and "value" in section:
            raise InputError(
                "objective.value needs objective.kind: level. Remove it, or change the kind."
            )
        if kind == "map" and "tolerance" in section:
            raise InputError(
                "objective.tolerance needs a kind of level, maximum or minimum. To end a map "
                "early, set schedule.target_deviation."
            )
        return cls(kind, float(section.get("value", math.nan)), float(section.get("tolerance", 0)))

    @property
    def sign(self) -> int:
        """1 if it seeks the highest value, -1 if the lowest, and otherwise 0."""
        return {"maximum": 1, "minimum": -1}.get(self.kind, 0)
