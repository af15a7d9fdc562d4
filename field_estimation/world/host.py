"""One agent, behind the mission's simulated radio and faults. Both engines run agents in this.

A stopped robot neither hears, speaks nor drives.
"""

import heapq
import math
from itertools import count

from field_estimation.mission.mission import Mission
from field_estimation.network.agent import NEVER, Agent, Kinds
from field_estimation.network.messages import FleetMessage, Measurement, Message, Velocity, Wired
from field_estimation.strategies.robot import Robot
from field_estimation.world.base import SimulatedBase
from field_estimation.world.radio import Receiver, Whereabouts


class Host:
    """Gives an agent the messages that are meant for it, when the radio would deliver them."""

    def __init__(self, agent: Agent, mission: Mission) -> None:
        """Wrap an agent that has not started."""
        self.agent = agent
        self._base = SimulatedBase(agent.name, mission) if isinstance(agent, Robot) else None
        #: The kinds of message that an engine must deliver, and carry away.
        self.hears: Kinds = agent.hears + (Whereabouts,) * (mission.radio.range < math.inf)
        self.says: Kinds = agent.says
        if self._base:
            self.hears, self.says = self.hears + self._base.hears, self.says + self._base.says
        self._radio = Receiver(agent.name, mission)
        self._outages = _outages(agent.name, mission)
        self._in_flight: list[tuple[float, int, Message]] = []
        self._order = count()

    @property
    def wake(self) -> float:
        """When the agent next has something to do, unless a message comes first."""
        if self.agent.wait is None:
            return NEVER
        return min(self.agent.wait.until, self._in_flight[0][0] if self._in_flight else NEVER)

    def advance(self, now: float) -> list[Message]:
        """Let time pass, and return what the agent publishes."""
        self.agent.now, said = now, []
        while self._in_flight and self._in_flight[0][0] <= now:
            said += self._pass_on(heapq.heappop(self._in_flight)[2], inwards=True)
        for message in self.agent.advance(now):
            said += self._pass_on(message, inwards=False)
        return [message for message in said if self._gets_out(message)]

    def _pass_on(self, message: Message, inwards: bool) -> list[Message]:
        """Take a message to or from the agent, by way of its base. Return what is to go out."""
        if self._base and isinstance(message, Wired):
            said = self._base.handle(message)
            if said and isinstance(said[-1], Measurement):
                self.agent.receive(said.pop())
            return said
        if inwards:
            self.agent.receive(message)
        return [] if inwards else [message]

    def halt(self) -> list[Message]:
        """Return what must be said to leave the base at rest."""
        stop = Velocity(stamp=self.agent.now, robot=self.agent.name, speed=0.0, turn_rate=0.0)
        return [stop] if self._base else []

    def deliver(self, message: Message, now: float) -> list[Message]:
        """Offer a message, and return what the agent publishes.

        Deadlines of this instant pass first, so it cannot matter whether the clock or the message
        came sooner.
        """
        published = self.advance(now) if now > self.agent.now or self.wake <= now else []
        if isinstance(message, FleetMessage) and not self._is_for_me(message):
            return published
        if isinstance(message, FleetMessage | Whereabouts):
            for arrival, heard in self._radio.offer(message):
                heapq.heappush(self._in_flight, (arrival, next(self._order), heard))
        else:
            heapq.heappush(self._in_flight, (now, next(self._order), message))
        return published + self.advance(now)

    def _is_for_me(self, message: FleetMessage) -> bool:
        if self._radio.misses(message):
            return False
        name = self.agent.name
        addressed = not message.recipients or name in message.recipients
        return addressed and message.sender != name and not self._stopped(message.stamp)

    def _stopped(self, time: float) -> bool:
        return bool(self._outages) and any(start <= time < end for start, end in self._outages)

    def _gets_out(self, message: Message) -> bool:
        if not self._outages:
            return True
        if isinstance(message, Velocity) and message.speed == message.turn_rate == 0:
            return True
        # What is said at the instant of the last sample still goes out.
        last_words = any(message.stamp == start for start, _ in self._outages)
        return not self._stopped(message.stamp) or (last_words and not isinstance(message, Wired))


def _outages(name: str, mission: Mission) -> list[tuple[float, float]]:
    """Return when an agent is stopped: from one step's sample to the first after it resumes."""
    due = mission.schedule.due
    faults = [fault for fault in mission.faults if fault.target == name]
    starts = [due(fault.after_step) for fault in faults[::2]]
    ends = [due(fault.after_step + 1) for fault in faults[1::2]]
    return list(zip(starts, [*ends, NEVER], strict=False))
