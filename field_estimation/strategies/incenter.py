"""The strategy `incenter`: flow (8b), which moves robots away from each other and the edge."""

from field_estimation.agents.flow_robot import NEEDS_CONVEX, FlowRobot, flow_options
from field_estimation.agents.strategy import Strategy
from field_estimation.geometry import Array
from field_estimation.geometry.centres.incentre import inscribed_circle


class IncenterRobot(FlowRobot):
    """Makes for the centre of the largest circle in its cell."""

    def centre(self, cell: Array, position: Array) -> Array:
        """Return the nearest of the cell's incentres."""
        return inscribed_circle(cell, position)[0]


# An incentre jumps from end to end of a cell as two edges pass parallel, so steps are damped.
STRATEGY = Strategy(IncenterRobot, options=flow_options(gain=0.5), needs_convex=NEEDS_CONVEX)
