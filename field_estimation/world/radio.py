"""The simulated radio, as one receiver meets it.

DDS sends a lost message again, so loss shows as delay, and messages from one sender on one topic
stay in order. Range is judged by where robots were at the latest step. A message that is
marked `relayed` is one that the network is assumed to carry at any range.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import FleetMessage, Message, Pairs, instant
from field_estimation.world import garbage

#: Most messages of a round are due at the same time.
_instant = lru_cache(maxsize=16)(instant)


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
        self._locate(Whereabouts(stamp=0.0, positions=mission.robots.starts))
        self._held: list[FleetMessage] = []

    def offer(self, message: FleetMessage | Whereabouts) -> list[tuple[float, FleetMessage]]:
        """Return the messages whose fate is now known and that get through, with their arrival.

        One that outruns its step's `Whereabouts` is held until that comes.
        """
        if isinstance(message, Whereabouts):
            self._locate(message)
            held, self._held = self._held, []
            return [arrival for waiting in held for arrival in self.offer(waiting)]
        if message.stamp >= self._known_until:
            self._held.append(message)
            return []
        if self.misses(message):
            return []
        arrival, chance = self._arrival(message), self._mission.radio.garbage
        if chance:
            keys = (message.sender, message.topic, self._name, message.step, message.round)
            rng = random_stream(self._mission.seed, "garbage", *keys)
            if rng.random() < chance:
                damage = garbage.DAMAGES[rng.integers(len(garbage.DAMAGES))]
                return [(arrival, garbage.spoil(message, damage, rng)), (arrival, message)]
        return [(arrival, message)]

    def misses(self, message: FleetMessage) -> bool:
        """Whether a message is known to come from out of range."""
        return (
            message.sender in self._out_of_range
            and message.stamp < self._known_until
            and not getattr(message, "relayed", False)
        )

    def _locate(self, whereabouts: Whereabouts) -> None:
        """Work out who is out of range, and until when that holds."""
        mission, reach = self._mission, self._mission.radio.range
        names = mission.robots.names + mission.stations.names
        points = whereabouts.positions.tolist() + mission.stations.positions.tolist()
        places = dict(zip(names, points, strict=True))
        own = places[self._name]
        self._out_of_range = {name for name, at in places.items() if math.dist(at, own) > reach}
        limited = reach < math.inf
        self._known_until = mission.schedule.after(whereabouts.stamp) if limited else math.inf

    def _arrival(self, message: FleetMessage) -> float:
        radio, link = self._mission.radio, (message.sender, message.topic)
        delay = radio.delay
        if radio.loss:
            keys = (*link, self._name, message.step, message.round)
            tries = random_stream(self._mission.seed, "radio", *keys).geometric(1 - radio.loss)
            delay += (tries - 1) * radio.retry
        arrival = max(_instant(message.stamp + delay), self._last_arrival.get(link, 0.0))
        self._last_arrival[link] = arrival
        return arrival
