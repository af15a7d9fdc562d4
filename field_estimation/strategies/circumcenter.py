"""The strategy `circumcenter`: flow (8a), which shrinks the largest distance to a robot."""

from field_estimation.agents.flow_robot import NEEDS_CONVEX, FlowRobot, flow_options
from field_estimation.agents.strategy import Strategy
from field_estimation.geometry import Array
from field_estimation.geometry.centres.circumcentre import enclosing_circle


class CircumcenterRobot(FlowRobot):
    """Makes for the centre of the smallest circle round its cell."""

    def centre(self, cell: Array, position: Array) -> Array:
        """Return the cell's circumcentre."""
        return enclosing_circle(cell)[0]


STRATEGY = Strategy(CircumcenterRobot, options=flow_options(gain=1.0), needs_convex=NEEDS_CONVEX)
