"""What the monitor has heard of a run."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Kinds
from field_estimation.network.messages import (
    Backlog,
    FleetMessage,
    Message,
    Progress,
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

    hears: Kinds = (Sample, Backlog, Roll, Track, Voronoi, Tile, OnboardMap, Progress)

    def __init__(self, mission: Mission, engine: str) -> None:
        """Start with nothing heard."""
        self.mission, self.engine = mission, engine
        #: How many messages it has refused, by reason.
        self.dropped: Counter[str] = Counter()
        #: Called once with each sample.
        self.on_sample: Callable[[Sample], None] = lambda sample: None
        #: Whether the stations have said that the map meets the mission's target.
        self.target_met = False
        self._order = mission.robots.numbers
        self._samples: dict[tuple[int, str], Sample] = {}
        self._tracks: dict[tuple[int, str], Array] = {}
        self.progress: dict[tuple[int, str], Progress] = {}
        self.estimates: dict[tuple[int, str], StationEstimate] = {}
        #: Each robot's Voronoi cell, and the path that it then committed to.
        self.cells: dict[tuple[int, str], Array] = {}
        self.plans: dict[tuple[int, str], Array] = {}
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

    def _note(self, message: FleetMessage) -> None:
        match message:
            case Sample() if (message.step, message.sender) not in self._samples:
                self._samples[message.step, message.sender] = message
                self.on_sample(message)
            case Backlog():
                for sample in message.unpack():
                    self._note(sample)
            case Roll():
                self.target_met |= message.done
            case Track():
                self._tracks[message.step, message.sender] = message.poses
            case Voronoi(round=Voronoi.CELL):
                self.cells[message.step, message.sender] = message.cell
            case Voronoi(round=Voronoi.COMMIT):
                self.plans[message.step, message.sender] = message.path
            case Progress():
                self.progress[message.step, message.sender] = message
            case OnboardMap():
                if message.step >= self.onboard_maps.get(message.sender, message).step:
                    self.onboard_maps[message.sender] = message
            case Tile():
                if message.step >= self.tiles.get(message.sender, message).step:
                    self.tiles[message.sender] = message
                held = (getattr(message, field.name) for field in fields(StationEstimate))
                self.estimates[message.step, message.sender] = StationEstimate(*held)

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
