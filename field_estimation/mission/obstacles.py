"""The obstacles that a simulation stages, and that the fleet is not told of."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import shapely

from field_estimation.errors import InputError
from field_estimation.geometry import Array


@dataclass(frozen=True)
class UnmappedObstacle:
    """A `shape` in the working frame, there from just after one step until just after another."""

    shape: shapely.Polygon
    after_step: float = 0.0
    until_step: float = math.inf

    def is_there(self, step: float) -> bool:
        """Return whether it is there at a time, counted in steps."""
        return (self.after_step < step or not self.after_step) and step <= self.until_step


def build_obstacles(
    section: Sequence[dict[str, Any]],
    place: Callable[[Sequence[Any], str], Array],
    area: shapely.Geometry,
    starts: Array,
    clearance: float,
) -> tuple[UnmappedObstacle, ...]:
    """Check `unmapped_obstacles`. `place` brings the positions under a key into the frame."""
    found = []
    for index, item in enumerate(section):
        key = f"unmapped_obstacles[{index}]"
        shape = shapely.Polygon(place(item["polygon"], f"{key}.polygon"))
        obstacle = UnmappedObstacle(
            shape, item.get("after_step", 0), item.get("until_step", math.inf)
        )
        gaps = shapely.distance(shape, shapely.points(starts))
        if not (shape.is_valid and shape.area):
            raise InputError(
                f"{key}.polygon crosses itself, or is a line. List its corners in turn."
            )
        if not shape.intersects(area):
            raise InputError(f"{key} is outside the area. Give it in the area's coordinates.")
        if obstacle.until_step <= obstacle.after_step:
            raise InputError(f"{key}.until_step must be after its after_step.")
        if not obstacle.after_step and gaps.min() <= clearance * (1 - 1e-9):
            raise InputError(
                f"{key} is {gaps.min():.3g} m from the start of robot_{gaps.argmin() + 1}, within "
                f"robots.clearance ({clearance:g} m). Move one of them."
            )
        found.append(obstacle)
    return tuple(found)
