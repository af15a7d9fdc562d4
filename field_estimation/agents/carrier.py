"""A robot that carries a station, in a fleet that has no others.

They are the usual two agents, under one name. They share a radio and a computer, and so fail
together. What one says reaches the other at once, and everyone else by radio.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from field_estimation.agents.robot import Robot
from field_estimation.agents.station import Station
from field_estimation.geometry import Array
from field_estimation.network.agent import Agent, Outlet, Routine, Wait
from field_estimation.network.messages import FleetMessage, Message, Progress, Sample
from field_estimation.network.onboard import Checkpoint


class Carrier(Agent):
    """One agent to an engine, and two within."""

    def __init__(self, robot: Robot, station: Station) -> None:
        """Join two agents that have not started."""
        super().__init__(robot.name)
        self.robot, self.station = robot, station
        self.hears = tuple(dict.fromkeys(robot.hears + station.hears))
        self.says = tuple(dict.fromkeys(robot.says + station.says))

    @property
    def has_ended(self) -> bool:
        """Whether the robot will plan no further leg."""
        return self.robot.has_ended

    def run(self) -> Routine[None]:
        """Do nothing, as `advance` runs the two."""
        yield from ()

    def restore(
        self, samples: Sequence[Sample], readings: Array, checkpoint: Checkpoint | None
    ) -> None:
        """Go on after a restart. The station gets its samples again as any station does."""
        self.robot.restore(samples, readings, checkpoint)

    def receive(self, message: Message) -> None:
        """Give a message to whichever of the two hears it."""
        if not isinstance(message, FleetMessage):
            self.robot.now = self.now
            self.robot.receive(message)
        for agent in (self.robot, self.station):
            if isinstance(message, agent.hears):
                agent.receive(message)

    def advance(self, now: float, outlet: Outlet | None = None) -> list[Message]:
        """Run both until they must wait. The robot goes first, so no solve holds up its leg."""
        self.now, said = now, list[Message]()

        def flush(messages: list[Message]) -> None:
            said.extend(self._from_station(messages) + self._advance_robot())
            if outlet:
                outlet(said.copy())
                said.clear()

        while True:
            flush([])
            messages = self.station.advance(now, flush)
            said += self._from_station(messages)
            if not messages:
                break
        waits = [agent.wait for agent in (self.robot, self.station) if agent.wait]
        self.wait = _first_of(waits) if waits else None
        self.trouble = f"{self.robot.trouble} {self.station.trouble}".strip()
        self.dropped = sum((self.robot.dropped, self.station.dropped), Counter[str]())
        return said

    def _advance_robot(self) -> list[Message]:
        return self._across(self.robot.advance(self.now), self.station)

    def _from_station(self, messages: list[Message]) -> list[Message]:
        return [
            replace(message, round=Progress.CARRIED) if isinstance(message, Progress) else message
            for message in self._across(messages, self.robot)
        ]

    def _across(self, messages: list[Message], other: Agent) -> list[Message]:
        for message in messages:
            heard = isinstance(message, FleetMessage) and isinstance(message, other.hears)
            if heard and self.name in (getattr(message, "recipients", ()) or (self.name,)):
                other.receive(message)
        return messages


def _first_of(waits: list[Wait]) -> Wait:
    tests = [wait.ready for wait in waits if wait.ready]
    ready = (lambda: any(test() for test in tests)) if tests else None
    return replace(min(waits, key=lambda wait: wait.until), ready=ready)
