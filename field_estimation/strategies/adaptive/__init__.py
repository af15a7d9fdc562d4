"""The strategy `adaptive`: stations steer robots down the gradient of the map's variance."""

from field_estimation.agents.directed_robot import DirectedRobot
from field_estimation.agents.strategy import Strategy
from field_estimation.mission.mission import Mission
from field_estimation.strategies.adaptive.station import AdaptiveStation


class AdaptiveRobot(DirectedRobot):
    """Drives to a waypoint in each step, or along the line through them if its sensor streams."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a robot that knows only the mission."""
        super().__init__(name, mission)
        self.follows_lines = mission.streams


STRATEGY = Strategy(
    AdaptiveRobot,
    station=AdaptiveStation,
    objectives=("level", "maximum", "minimum"),
    options={
        "horizon": {
            "description": "Steps planned ahead. Default: 3 to 16, by the sensor and the field.",
            "type": "integer",
            "minimum": 1,
            "maximum": 50,
        },
        "exchanges": {
            "description": "How many gradient steps refine the paths, at two rounds each.",
            "type": "integer",
            "minimum": 0,
            "maximum": 1000,
            "default": 9,
        },
    },
)
