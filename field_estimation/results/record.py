"""What the monitor has heard of a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from field_estimation.controller.obstacle_map import ObstacleMap
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Kinds
from field_estimation.network.messages import (
    Backlog,
    FleetMessage,
    Message,
    Obstacles,
    Progress,
    Readings,
    Roll,
    Sample,
    Tile,
    Track,
    Voronoi,
)
from field_estimation.strategies.kdice.messages import OnboardMap


@dataclass(frozen=True)
class StationEstimate:
    """What one station held after one step: its estimate and model, as on `Tile`."""

    variance_scale: float
    trend: Array
    residual: float
    kernel: str
    length: float
    time_length: float
    noise_variance: float
    guessed: bool


class Record:
    """Messages by (step, sender), so that neither their order nor a repeat changes anything.

    Positions are in the working frame: add `mission.origin` for the mission file's coordinates.
    """

    hears: Kinds = (
        Sample,
        Backlog,
        Readings,
        Roll,
        Track,
        Voronoi,
        Obstacles,
        Tile,
        OnboardMap,
        Progress,
    )

    def __init__(self, mission: Mission, engine: str) -> None:
        """Start with nothing heard."""
        self.mission, self.engine = mission, engine
        #: How many messages it has refused, by reason.
        self.dropped: Counter[str] = Counter()
        #: Called once with each sample, and with each batch of readings that it did not have.
        self.on_news: Callable[[Sample | Readings], None] = lambda message: None
        #: Whether the stations have said that the map meets the mission's target.
        self.target_met = False
        self._order = mission.robots.numbers
        self._samples: dict[tuple[int, str], Sample] = {}
        self._readings: dict[str, list[Array]] = {}
        #: The time of each robot's latest reading.
        self._newest: dict[str, float] = {}
        self._tracks: dict[tuple[int, str], Array] = {}
        self.progress: dict[tuple[int, str], Progress] = {}
        self.estimates: dict[tuple[int, str], StationEstimate] = {}
        #: Each robot's Voronoi cell, and the path that it then committed to.
        self.cells: dict[tuple[int, str], Array] = {}
        self.plans: dict[tuple[int, str], Array] = {}
        #: What the robots knew of unmapped obstacles, in each step in which they knew of any.
        self.sightings: dict[int, ObstacleMap] = {}
        #: Each station's latest tile.
        self.tiles: dict[str, Tile] = {}
        #: Each robot's latest map of its own, where the strategy has robots keep one.
        self.onboard_maps: dict[str, OnboardMap] = {}

    def receive(self, message: Message) -> bool:
        """Note a message, and return whether it was sound."""
        if not isinstance(message, self.hears):
            return False
        assert isinstance(message, FleetMessage)
        if reason := self.mission.validator.refuse(message):
            self.dropped[reason] += 1
        else:
            self._note(message)
        return not reason

    def restore(self, samples: Iterable[Sample], readings: Mapping[str, Array]) -> None:
        """Take up what a monitor had on disk when it was restarted."""
        for sample in samples:
            self.receive(replace(sample, checksum=self.mission.checksum))
        for robot in self._order.keys() & readings.keys():
            self._add_readings(Readings(stamp=0.0, sender=robot, step=1, readings=readings[robot]))

    def _note(self, message: FleetMessage) -> None:
        match message:
            case Sample() if (message.step, message.sender) not in self._samples:
                self._samples[message.step, message.sender] = message
                self.on_news(message)
            case Readings():
                self._add_readings(message)
            case Backlog():
                for sample in message.unpack():
                    self._note(sample)
            case Roll():
                self.target_met |= message.done
            case Obstacles():
                known = self.sightings.setdefault(message.step, ObstacleMap(self.mission))
                known.merge(self.mission.schedule.due(message.step), message.sightings)
            case Track():
                self._tracks[message.step, message.sender] = message.poses
            case Voronoi(round=Voronoi.CELL):
                self.cells[message.step, message.sender] = message.cell
            case Voronoi(round=Voronoi.COMMIT):
                self.plans[message.step, message.sender] = message.path
            case Progress():
                role = "'s station" * (message.round == Progress.CARRIED)
                self.progress[message.step, message.sender + role] = message
            case OnboardMap():
                if message.step >= self.onboard_maps.get(message.sender, message).step:
                    self.onboard_maps[message.sender] = message
            case Tile():
                if message.step >= self.tiles.get(message.sender, message).step:
                    self.tiles[message.sender] = message
                held = (getattr(message, field.name) for field in fields(StationEstimate))
                self.estimates[message.step, message.sender] = StationEstimate(*held)

    def _add_readings(self, message: Readings) -> None:
        """Keep those of a batch that are new. A robot and a time name one reading."""
        rows, robot = message.readings, message.sender
        held = self._readings.setdefault(robot, [])
        if held and rows[:, 0].min(initial=np.inf) <= self._newest[robot]:
            held[:] = [np.vstack(held)]
            rows = rows[~np.isin(rows[:, 0], held[0][:, 0])]
        if len(rows):
            held.append(rows)
            self._newest[robot] = max(self._newest.get(robot, 0.0), rows[:, 0].max())
            self.on_news(replace(message, readings=rows))

    @property
    def readings(self) -> dict[str, Array]:
        """The rows (t, x, y, value) of each robot whose sensor streams, in order of time."""
        found = {
            name: np.vstack(self._readings[name])
            for name in self._order
            if self._readings.get(name)
        }
        return {name: rows[np.argsort(rows[:, 0], kind="stable")] for name, rows in found.items()}

    @property
    def samples(self) -> list[Sample]:
        """Every sample, by step and then by robot."""
        return sorted(self._samples.values(), key=lambda s: (s.step, self._order[s.sender]))

    @property
    def tracks(self) -> dict[str, Array]:
        """The rows (t, x, y) that each robot drove through."""
        legs: dict[str, list[Array]] = {name: [np.empty((0, 3))] for name in self._order}
        for (_, name), poses in sorted(self._tracks.items()):
            legs.get(name, []).append(poses)
        return {name: np.vstack(parts) for name, parts in legs.items()}

    @property
    def last_step(self) -> int:
        """The latest step with a sample, or 0."""
        return max((step for step, _ in self._samples), default=0)

    def traffic(self) -> dict[str, tuple[int, int]]:
        """Return how many messages and payload bytes were sent on each topic.

        Agents report this as they finish a step, so a step that a fault cut short is missing.
        """
        messages: Counter[str] = Counter()
        payload: Counter[str] = Counter()
        for report in self.progress.values():
            messages.update(dict(zip(report.topics, report.messages, strict=True)))
            payload.update(dict(zip(report.topics, report.payload_bytes, strict=True)))
        return {topic: (messages[topic], payload[topic]) for topic in sorted(messages)}

    def rounds(self) -> dict[int, int]:
        """Return each step's sequential rounds: the most of any robot, plus that of any station."""
        most: dict[tuple[int, bool], int] = {}
        for (step, sender), report in self.progress.items():
            key = (step, sender in self._order)
            most[key] = max(most.get(key, 0), report.rounds)
        steps = sorted({step for step, _ in most})
        return {step: most.get((step, True), 0) + most.get((step, False), 0) for step in steps}
