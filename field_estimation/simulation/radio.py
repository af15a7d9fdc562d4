"""The simulated radio, as one receiver meets it.

DDS sends a lost message again, so loss shows as delay, and messages from one sender on one topic
stay in order. Range is judged by where robots were at the latest step. A message that is
marked `relayed` is one that the network is assumed to carry at any range.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import scipy  # which loads a module when it is first used

from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import FleetMessage, Message, Pairs, instant
from field_estimation.simulation import garbage

#: Most messages of a round are due at the same time.
_instant = lru_cache(maxsize=16)(instant)


@dataclass(frozen=True, kw_only=True, eq=False)
class Whereabouts(Message):
    """Where the robots truly are at a step. No agent is shown it."""

    topic = "whereabouts"
    positions: Pairs


class RadioCoverage:
    """Who is in range of whom, from one step until the time `until`."""

    def __init__(self, mission: Mission, whereabouts: Whereabouts | None) -> None:
        """Place the robots, at their starts if there are no `whereabouts` yet."""
        whereabouts = whereabouts or Whereabouts(stamp=0.0, positions=mission.robots.starts)
        stations = mission.stations.standing
        self._range, self._names = mission.radio.range, (*mission.robots.names, *stations)
        points = [place.tolist() for place in (*whereabouts.positions, *stations.values())]
        self._places = dict(zip(self._names, points, strict=True))
        limited = self._range < math.inf
        self.until = mission.schedule.after(whereabouts.stamp) if limited else math.inf

    def misses(self, message: FleetMessage, name: str) -> bool:
        """Return whether a message is known to come from out of an agent's range."""
        origin = self._places.get(message.sender)
        far = origin is not None and math.dist(origin, self._places[name]) > self._range
        return far and self.limits(message)

    def limits(self, message: FleetMessage) -> bool:
        """Return whether a message is known to reach only those `around` its sender."""
        return message.stamp < self.until < math.inf and not getattr(message, "relayed", False)

    def around(self, name: str) -> list[str]:
        """Return the agents in range of one, and any just beyond, in the mission's order."""
        near = self._tree.query_ball_point(self._places[name], 1.001 * self._range)
        return [self._names[index] for index in sorted(near)]

    @cached_property
    def _tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(list(self._places.values()))


#: The agents of one process share a step's coverage.
coverage_of = lru_cache(maxsize=2)(RadioCoverage)


class Receiver:
    """Says when each message reaches the agent `name`, if at all."""

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with every robot at its start."""
        self._name, self._mission = name, mission
        self._last_arrival: dict[tuple[str, str], float] = {}
        self._coverage = coverage_of(mission, None)
        self._held: list[FleetMessage] = []

    def offer(self, message: FleetMessage | Whereabouts) -> list[tuple[float, FleetMessage]]:
        """Return the messages whose fate is now known and that get through, with their arrival.

        One that outruns its step's `Whereabouts` is held until that comes.
        """
        if isinstance(message, Whereabouts):
            self._coverage = coverage_of(self._mission, message)
            held, self._held = self._held, []
            return [arrival for waiting in held for arrival in self.offer(waiting)]
        if message.stamp >= self._coverage.until:
            self._held.append(message)
            return []
        if self._coverage.misses(message, self._name):
            return []
        arrival, chance = self._arrival(message), self._mission.radio.garbage
        if chance:
            keys = (message.sender, message.topic, self._name, message.step, message.round)
            rng = random_stream(self._mission.seed, "garbage", *keys)
            if rng.random() < chance:
                damage = garbage.DAMAGES[rng.integers(len(garbage.DAMAGES))]
                return [(arrival, garbage.spoil(message, damage, rng)), (arrival, message)]
        return [(arrival, message)]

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
