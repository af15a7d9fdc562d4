"""The broadcast method (section 5.1.1): flood the samples, and let every station plan for all.

Each station passes on what is new to it, for as many rounds as the graph's diameter. All then know
the same, run the same descent alone, and each directs the robots in its own cell.
"""

from typing import NamedTuple

import numpy as np

from field_estimation.agents.directed_robot import planning_deadline
from field_estimation.agents.robot import NO_POINTS
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.consensus import Graph
from field_estimation.network.messages import Sample
from field_estimation.strategies.gradient.descent import Reach
from field_estimation.strategies.gradient.messages import Broadcast
from field_estimation.strategies.gradient.station import GradientStation
from field_estimation.strategies.gradient.team import Team


class _Report(NamedTuple):
    """A robot's sample (x, y, t, value), and its safe region: empty if it then fell silent."""

    sample: Array
    region: Array


class BroadcastStation(GradientStation):
    """Keeps every sample of the fleet that can still bear on a plan."""

    hears = (*GradientStation.hears, Broadcast)
    says = (*GradientStation.says, Broadcast)

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with no samples."""
        super().__init__(name, mission)
        self._flooded = np.empty((0, 4))

    def _meet(self, step: int, own: dict[str, Reach]) -> Routine[tuple[Team, dict[str, Reach]]]:
        mission, reports = self.mission, (yield from self._flood(step, own))
        oldest = mission.schedule.due(step - mission.options["block"]) - self.topology.memory
        fresh = [report.sample for report in reports.values() if np.isfinite(report.sample).all()]
        self._flooded = np.vstack([self._known_since(oldest), *fresh])
        reaches = {
            name: Reach(report.sample[:2], report.region, mission.robots.max_step)
            for name, report in reports.items()
            if len(report.region)
        }
        nobody, accuracy = Channel(self, step, (), self.now), mission.options["accuracy"]
        team = Team(
            nobody, nobody, Graph(1, 0, ()), lambda rows: np.full(len(rows), True), accuracy
        )
        # With no robot of its own to direct, a station need not descend.
        return team, reaches if own else {}

    def _known_since(self, time: float) -> Array:
        return self._flooded[self._flooded[:, 2] >= time]

    def _cell_indices(self) -> list[int]:
        return list(range(len(self.topology.names)))

    def _flood(self, step: int, own: dict[str, Reach]) -> Routine[dict[str, _Report]]:
        """Return every robot's report, less any that a silent station did not pass on."""
        topology, news = self.topology, {}
        for name, sample in self.received(Sample, step).items():
            row = np.array([sample.x, sample.y, sample.t, sample.value])
            if self._in_cell(row[None])[0]:
                news[name] = _Report(row, own[name].safe_region if name in own else NO_POINTS)
        peers, known = topology.named(topology.coupled[self.index]), dict(news)
        channel = Channel(self, step, peers, planning_deadline(self.mission, step))
        for _ in range(topology.graph.diameter):
            rows = np.reshape([report.sample for report in news.values()], (-1, 4))
            regions = [report.region for report in news.values()]
            replies = yield from channel.exchange(
                Broadcast,
                robots=tuple(news),
                samples=rows[:, :3],
                values=rows[:, 3],
                corner_counts=tuple(map(len, regions)),
                safe_regions=np.vstack([NO_POINTS, *regions]),
            )
            heard = (pair for reply in replies.values() for pair in _unpack(reply))
            news = {name: report for name, report in heard if name not in known}
            known.update(news)
        return dict(sorted(known.items()))


def _unpack(message: Broadcast) -> list[tuple[str, _Report]]:
    rows = np.column_stack([message.samples, message.values])
    regions = np.split(message.safe_regions, np.cumsum(message.corner_counts, dtype=int))[:-1]
    return [
        (name, _Report(row, region))
        for name, row, region in zip(message.robots, rows, regions, strict=True)
    ]
