"""One agent, behind the mission's simulated radio and faults. Both engines run agents in this."""

import heapq
import math
from itertools import count

import numpy as np

from field_estimation.agents.carrier import Carrier
from field_estimation.agents.robot import Robot
from field_estimation.errors import RunError
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import NEVER, Agent, Kinds, Outlet
from field_estimation.network.messages import FleetMessage, Message, Readings, Sample
from field_estimation.network.onboard import (
    Checkpoint,
    Leg,
    Odometry,
    Reading,
    ReadingBatch,
    Velocity,
)
from field_estimation.registry import make_agent
from field_estimation.simulation.bases import make_base
from field_estimation.simulation.faults import FaultInjector
from field_estimation.simulation.radio import Receiver, Whereabouts

_BY_RADIO = (FleetMessage, Whereabouts)


class SimulatedAgent:
    """Gives an agent the messages that are meant for it, when the radio would deliver them."""

    def __init__(self, agent: Agent, mission: Mission) -> None:
        """Wrap an agent that has not started."""
        self.agent, self._mission = agent, mission
        self._base = make_base(agent.name, mission) if isinstance(agent, Robot | Carrier) else None
        #: The kinds of message that an engine must deliver, and carry away.
        self.hears: Kinds = agent.hears + (Whereabouts,) * (mission.radio.range < math.inf)
        self.says: Kinds = agent.says
        if self._base:
            self.hears, self.says = self.hears + self._base.hears, self.says + self._base.says
        self._radio = Receiver(agent.name, mission)
        self._faults = FaultInjector(agent.name, mission)
        self._in_flight: list[tuple[float, int, Message]] = []
        self._order = count()
        # What a robot would have on its disk. It is kept only where a restart will read it.
        self._samples: list[Sample] = []
        self._readings = [np.empty((0, 4))]
        self._checkpoint: Checkpoint | None = None

    @property
    def wake(self) -> float:
        """When the agent next has something to do, unless a message comes first."""
        if self.agent.wait is None:
            return NEVER
        arrival = self._in_flight[0][0] if self._in_flight else NEVER
        sample = self._base.wake if self._base else NEVER
        return min(self.agent.wait.until, arrival, sample, *self._faults.restarts[:1])

    def advance(self, now: float, outlet: Outlet | None = None) -> list[Message]:
        """Let time pass, and return what the agent publishes.

        If there is an `outlet`, all that comes before a flush goes to it there and then instead.
        """
        return self._advance(now, outlet, [])

    def deliver(self, message: Message, now: float, outlet: Outlet | None = None) -> list[Message]:
        """Offer a message, and return what the agent publishes, as `advance` does.

        Deadlines of this instant pass first, so it cannot matter whether the clock or the message
        came sooner.
        """
        published = self.advance(now, outlet) if now > self.agent.now or self.wake <= now else []
        if isinstance(message, FleetMessage) and not self._is_for_me(message):
            return published
        if isinstance(message, _BY_RADIO):
            for arrival, heard in self._radio.offer(message):
                heapq.heappush(self._in_flight, (arrival, next(self._order), heard))
        else:
            heapq.heappush(self._in_flight, (now, next(self._order), message))
        return self._advance(now, outlet, published)

    def _advance(self, now: float, outlet: Outlet | None, said: list[Message]) -> list[Message]:
        """Advance, and add to what has been `said` and has not yet gone out."""

        def note(messages: list[Message]) -> None:
            for message in messages:
                said.extend(self._outwards(message, now))

        def flush(messages: list[Message]) -> None:
            assert outlet
            note(messages)
            outlet(said.copy())
            said.clear()

        while self._faults.restarts and self._faults.restarts[0] <= now:
            self._restart()
        self.agent.now = now
        while self._in_flight and self._in_flight[0][0] <= now:
            said += self._inwards(heapq.heappop(self._in_flight)[2], now)
        for report in self._base.report(now) if self._base else ():
            if not self._faults.is_down(now):
                self.agent.receive(report)
        note(self.agent.advance(now, flush if outlet else None))
        return said

    def halt(self) -> list[Message]:
        """Return what must be said to leave the base at rest."""
        stop = Velocity(stamp=self.agent.now, robot=self.agent.name, speed=0.0, turn_rate=0.0)
        return [stop] if self._base else []

    def _restart(self) -> None:
        del self._faults.restarts[0]
        self.agent = make_agent(self.agent.name, self._mission)
        if isinstance(self.agent, Robot | Carrier):
            readings = np.vstack(self._readings)
            readings = readings[np.unique(readings[:, 0], return_index=True)[1]]
            self.agent.restore(self._samples, readings, self._checkpoint)
            if self._mission.robots.motion != "ideal":  # the controller died with the node
                self._base = make_base(self.agent.name, self._mission)

    def _is_for_me(self, message: FleetMessage) -> bool:
        name, faults = self.agent.name, self._faults
        if message.sender == name:
            return False
        if faults and (
            faults.is_down(message.stamp) or faults.cuts_off(message.sender, message.stamp)
        ):
            return False
        return not message.recipients or name in message.recipients

    def _inwards(self, message: Message, now: float) -> list[Message]:
        """Take a message to the agent, by way of its base, and return the base's commands."""
        if self._base and isinstance(message, Odometry):
            commands = self._base.locate(message)
            return self.halt() if commands and self._is_stuck(now) else commands
        if self._base and isinstance(message, Reading | ReadingBatch):
            self._base.sense(self._faults.blind(message))
        else:
            self.agent.receive(message)
        return []

    def _outwards(self, message: Message, now: float) -> list[Message]:
        """Return what comes of something that the agent says."""
        if self._faults and self._faults.is_down(now):
            return []
        if isinstance(message, Checkpoint):
            self._checkpoint = message
            return []
        if self._base and isinstance(message, Leg):
            return [] if self._is_stuck(now) else self._base.drive(message)
        if not isinstance(message, self.says):
            raise RunError(f"{self.agent.name} sent {type(message).__name__}. Add that to `says`.")
        if self._faults.restarts and isinstance(message, Sample):
            self._samples.append(message)
        if self._faults.restarts and isinstance(message, Readings):
            self._readings.append(message.readings)
        return [message]

    def _is_stuck(self, now: float) -> bool:
        return self._faults.suffers(now, "stop", "crash", "stall")
