"""The strategy `trajectories`: robots plan whole paths that cover the area by correlation."""

from field_estimation.agents.strategy import Strategy
from field_estimation.strategies.trajectories.robot import TrajectoriesRobot

STRATEGY = Strategy(
    TrajectoriesRobot,
    needs_convex="it plans straight legs between the centres of convex cells",
    options={
        "iterations": {
            "description": "Iterations of a new plan. One that only carries on gets a tenth.",
            "type": "integer",
            "minimum": 1,
            "maximum": 200,
            "default": 20,
        },
        "horizon": {
            "description": "The most steps that are planned ahead.",
            "type": "integer",
            "minimum": 1,
            "maximum": 50,
            "default": 8,
        },
        "constrained": {
            "description": "Whether a plan keeps its waypoints within max_step of each other.",
            "type": "boolean",
            "default": True,
        },
        "anchors": {
            "description": "Whether the first plan is tied to where the robots start.",
            "type": "boolean",
            "default": True,
        },
    },
)
