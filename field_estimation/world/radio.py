"""The simulated radio, as one receiver meets it.

DDS sends a lost message again, so loss shows as delay, and messages from one sender on one topic
stay in order. Range is judged by where robots were at the latest step.
"""

import math
from dataclasses import dataclass

from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import FleetMessage, Message, Pairs, instant


@dataclass(frozen=True, kw_only=True, eq=False)
class Whereabouts(Message):
    """Where the robots truly are at a step. No agent is shown it."""

    topic = "whereabouts"
    positions: Pairs


class Receiver:
    """Says when each message reaches the agent `name`, if at all."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with every robot at its start."""
        self._name, self._mission = name, mission
        self._last_arrival: dict[tuple[str, str], float] = {}
        self._whereabouts = Whereabouts(stamp=0.0, positions=mission.robots.starts)
        self._held: list[FleetMessage] = []

    def offer(self, message: FleetMessage | Whereabouts) -> list[tuple[float, FleetMessage]]:
        """Return the messages whose fate is now known and that get through, with their arrival.

        One that outruns its step's `Whereabouts` is held until that comes.
        """
        if isinstance(message, Whereabouts):
            self._whereabouts, held, self._held = message, self._held, []
            return [arrival for waiting in held for arrival in self.offer(waiting)]
        reach = self._mission.radio.range
        if reach < math.inf:
            if message.stamp >= self._mission.schedule.after(self._whereabouts.stamp):
                self._held.append(message)
                return []
            if math.dist(self._place(message.sender), self._place(self._name)) > reach:
                return []
        return [(self._arrival(message), message)]

    def _place(self, name: str) -> list[float]:
        kind, _, number = name.partition("_")
        robots, stations = self._whereabouts.positions, self._mission.stations.positions
        return (robots if kind == "robot" else stations)[int(number) - 1].tolist()

    def _arrival(self, message: FleetMessage) -> float:
        radio, link = self._mission.radio, (message.sender, message.topic)
        delay = radio.delay
        if radio.loss:
            keys = (*link, self._name, message.step, message.round)
            tries = random_stream(self._mission.seed, "radio", *keys).geometric(1 - radio.loss)
            delay += (tries - 1) * radio.retry
        arrival = max(instant(message.stamp + delay), self._last_arrival.get(link, 0.0))
        self._last_arrival[link] = arrival
        return arrival
