"""The strategy `gradient`: Graham and Cortes 2009 as printed, with its misprints corrected."""

import numpy as np
import shapely

from field_estimation.agents.directed_robot import DirectedRobot, planning_deadline
from field_estimation.agents.strategy import Strategy
from field_estimation.errors import InputError
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import BLOCK, topology_of
from field_estimation.model.kernels import distances
from field_estimation.strategies.gradient.broadcast import BroadcastStation
from field_estimation.strategies.gradient.station import GradientStation

#: About what the first line search takes. With time for fewer rounds, no robot would ever move.
_FEWEST_ROUNDS = 1000


def _station(name: str, mission: Mission) -> GradientStation:
    return (BroadcastStation if mission.options["broadcast"] else GradientStation)(name, mission)


def _least_range(mission: Mission) -> float:
    """Return the range at which a station hears all those whose robots could bear on its cell."""
    if mission.options["broadcast"]:
        return 0.0
    topology, positions = topology_of(mission), mission.stations.positions
    if mission.stations.carried:  # they may be anywhere, and must not lose touch
        return topology.span
    # shapely 2.0 fails on an array together with a view of it.
    gaps = shapely.distance(topology.cells[:, None].copy(), topology.cells)
    near = gaps <= topology.reach + mission.robots.max_step
    return float(np.max(distances(positions, positions)[near]))


def _prepare(mission: Mission) -> Mission:
    radio, talks = mission.radio, len(mission.stations.names) > 1
    each = radio.delay + radio.retry * radio.loss / (1 - radio.loss)
    time = planning_deadline(mission, 0) - mission.window
    if talks and not mission.options["broadcast"] and each * _FEWEST_ROUNDS > time:
        raise InputError(
            f"strategy gradient takes thousands of rounds a step, and this radio leaves time for "
            f"{time / each:.0f}. Set strategy.broadcast to true, lengthen schedule.period, or use "
            "strategy adaptive."
        )
    return mission


STRATEGY = Strategy(
    DirectedRobot,
    station=_station,
    options={
        "sigma_mean": {
            "description": "Which steps' samples the sigma mean rests on.",
            "enum": ["recent_block", "block_update", "exploration_exploitation"],
            "default": "recent_block",
        },
        "block": {
            "description": "The steps in a block of the sigma mean.",
            "type": "integer",
            "minimum": 1,
            "maximum": BLOCK,
            "default": 7,
        },
        "skip": {
            "description": "The steps between the blocks of block_update.",
            "type": "integer",
            "minimum": 0,
            "default": 6,
        },
        "detrend": {
            "description": "Take the fleet's last trend out of the readings; false is as printed.",
            "type": "boolean",
            "default": True,
        },
        "broadcast": {
            "description": "Flood every sample, and let each station plan for the whole fleet.",
            "type": "boolean",
            "default": False,
        },
        "accuracy": {
            "description": "The relative error at which JOR, consensus and the descent stop.",
            "type": "number",
            "minimum": 1e-12,
            "maximum": 0.1,
            "default": 1e-5,
        },
        "iterations": {
            "description": "The most line searches in a step.",
            "type": "integer",
            "minimum": 1,
            "maximum": 1000,
            "default": 10,
        },
    },
    least_range=_least_range,
    prepare=_prepare,
    needs_convex="its descent projects each step onto a convex region",
)
