"""Running a mission in one process, deterministically."""

from collections import defaultdict, deque
from collections.abc import Callable

from field_estimation.mission.mission import Mission
from field_estimation.network.messages import FleetMessage, Message
from field_estimation.network.wired import Odometry, Reading, Wired
from field_estimation.results.record import Record
from field_estimation.strategies.registry import agent_names, make_agent
from field_estimation.world import simulation
from field_estimation.world.host import Host
from field_estimation.world.sensors import Sensors
from field_estimation.world.vehicles import Vehicles


class LocalEngine:
    """Passes messages until nobody has more to say, then skips to the next moment that matters.

    `record` holds what a monitor would have heard, also if the run is interrupted.
    """

    def __init__(self, mission: Mission, tap: Callable[[Message], None] | None = None) -> None:
        """Build the fleet and its world. `tap` is shown every message that is published."""
        self.mission, self.tap = mission, tap
        self.record = Record(mission, "local")
        self._sensors, self._vehicles = Sensors(mission), Vehicles(mission)
        self.hosts = {
            name: Host(make_agent(name, mission), mission) for name in agent_names(mission)
        }
        self._listeners: dict[type, list[str]] = defaultdict(list)
        for name, host in self.hosts.items():
            for kind in host.hears:
                self._listeners[kind].append(name)

    def run(self, on_step: Callable[[int], None] | None = None) -> Record:
        """Run to the end, calling `on_step` as each step's samples come in."""
        hosts, schedule, step = self.hosts.values(), self.mission.schedule, 0
        while any(host.agent.wait for host in hosts):
            now = min(self._vehicles.wake, *(host.wake for host in hosts))
            queue = deque(simulation.advance(self._vehicles, self.mission, now))
            for host in hosts:
                if host.wake <= now:
                    queue.extend(host.advance(now))
            while queue:
                queue.extend(self._route(queue.popleft(), now))
            if on_step and step < schedule.steps and now >= schedule.due(step + 1):
                step += 1
                on_step(step)
        return self.record

    def _route(self, message: Message, now: float) -> list[Message]:
        if self.tap:
            self.tap(message)
        if isinstance(message, Odometry):
            return [*self.hosts[message.robot].deliver(message, now), self._sensors.read(message)]
        if isinstance(message, Reading):
            return self.hosts[message.robot].deliver(message, now)
        if isinstance(message, Wired):
            self._vehicles.command(message)
            return []
        self.record.receive(message)
        named = message.recipients if isinstance(message, FleetMessage) else ()
        return [
            reply
            for name in named or self._listeners[type(message)]
            if name in self.hosts
            for reply in self.hosts[name].deliver(message, now)
        ]
