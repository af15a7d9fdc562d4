"""Which robots may drive where, when some are silent.

A silent robot may be dead, or alive beyond a split in the network, and nobody can tell which. So
both sides of a silence follow rules under which they cannot meet:

- The *members* are the agents that were in touch at the last *epoch*. Those that hear most of the
  member robots have the quorum, and begin a new epoch. Stations break a tie.
- They keep clear of a *keep-out zone* for each robot that is absent.
- A robot without the quorum keeps within its zone. If it has company, that is its last safe
  region, and it goes on mapping there. If not, it is the last leg that it announced, and it waits.
- A robot that returns waits one step, in which the members admit it, and it learns their zones.
- A robot waits if its view does not agree with a peer's, as when a link fails one way only.

Company needs a station, where the members have one. Otherwise two robots that die together would
take their whole cells out of the map.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from field_estimation.geometry import Array, convex, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Roll, Voronoi

NOWHERE = np.empty((0, 2))


@dataclass(frozen=True)
class DrivePermission:
    """Whether a robot is `free`. If not, the region that it is confined to, and the `reason`."""

    free: bool
    fence: Array = field(default_factory=lambda: NOWHERE)
    reason: str = ""


class Quorum:
    """One robot's view of who is in touch.

    Attributes:
        epoch: The last step at which it had the quorum.
        zones: For each agent that was absent then, the convex region in which it may be.
    """

    def __init__(self, name: str, mission: Mission, stations: Iterable[str], gap: float) -> None:
        """Start with every agent a member, and every robot in the cell of its start."""
        self._name, self._robots = name, frozenset(mission.robots.names)
        self._agents = self._robots | frozenset(stations)
        self.epoch = 0
        self.zones: dict[str, Array] = {}
        names, starts = mission.robots.names, mission.robots.starts
        #: The step of each robot's latest safe region, with that region.
        self._regions = {
            robot: (0, region) for robot, region in zip(names, _cells(mission, gap), strict=True)
        }
        #: Where each robot is if it has had to wait.
        self._legs = dict(zip(names, starts[:, None], strict=True))
        #: The region that it keeps to without the quorum, and the last step at which that held.
        self._fence, self._fenced = self._regions[name][1], 0

    def note(self, message: Voronoi) -> None:
        """Keep what a robot has said of where it may be."""
        if message.round == Voronoi.CELL:
            self._regions[message.sender] = (message.step, message.safe_region)
            self._legs[message.sender] = message.safe_region
        else:
            leg = np.vstack([message.position, message.route])
            self._legs[message.sender] = convex.hull(leg)

    def unheard_zones(self, heard: Iterable[str]) -> list[Array]:
        """Return where the robots that are not in `heard` may be, as far as is known so far."""
        unheard = sorted(self._robots - {self._name, *heard})
        return [self.zones.get(robot, self._regions[robot][1]) for robot in unheard]

    def membership_fields(self, heard: Iterable[str]) -> dict[str, Any]:
        """Return the fields of its `Voronoi` message that others judge by."""
        return {
            "missed": tuple(sorted(self._robots - {self._name, *heard})),
            "epoch": self.epoch,
            "absent": tuple(self.zones),
            "claim_sizes": tuple(map(len, self.zones.values())),
            "claims": np.vstack([NOWHERE, *self.zones.values()]),
        }

    def judge(
        self, own: Voronoi, cells: Mapping[str, Voronoi], rolls: Mapping[str, Roll]
    ) -> DrivePermission:
        """Rule on a step, from the robot's `own` cell and those and the rolls that it heard."""
        step, name = own.step, self._name
        answers: dict[str, Voronoi | Roll] = {**cells, **rolls}
        heard = {name, *(agent for agent, said in answers.items() if name not in said.missed)}
        newest = max([own, *cells.values()], key=lambda cell: (cell.epoch, cell.sender))
        zones = dict(zip(newest.absent, newest.keep_out_zones, strict=True))
        members = self._agents - zones.keys()
        present, lost = members & heard, members - heard
        permission = self._without_quorum(own, members, present) or self._doubt(
            own, cells, rolls, newest, lost
        )
        if permission:
            self._fence = permission.fence
            return permission
        # Only at the first step of a silence do both sides judge company from the same members.
        waiting = step == newest.epoch + 1 and not self._is_company(lost, members)
        zones |= dict.fromkeys(lost, NOWHERE)
        for robot in lost & self._robots:
            zones[robot] = self._legs[robot] if waiting else self._regions[robot][1]
        self.zones = {agent: zones[agent] for agent in sorted(self._agents - heard)}
        self.epoch = step
        return DrivePermission(free=True)

    def confine_to(self, region: Array) -> None:
        """Note the safe region of a step with the quorum, in case the next has none."""
        self._fence, self._fenced = region, self.epoch

    def _without_quorum(
        self, own: Voronoi, members: frozenset[str], present: frozenset[str]
    ) -> DrivePermission | None:
        lost = members - present
        sides = [
            (len(side & self._robots), len(side), min(members & self._robots) in side)
            for side in (present, lost)
        ]
        if sides[0] > sides[1]:
            return None
        company = self._name in members and self._is_company(present, members)
        fence = NOWHERE
        if company and own.step == self._fenced + 1:
            fence = convex.intersect(self._fence, own.safe_region)
        self._fenced = own.step
        reason = f"it has no quorum without {', '.join(sorted(lost))}"
        return DrivePermission(False, fence, reason)

    def _is_company(self, side: frozenset[str], members: frozenset[str]) -> bool:
        return len(side) > 1 and (members <= self._robots or not side <= self._robots)

    def _doubt(
        self,
        own: Voronoi,
        cells: Mapping[str, Voronoi],
        rolls: Mapping[str, Roll],
        newest: Voronoi,
        lost: frozenset[str],
    ) -> DrivePermission | None:
        """Return a refusal, if the robot cannot be sure that the others see as it does."""
        if self._name in newest.absent:
            return DrivePermission(False, reason="it is rejoining the fleet")
        for robot, cell in cells.items():
            # One that hears none of several robots has no quorum, and keeps to its zone.
            deaf = len(cell.missed) == len(self._robots) - 1 > 1
            if self._name in cell.missed and not deaf:
                return DrivePermission(False, reason=f"{robot} does not hear it")
        witnesses: list[Voronoi | Roll] = [*cells.values(), *rolls.values()]
        for robot in sorted(set(own.missed) - cells.keys()):
            if any(robot not in witness.missed for witness in witnesses):
                return DrivePermission(False, reason=f"it does not hear {robot}, and others do")
        if any(self._regions[robot][0] < newest.epoch for robot in lost & self._robots):
            return DrivePermission(False, reason="it does not know where a silent robot may be")
        return None

    def checkpoint(self) -> dict[str, Any]:
        """Return what must outlive a restart, as plain lists."""
        zones = {agent: zone.tolist() for agent, zone in self.zones.items()}
        regions = {name: (step, at.tolist()) for name, (step, at) in self._regions.items()}
        return {"epoch": self.epoch, "claims": zones, "regions": regions}

    def restore(self, checkpoint: Mapping[str, Any]) -> None:
        """Go on from what `checkpoint` returned."""
        self.epoch = checkpoint["epoch"]
        self.zones = {agent: np.reshape(at, (-1, 2)) for agent, at in checkpoint["claims"].items()}
        for name, (step, at) in checkpoint["regions"].items():
            self._legs[name] = np.reshape(at, (-1, 2))
            self._regions[name] = (step, self._legs[name])
        self._fence = NOWHERE


@lru_cache(maxsize=4)
def _cells(mission: Mission, gap: float) -> list[Array]:
    starts = mission.robots.starts
    return [voronoi.safe_region(mission.bounds, start, starts, gap) for start in starts]
