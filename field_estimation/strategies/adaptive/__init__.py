"""The strategy `adaptive`: stations steer robots down the gradient of the map's variance."""

from field_estimation.agents.directed_robot import DirectedRobot
from field_estimation.agents.strategy import Strategy
from field_estimation.strategies.adaptive.station import AdaptiveStation

STRATEGY = Strategy(
    DirectedRobot,
    station=AdaptiveStation,
    options={
        "horizon": {
            "description": "Steps planned ahead. Default: all or 16; 3 to 10 on a drifting field.",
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
