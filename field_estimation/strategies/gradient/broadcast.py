"""The broadcast method (section 5.1.1): flood the samples, and let every station plan for all.

Each station passes on what is new to it, for as many rounds as the graph's diameter. All then know
the same, run the same descent alone, and each directs the robots in its own cell.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from field_estimation.agents.directed_robot import planning_deadline
from field_estimation.agents.robot import NO_POINTS
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.distributed.consensus import Graph
from field_estimation.network.distributed.flooding import Flood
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
        self._flooded = np.empty((0, 5))

    def _meet(self, step: int, own: dict[str, Reach]) -> Routine[tuple[Team, dict[str, Reach]]]:
        mission, reports = self.mission, (yield from self._flood(step, own))
        oldest = mission.schedule.due(step - mission.options["block"]) - self.topology.memory
        fresh = [[*each.sample, 1.0] for each in reports.values() if np.isfinite(each.sample).all()]
        self._flooded = np.vstack([self._known_since(oldest), *fresh])
        reaches = {
            name: Reach(report.sample[:2], report.region, mission.robots.of(name).max_step)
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
        topology, reports = self.topology, Flood[str, _Report]()
        for name, sample in self.received(Sample, step).items():
            row = np.array([sample.x, sample.y, sample.t, sample.value])
            if self._in_cell(row[None])[0]:
                reports.held[name] = _Report(
                    row, own[name].safe_region if name in own else NO_POINTS
                )
        peers = topology.named(topology.coupled[self.index])
        channel = Channel(self, step, peers, planning_deadline(self.mission, step))
        yield from reports.spread(topology.graph.diameter, partial(_exchange, channel))
        return dict(sorted(reports.held.items()))


def _exchange(channel: Channel, news: dict[str, _Report]) -> Routine[list[tuple[str, _Report]]]:
    """Send reports to the peers, and return theirs."""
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
    heard: list[tuple[str, _Report]] = []
    for reply in replies.values():
        rows = np.column_stack([reply.samples, reply.values])
        regions = np.split(reply.safe_regions, np.cumsum(reply.corner_counts, dtype=int))[:-1]
        heard += zip(reply.robots, map(_Report, rows, regions), strict=True)
    return heard
