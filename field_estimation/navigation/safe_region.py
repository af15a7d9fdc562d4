"""Where a robot may drive, given what it has heard of the others.

Where every agent is in range of every other, silence is a fault, and `Quorum` rules. With a shorter
range silence is normal. Then a robot that is not heard is taken to be on the last leg that it
announced, or out of range, and a robot that hears nobody at all waits.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from field_estimation.controller.settings import SIMULATED_TOLERANCE
from field_estimation.geometry import Array, convex, voronoi
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.navigation.quorum import NOWHERE, DrivePermission, Quorum
from field_estimation.network.messages import Roll, Voronoi

#: Limits are met with this share of max_step to spare, so that rounding cannot break them.
SPARE = 1e-7
#: Beyond the radio's range it heeds only the nearest robots, so a large fleet costs it no more.
_HEEDED = 24


class SafeRegionTracker:
    """One robot's knowledge of where the others may be.

    Attributes:
        gap: The distance that it keeps from other robots: the separation, and some to spare.
        permission: Whether it was free to drive at the latest step, and if not, why.
    """

    def __init__(self, name: str, mission: Mission, stations: tuple[str, ...]) -> None:
        """Start with every robot at its start."""
        self._name, self._mission, self._stations, limits = name, mission, stations, mission.robots
        spare = SPARE if limits.motion == "ideal" else SIMULATED_TOLERANCE
        self.gap = limits.separation + spare * limits.max_step
        self.quorum = Quorum(name, mission, stations, self.gap) if has_quorum(mission) else None
        self.permission = DrivePermission(free=True)
        #: The last leg of each robot that it has ever heard, and the legs that matter in this step.
        self._legs: dict[str, Array] = {}
        self._heeded: dict[str, Array] = {}

    def note(self, messages: Mapping[str, Voronoi]) -> None:
        """Take in one round of the other robots' messages."""
        for other, message in messages.items():
            if self.quorum:
                self.quorum.note(message)
            else:
                self._legs[other] = message.way

    def proposal(self, way: Array, heard: Mapping[str, Voronoi]) -> Array:
        """Return the safe region to announce, given the positions heard in this step.

        It holds the `way` that the robot has still to drive, as the others' regions hold theirs.
        """
        bounds = self._mission.bounds
        if not self._mission.robots.keep_apart:
            return bounds
        if self.quorum is None:
            self._heeded = self._legs_near(way[-1])
            return self._among_legs(way, heard)
        if len(self.permission.fence):
            return self.permission.fence
        region = voronoi.safe_region_of(bounds, way, _ways(heard), self.gap)
        return voronoi.clear_of(region, way, self.quorum.unheard_zones(heard), self.gap)

    def keep_out_zones(self, heard: Iterable[str]) -> list[Array]:
        """Return the corners of where each robot that is not in `heard` may be."""
        if self.quorum:
            return self.quorum.unheard_zones(heard)
        return [self._heeded[other] for other in sorted(self._heeded.keys() - set(heard))]

    def _legs_near(self, position: Array) -> dict[str, Array]:
        """Return the legs that may come within range, and the nearest of the rest."""
        robots = self._mission.robots

        def near(points: Array) -> Array:
            gaps = np.hypot(*(points - position).T)
            nearest = np.sort(gaps)[: _HEEDED + 1][-1]
            return np.flatnonzero(
                gaps <= max(nearest, self._mission.radio.range + self._mission.reach)
            )

        legs = {robots.names[i]: robots.starts[i, None] for i in near(robots.starts)} | self._legs
        legs.pop(self._name, None)
        names, firsts = list(legs), np.array([leg[0] for leg in legs.values()])
        return {names[i]: legs[names[i]] for i in near(firsts)}

    def _among_legs(self, way: Array, heard: Mapping[str, Voronoi]) -> Array:
        # A robot that went unheard may yet be alive anywhere on its leg, so it gets bisectors.
        legs = [leg for other, leg in self._heeded.items() if other not in heard]
        legs += [convex.nearest_on_segments(p[:-1], p[1:], way[-1]) for p in legs if len(p) > 1]
        places = np.unique(np.vstack([NOWHERE, *legs]), axis=0)
        ways = _ways({other: heard[other] for other in self._heeded if other in heard})
        return voronoi.safe_region_of(
            self._mission.bounds, way, [*ways, *places[:, None]], self.gap
        )

    def settle(
        self, own: Voronoi, cells: Mapping[str, Voronoi], rolls: Mapping[str, Roll]
    ) -> Array:
        """Return the part of the proposal in `own` that is safe, now that all have answered."""
        position, region = own.position, own.safe_region
        if self.quorum is None:
            alone = bool(self._stations) and not cells and not rolls
            self.permission = DrivePermission(not alone, reason="it hears nobody" * alone)
        else:
            self.note(cells)
            self.permission = self.quorum.judge(own, cells, rolls)
        if not self.permission.free:
            return self.permission.fence if len(self.permission.fence) else position[None]
        if late := {other: cells[other] for other in cells.keys() & set(own.missed)}:
            region = voronoi.safe_region_of(region, own.way, _ways(late), self.gap)
        if self.quorum:
            region = voronoi.clear_of(region, own.way, self.quorum.zones.values(), self.gap)
            self.quorum.confine_to(region)
        return region


def has_quorum(mission: Mission) -> bool:
    """Return whether robots must keep apart, and the radio spans the whole site."""
    return mission.robots.keep_apart and mission.radio.range >= topology_of(mission).span


def _ways(said: Mapping[str, Voronoi]) -> list[Array]:
    return [said[name].way for name in sorted(said)]
