"""What the simulator publishes as time passes, on either engine."""

import math

import numpy as np

from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.simulation.radio import Whereabouts
from field_estimation.simulation.vehicles import Vehicles


def advance(vehicles: Vehicles, mission: Mission, now: float) -> list[Message]:
    """Move the vehicles on to `now`. Return their odometry, and what the radio needs to know."""
    at_step = now == mission.schedule.after(vehicles.now)
    messages: list[Message] = list(vehicles.advance(now))
    if at_step and mission.radio.range < math.inf:
        positions = np.array([(base.x, base.y) for base in vehicles.by_name.values()])
        messages.insert(0, Whereabouts(stamp=now, positions=positions))
    return messages
