"""What the two multicenter flows share (Graham and Cortes 2008, equation 8).

The flow dp/dt = centre(cell) - p is taken in Euler steps of size `gain`, at most 1. Each robot
then ends a step in its old cell, and no worse placed in it, so the criterion never worsens.
"""

from typing import Any

import numpy as np

from field_estimation.agents.robot import Robot, Surroundings
from field_estimation.geometry import Array, convex

NEEDS_CONVEX = "it heads for the centre of a convex cell, which an obstacle could cover"


def flow_options(gain: float) -> dict[str, Any]:
    """Return a flow's options, with the default of `gain`."""
    return {"gain": {"type": "number", "exclusiveMinimum": 0, "maximum": 1, "default": gain}}


class FlowRobot(Robot):
    """Drives towards a centre of its own cell, which only its Voronoi neighbours shape."""

    def centre(self, cell: Array, position: Array) -> Array:
        """Return the point of a non-empty cell to make for."""
        raise NotImplementedError

    def choose(self, here: Surroundings) -> Array:
        """Return the flow's next point."""
        cell = self._own_part(here)
        if len(cell) == 0:
            return here.position
        centre = self.centre(cell, here.position)
        return here.position + self.options["gain"] * (centre - here.position)

    def _own_part(self, here: Surroundings) -> Array:
        """Return the cell, or a wedge of it if others are at the same place, so that they part."""
        names, cell = self.mission.robots.names, here.cell
        angles = 2 * np.pi * np.arange(len(names)) / len(names)
        bearings = np.column_stack([np.cos(angles), np.sin(angles)])
        for name, bearing in zip(names, bearings, strict=True):
            if name in here.others and np.array_equal(here.others[name], here.position):
                cell = convex.clip(cell, bearing - bearings[self.index], here.position)
        return cell
