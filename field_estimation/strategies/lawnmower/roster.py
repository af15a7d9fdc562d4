"""Which robots are at work, and what they have left to do, from the legs that they announce.

The rules, under which robots that hear the same make the same new plan in the same step:

- The path that a robot announces with a leg is its *claim*: the lanes that it has still to drive.
  One that has no reading, is stuck or may not drive claims nothing.
- A robot that has claimed nothing for some steps is *out*, and its last claim is an *orphan*.
- A robot that is out knows it by the same count. Once it can work it *asks*, by standing still with
  its position for its path.
- When there is a new orphan or a robot asks, those that claim or ask share out all that is claimed.
- If a split heals and both sides have taken over, the smaller side gives up its claims and asks.

With a short radio, silence is normal. It then counts only if the robot cannot have driven out of
range, and only the robots near enough to know that, and to hear each other, make the new plan.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.network.messages import Voronoi

#: A robot is out after this many steps without a claim.
PATIENCE = 2
#: An orphan of fewer steps than this is not worth a new plan.
_WORTH = 2


@dataclass(frozen=True)
class Change:
    """The robots that make a new plan, the path that each has announced, and the orphans."""

    team: tuple[str, ...]
    paths: list[Array]
    orphans: list[Array]


class Roster:
    """One robot's view of who claims what."""

    def __init__(self, name: str, mission: Mission, plan: Sequence[Array]) -> None:
        """Start with each robot claiming its line of the first `plan`."""
        self._name, self._mission = name, mission
        #: The last claim of each robot that is not out, and its step.
        self._claims = {n: (0, line) for n, line in zip(mission.robots.names, plan, strict=True)}
        self._out: set[str] = set()
        reach = mission.radio.range
        #: How near to where a robot was last heard another must be, to know that it is silent.
        self._near = min(reach / 2, reach - 2 * PATIENCE * mission.reach)
        if reach >= topology_of(mission).span:
            self._near = np.inf
        self._step = 0

    @property
    def is_out(self) -> bool:
        """Whether the robot itself is out, and has to ask before it drives a lane."""
        return self._name in self._out

    def restore(self, step: int) -> None:
        """Go on after a restart, taking every claim to have been renewed in a step."""
        self._claims = {name: (step, line) for name, (_, line) in self._claims.items()}
        self._step = step

    def note(self, step: int, said: Mapping[str, Voronoi]) -> Change | None:
        """Take in the legs of a step, its own too. Return a change that it has to plan for."""
        name, claims = self._name, self._claims
        if step > self._step + 1:  # it was away, and cannot tell who else was
            claims.update({n: (step - 1, line) for n, (_, line) in claims.items() if n != name})
        self._step = step
        asking = {n for n, each in said.items() if len(each.path) == 2 and _is_still(each.path)}
        claiming = {n for n, each in said.items() if len(each.path) > 1} - asking
        back, stayed = claiming & self._out, claiming - self._out
        claims.update({n: (step, said[n].path) for n in claiming | asking})
        self._out -= claiming | asking
        lapsed = sorted(n for n, (last, _) in claims.items() if step - last >= PATIENCE)
        lost = {n: claims.pop(n)[1] for n in lapsed}
        self._out |= lost.keys()
        if name not in claiming | asking:
            return None
        if back and self._near == np.inf and self._is_smaller(stayed, back):
            self._out.add(name)
            return None
        least = _WORTH * self._mission.robots.max_step
        orphans = [line for line in lost.values() if polyline.length(line) > least]
        here = said[name].path[:1]
        orphans = [line for line in orphans if self._are_near(here, line[:1])]
        places = [said[n].path[0] for n in asking if self._are_near(here, said[n].path[:1])]
        if not (places := places + [line[0] for line in orphans]):
            return None
        team = [n for n in claiming | asking if self._are_near(said[n].path[:1], np.array(places))]
        team.sort(key=self._mission.robots.numbers.__getitem__)
        return Change(tuple(team), [said[n].path for n in team], orphans)

    def _are_near(self, place: Array, others: Array) -> bool:
        return bool(np.hypot(*(others - place).T).max() <= max(self._near, 0.0))

    @staticmethod
    def _is_smaller(side: set[str], other: set[str]) -> bool:
        return (len(side), min(other)) < (len(other), min(side, default=""))


def _is_still(path: Array) -> bool:
    return np.array_equal(path[0], path[1])
