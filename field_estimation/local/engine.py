"""Running a mission in one process, deterministically."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable

from field_estimation.mission.mission import Mission
from field_estimation.network.messages import FleetMessage, Message
from field_estimation.network.onboard import Goal, Odometry, Reading, ReadingBatch, Velocity
from field_estimation.registry import agent_names, make_agent
from field_estimation.results.record import Record
from field_estimation.simulation import clock
from field_estimation.simulation.radio import Whereabouts, coverage_of
from field_estimation.simulation.sensors import Sensors
from field_estimation.simulation.simulated_agent import SimulatedAgent
from field_estimation.simulation.vehicles import Vehicles


class LocalEngine:
    """Passes messages until nobody has more to say, then skips to the next moment that matters.

    `record` holds what a monitor would have heard, also if the run is interrupted.
    """

    def __init__(self, mission: Mission, tap: Callable[[Message], None] | None = None) -> None:
        """Build the fleet and its world. `tap` is shown every message that is published."""
        self.mission, self.tap = mission, tap
        self.record = Record(mission, "local")
        self._sensors, self._vehicles = Sensors(mission), Vehicles(mission)
        self.members = {
            name: SimulatedAgent(make_agent(name, mission), mission)
            for name in agent_names(mission)
        }
        self._listeners: dict[type, dict[str, SimulatedAgent]] = defaultdict(dict)
        for name, member in self.members.items():
            for kind in member.hears:
                self._listeners[kind][name] = member
        self._coverage = coverage_of(mission, None)
        self._queue: deque[Message] = deque()

    def run(self, on_step: Callable[[int], None] | None = None) -> Record:
        """Run to the end, calling `on_step` as each step's samples come in."""
        members, schedule, step = self.members.values(), self.mission.schedule, 0
        queue = self._queue
        while any(member.agent.wait for member in members):
            now = min(self._vehicles.wake, *(member.wake for member in members))
            queue.extend(clock.advance(self._vehicles, self.mission, now))
            for member in members:
                if member.wake <= now:
                    queue.extend(member.advance(now, queue.extend))
            while queue:
                self._route(queue.popleft(), now)
            if on_step and step < schedule.steps and now >= schedule.due(step + 1):
                step += 1
                on_step(step)
        return self.record

    def _route(self, message: Message, now: float) -> None:
        if self.tap:
            self.tap(message)
        if isinstance(message, Whereabouts):
            self._coverage = coverage_of(self.mission, message)
        self.record.receive(message)
        send = self._queue.extend
        for member in self._audience(message):
            send(member.deliver(message, now, send))
        if isinstance(message, Odometry):
            self._queue.extend(self._sensors.answer(message))
        elif isinstance(message, Velocity | Goal):
            self._vehicles.command(message)

    def _audience(self, message: Message) -> Iterable[SimulatedAgent]:
        """Return the agents that a message may reach. Each judges for itself whether it does."""
        if isinstance(message, Odometry | Reading | ReadingBatch):
            return [self.members[message.robot]]
        listeners = self._listeners[type(message)]
        if isinstance(message, FleetMessage):
            if message.recipients:
                return [self.members[name] for name in message.recipients if name in self.members]
            if self._coverage.limits(message):
                near = self._coverage.around(message.sender)
                return [listeners[name] for name in near if name in listeners]
        return listeners.values()
