"""The messages of one step's planning.

In every pair of rounds, stations first tell their peers their own robots' paths, and then what
their cell makes of the paths that they heard. The owner of a robot adds up the answers.
"""

from dataclasses import dataclass, field

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.messages import Plan
from field_estimation.network.validator import WRONG_LENGTH
from field_estimation.strategies.adaptive.distant_goals import DistantGoals


@dataclass(frozen=True)
class Exchange:
    """One station's side of it.

    Attributes:
        channel: To its peers.
        length: How many points every path has.
        paths: Those of its own robots.
        whole: Whether its cell is the whole area, so that the peers' cells would add nothing.
        gains: What each of those gains.
        known: The latest of every path that it has heard of.
        goals: The distant goals, which ride on the same messages.
    """

    channel: Channel
    length: int
    paths: dict[str, Array]
    whole: bool = False
    gains: dict[str, float] = field(default_factory=dict)
    known: dict[str, Array] = field(default_factory=dict)
    goals: DistantGoals = field(default_factory=DistantGoals)

    def share(self) -> Routine[dict[str, Array]]:
        """Return the paths of this station's robots and the latest heard of its peers'."""
        self.known.update(self.paths)
        for reply in (yield from self._round("paths", self.paths)):
            self.known.update(self._unpack(reply, "paths", (self.length, 2)))
        return dict(sorted(self.known.items()))

    def add_up(self, key: str, parts: dict[str, Array]) -> Routine[dict[str, Array]]:
        """Send peers this cell's `parts`, and return every cell's total for the own robots."""
        totals = {name: part for name, part in parts.items() if name in self.paths}
        if self.whole:
            return totals
        useful = {name: part for name, part in parts.items() if name not in totals and part.any()}
        for reply in (yield from self._round(key, useful)):
            for name, total in totals.items():
                if name in reply.robots:
                    totals[name] = total + self._unpack(reply, key, total.shape).get(name, 0.0)
        return totals

    def stack(self, paths: dict[str, Array]) -> Array:
        """Return some paths as one array, of shape (robots, length, 2)."""
        return np.array(list(paths.values())).reshape(-1, self.length, 2)

    def _round(self, key: str, parts: dict[str, Array]) -> Routine[list[Plan]]:
        """Send each robot's part in the field `key`, and new goals. Return the replies."""
        content = {key: np.concatenate(list(parts.values()))} if parts else {}
        replies = yield from self.channel.exchange(
            Plan, robots=tuple(parts), leads=self.goals.news(), **content
        )
        for reply in replies.values():
            if len(reply.leads):
                self.goals.add_rows(reply.leads)
        return [reply for reply in replies.values() if reply.robots]

    def _unpack(self, reply: Plan, key: str, shape: tuple[int, ...]) -> dict[str, Array]:
        """Return each robot's part of a field, or none if the parts would not have that shape."""
        parts = getattr(reply, key)
        if len(parts) != len(reply.robots) * shape[0]:
            self.channel.agent.dropped[WRONG_LENGTH] += 1
            return {}
        return dict(zip(reply.robots, parts.reshape(-1, *shape), strict=True))
