"""The strategy `kdice`: robots fit a map among themselves, and gather where the field is high.

It is CVT-KDiCE, of Shin, Paul and Dekorsy, "Spatial field reconstruction with distributed kernel
least squares in mobile sensor networks".
"""

from field_estimation.agents.strategy import Strategy
from field_estimation.strategies.kdice.needs import least_range, prepare
from field_estimation.strategies.kdice.robot import KdiceRobot

STRATEGY = Strategy(
    KdiceRobot,
    least_range=least_range,
    prepare=prepare,
    needs_convex="it heads for the centroid of a convex cell, and keeps links on straight legs",
    options={
        "mu": {
            "description": "ADMM's step size. More trusts a robot's own reading over its peers.",
            "type": "number",
            "minimum": 1e-6,
            "maximum": 1e6,
            "default": 8.0,
        },
        "beta": {
            "description": "The share of the way to the centroid, per unit of mass. Default: all.",
            "type": "number",
            "exclusiveMinimum": 0,
        },
        "movement": {
            "description": "Towards the centroid of the robot's cell, not at all, or at random.",
            "enum": ["centroid", "none", "random"],
            "default": "centroid",
        },
        "dictionary": {
            "description": "Where the kernels are: at the robots, by flooding, or on a fixed grid.",
            "enum": ["flooded", "grid"],
            "default": "flooded",
        },
        "connectivity": {
            "description": "Whether movement keeps the radio graph connected, or flooding is "
            "assumed to reach every robot anyway, as in the paper.",
            "enum": ["kept", "assumed"],
            "default": "kept",
        },
    },
)
