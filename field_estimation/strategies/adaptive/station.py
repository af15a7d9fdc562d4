"""Planning the robots' next steps, between stations.

A robot belongs to the station whose cell it is in. In every pair of rounds, stations first tell
their peers their own robots' paths, and then what their cell makes of the paths that they heard.
The owner adds up the answers and improves the path:

- In the first pairs, robots take turns, and each picks the best of a set of alternatives. That gets
  it out of ground where the gradient says nothing. Turns keep robots from all picking one gap.
- In the rest, every waypoint climbs its gradient.
"""

import os

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.messages import Plan, Voronoi, Waypoints
from field_estimation.strategies.adaptive.cell import CellView, cell_quadrature
from field_estimation.strategies.adaptive.paths import Ascent, PathSpace
from field_estimation.strategies.adaptive.robot import planning_deadline
from field_estimation.strategies.station import Station

E = lambda k, d: float(os.environ.get(k, d))

TURNS = int(E("TURNS", 3))
_GOLDEN = (5**0.5 - 1) / 2
_BLANK = {
    "paths": np.empty((0, 2)),
    "gains": np.empty(0),
    "gradients": np.empty((0, 2)),
    "leads": np.empty(0),
}


class AdaptiveStation(Station):
    """Plans for the robots in its cell, and advises its peers on theirs."""

    hears = (*Station.hears, Voronoi, Plan)
    says = (*Station.says, Plan, Waypoints)

    def __init__(self, name: str, mission: Mission) -> None:
        """Find the peers whose robots could reach the cell within the horizon."""
        super().__init__(name, mission)
        self._space = PathSpace(mission)
        self._ground = cell_quadrature(mission, self.index)
        self._number = {robot: index for index, robot in enumerate(mission.robots.names)}
        gap = self.layout.reach + mission.options["horizon"] * mission.robots.max_step
        self._peers = self.layout.peers_within(self.index, gap)

    def plan(self, step: int) -> Routine[None]:
        """Plan with the peers, and send each robot of the cell its waypoints."""
        mission = self.mission
        robots = yield from self._own_robots(step)
        steps = range(step + 1, min(step + mission.options["horizon"], mission.schedule.steps) + 1)
        past = self.recent_samples(step)[:, :3]
        view = CellView(mission, self.index, self._ground, steps, past, self.estimate.parameters)
        channel = Channel(self, step, self._peers, planning_deadline(mission, step))
        paths = {name: self._first_guess(state, len(steps) + 1) for name, state in robots.items()}
        for turn in range(TURNS):
            yield from self._choose(channel, view, paths, turn)
        first = E("FS", 0.25) * min(mission.robots.max_step, self.layout.reach)
        ascents = {name: Ascent(len(steps), first) for name in paths}
        for _ in range(mission.options["exchanges"]):
            gradients = yield from self._gradients(channel, view, paths)
            for name, gradient in gradients.items():
                moved = np.vstack([paths[name][0], paths[name][1:] + ascents[name].move(gradient)])
                paths[name] = self._space.project(moved, robots[name].safe_region)
        for name, path in paths.items():
            self.send(Waypoints, step, round=self._number[name], recipients=(name,), path=path[1:])

    def _own_robots(self, step: int) -> Routine[dict[str, Voronoi]]:
        """Return the state of each robot in the cell. One that is silent is left out."""
        heard = self.received(Voronoi, step, Voronoi.POSITION)
        owners = self.layout.owners(np.reshape([s.position for s in heard.values()], (-1, 2)))
        names = [name for name, owner in zip(heard, owners, strict=True) if owner == self.index]
        until = self.mission.schedule.due(step) + 2 * self.mission.window
        return (yield from self.gather(Voronoi, step, Voronoi.CELL, names, until))

    def _first_guess(self, robot: Voronoi, length: int) -> Array:
        angle = 2 * np.pi * _GOLDEN * (self._number[robot.sender] + 1)
        heading = np.array([np.cos(angle), np.sin(angle)])
        return self._space.carry_on(robot.position, robot.path, length, heading)

    def _share(self, channel: Channel, paths: dict[str, Array]) -> Routine[dict[str, Array]]:
        """Return the paths of this station's robots and of its peers'."""
        content = {**_BLANK, "paths": np.reshape(list(paths.values()), (-1, 2))}
        replies = yield from channel.exchange(Plan, robots=tuple(paths), **content)
        known = dict(paths)
        for reply in replies.values():
            known.update(_by_robot(reply, reply.paths))
        return dict(sorted(known.items()))

    def _add_up(
        self, channel: Channel, key: str, parts: dict[str, Array], own: dict[str, Array]
    ) -> Routine[dict[str, Array]]:
        """Send peers this cell's `parts`, and return every cell's total for the `own` robots."""
        useful = {name: part for name, part in parts.items() if name not in own and part.any()}
        content = {**_BLANK, key: np.concatenate([_BLANK[key], *useful.values()])}
        replies = yield from channel.exchange(Plan, robots=tuple(useful), **content)
        totals = {name: part for name, part in parts.items() if name in own}
        for reply in replies.values():
            for name, part in _by_robot(reply, getattr(reply, key)).items():
                if name in totals:
                    totals[name] = totals[name] + part
        return totals

    def _choose(
        self, channel: Channel, view: CellView, paths: dict[str, Array], turn: int
    ) -> Routine[None]:
        known = yield from self._share(channel, paths)
        everyone, choices, gains = np.array(list(known.values())), {}, {}
        for place, (name, path) in enumerate(known.items()):
            if (self._number[name] + channel.step) % TURNS == turn:
                twist = _GOLDEN * (channel.step + self._number[name]) % 1
                choices[name] = self._space.alternatives(path, twist)
                gains[name] = view.gains(np.delete(everyone, place, axis=0), choices[name])
        totals = yield from self._add_up(channel, "gains", gains, paths)
        for name, total in totals.items():
            total[0] *= 1 + E("KEEP", 0.0)
            paths[name] = choices[name][np.argmax(total >= total.max() - 1e-6 * abs(total.max()))]

    def _gradients(
        self, channel: Channel, view: CellView, paths: dict[str, Array]
    ) -> Routine[dict[str, Array]]:
        known = yield from self._share(channel, paths)
        parts = view.gradients(np.array(list(known.values()))) if known else []
        by_robot = dict(zip(known, parts, strict=True))
        return (yield from self._add_up(channel, "gradients", by_robot, paths))


def _by_robot(message: Plan, values: Array) -> dict[str, Array]:
    parts = np.split(values, len(message.robots)) if message.robots else []
    return dict(zip(message.robots, parts, strict=True))
