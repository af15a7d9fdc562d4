"""Planning the robots' next steps, between stations.

A robot belongs to the station whose cell it is in. In every pair of rounds, stations first tell
their peers their own robots' paths, and then what their cell makes of the paths that they heard.
The owner adds up the answers and improves the path:

- In the first pairs, robots take turns, and each picks the best of a set of alternatives. That gets
  it out of ground where the gradient says nothing. Turns keep robots from all picking one gap.
- In the rest, every waypoint climbs its gradient.
- Last, a robot whose path gains little is sent towards a distant goal.
"""

from dataclasses import dataclass, field

import numpy as np

from field_estimation.agents.cell_quadrature import POINTS_PER_SAMPLE, CellQuadrature
from field_estimation.agents.directed_robot import planning_deadline
from field_estimation.agents.station import Station
from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import topology_of
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.messages import Plan, Voronoi, Waypoints
from field_estimation.network.validator import WRONG_LENGTH
from field_estimation.strategies.adaptive.ascent import Ascent
from field_estimation.strategies.adaptive.cell import CellView
from field_estimation.strategies.adaptive.distant_goals import DistantGoals, first_best
from field_estimation.strategies.adaptive.initial_tours import initial_tours, plans_to_the_end
from field_estimation.strategies.adaptive.paths import space_of

#: Pairs of rounds spent on choosing. The first step, which has no path to start from, takes more.
TURNS, FIRST_TURNS = 4, 8
#: An alternative must gain this share more than the path in hand, which others have fitted round.
KEEP = 0.1
#: A waypoint's first move, as a share of max_step or of the kernel's reach if that is less.
STRIDE = 0.35
#: A static map is judged by the gaps left at the end, so it pays to see them from further off.
STATIC_HORIZON, LONGEST_DRIFTING_HORIZON = 16, 10
#: A coarser quadrature pays for the length of paths that run to the end.
TOUR_POINTS_PER_SAMPLE = 4.0
_GOLDEN = (5**0.5 - 1) / 2


def horizon_of(mission: Mission) -> int:
    """Return how many steps ahead to plan: unless set, as long as a sample stays informative."""
    if plans_to_the_end(mission):
        return mission.schedule.steps
    memory = topology_of(mission).memory / mission.schedule.period
    drifting = int(np.clip(memory, 3, LONGEST_DRIFTING_HORIZON))
    return mission.options.get("horizon", drifting if mission.model.time else STATIC_HORIZON)


@dataclass(frozen=True)
class _Draft:
    """One step's planning: the own robots' `paths`, what each `gains`, and all paths `known`."""

    channel: Channel
    view: CellView
    length: int
    paths: dict[str, Array]
    gains: dict[str, float] = field(default_factory=dict)
    known: dict[str, Array] = field(default_factory=dict)
    goals: DistantGoals = field(default_factory=DistantGoals)


class AdaptiveStation(Station):
    """Plans for the robots in its cell, and advises its peers on theirs."""

    hears = (*Station.hears, Plan)
    says = (*Station.says, Plan, Waypoints)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a station that knows only the mission."""
        super().__init__(name, mission)
        self._space = space_of(mission)
        self._initial_tours = initial_tours(mission) if plans_to_the_end(mission) else None
        self._number = mission.robots.numbers
        self._horizon = horizon_of(mission)
        self.take_cell()

    def take_cell(self) -> None:
        """Find the peers whose robots could reach the cell within the horizon."""
        per_sample = POINTS_PER_SAMPLE if self._initial_tours is None else TOUR_POINTS_PER_SAMPLE
        self._cell_quadrature = CellQuadrature(self.mission, self.topology, self.index, per_sample)
        gap = self.topology.reach + self._horizon * self.mission.robots.max_step
        self._peers = self.topology.peers_within(self.index, gap)

    def plan(self, step: int) -> Routine[None]:
        """Plan with the peers, and send each robot of the cell its waypoints."""
        mission = self.mission
        robots = self.own_robots(step)
        self._space = space_of(mission, self._zones(step))
        draft = self._first_draft(step, robots)
        stride = STRIDE * min(self._space.max_step, self.topology.reach)
        ascents = {
            name: Ascent(self._space, robot.safe_region, draft.length - 1, stride)
            for name, robot in robots.items()
        }
        exchanges = mission.options["exchanges"]
        pathless = step == 1 and self._initial_tours is None
        turns = min(FIRST_TURNS, TURNS + exchanges) if pathless else TURNS
        for turn in range(TURNS + exchanges):
            if turn >= TURNS and self.now >= draft.channel.deadline:
                break  # this cell's gradient alone would draw every path into it
            known = yield from self._share(draft)
            if turn == 0:
                draft.goals.add_rows(draft.view.distant_goal(_stack(known, draft.length))[None])
            if turn < turns:
                yield from self._choose(draft, known, turn)
                continue
            parts = draft.view.gradients(_stack(known, draft.length))
            totals = yield from self._add_up(
                draft, "gradients", dict(zip(known, parts, strict=True))
            )
            for name, gradient in totals.items():
                draft.paths[name] = ascents[name].improve(draft.paths[name], gradient)
        for name, robot in robots.items():
            path = self._way_to_distant_goal(draft, robot)
            path = ascents[name].feasible(draft.paths[name]) if path is None else path
            self.send(Waypoints, step, round=self._number[name], recipients=(name,), path=path[1:])

    def _zones(self, step: int) -> tuple[bytes, ...]:
        """Return where silent robots may be, by the latest account. Peers hear the same ones."""
        cells = self.received(Voronoi, step, Voronoi.CELL)
        latest = max(sorted(cells), key=lambda name: cells[name].epoch, default=None)
        if latest is None:
            return ()
        zones = zip(cells[latest].absent, cells[latest].keep_out_zones, strict=True)
        return tuple(zone.tobytes() for name, zone in zones if len(zone) and name not in cells)

    def _first_draft(self, step: int, robots: dict[str, Voronoi]) -> _Draft:
        mission, paths = self.mission, {}
        steps = range(step + 1, min(step + self._horizon, mission.schedule.steps) + 1)
        for name, robot in robots.items():
            angle = 2 * np.pi * _GOLDEN * (self._number[name] + 1)
            heading = np.array([np.cos(angle), np.sin(angle)])
            rest = robot.path
            if not len(rest) and self._initial_tours is not None:  # it is new, or has lost its path
                tour = self._initial_tours[self._number[name], step - 1 :]
                rest = self._space.drivable(np.vstack([robot.position, tour]))[1:]
            paths[name] = self._space.carry_on(robot.position, rest, len(steps) + 1, heading)
        past = self.recent_samples(step)[:, :3]
        view = CellView(
            mission, self.model, self._cell_quadrature, steps, past, self.estimate.parameters
        )
        channel = Channel(
            self, step, self.among_answered(self._peers), planning_deadline(mission, step)
        )
        return _Draft(channel, view, len(steps) + 1, paths)

    def _exchange(self, draft: _Draft, key: str, parts: dict[str, Array]) -> Routine[list[Plan]]:
        """Send each robot's part in the field `key`, and new goals. Return the replies."""
        content = {key: np.concatenate(list(parts.values()))} if parts else {}
        replies = yield from draft.channel.exchange(
            Plan, robots=tuple(parts), leads=draft.goals.news(), **content
        )
        for reply in replies.values():
            if len(reply.leads):
                draft.goals.add_rows(reply.leads)
        return [reply for reply in replies.values() if reply.robots]

    def _share(self, draft: _Draft) -> Routine[dict[str, Array]]:
        """Return the paths of this station's robots and the latest heard of its peers'."""
        known = draft.known
        known.update(draft.paths)
        for reply in (yield from self._exchange(draft, "paths", draft.paths)):
            known.update(self._unpack(reply, "paths", (draft.length, 2)))
        return dict(sorted(known.items()))

    def _add_up(
        self, draft: _Draft, key: str, parts: dict[str, Array]
    ) -> Routine[dict[str, Array]]:
        """Send peers this cell's `parts`, and return every cell's total for the own robots."""
        totals = {name: part for name, part in parts.items() if name in draft.paths}
        useful = {name: part for name, part in parts.items() if name not in totals and part.any()}
        for reply in (yield from self._exchange(draft, key, useful)):
            for name, total in totals.items():
                if name in reply.robots:
                    totals[name] = total + self._unpack(reply, key, total.shape).get(name, 0.0)
        return totals

    def _unpack(self, reply: Plan, key: str, shape: tuple[int, ...]) -> dict[str, Array]:
        """Return each robot's part of a field, or none if the parts would not have that shape."""
        parts = getattr(reply, key)
        if len(parts) != len(reply.robots) * shape[0]:
            self.dropped[WRONG_LENGTH] += 1
            return {}
        return dict(zip(reply.robots, parts.reshape(-1, *shape), strict=True))

    def _choose(self, draft: _Draft, known: dict[str, Array], turn: int) -> Routine[None]:
        step, everyone, choices, gains = draft.channel.step, _stack(known, draft.length), {}, {}
        for place, (name, path) in enumerate(known.items()):
            if (self._number[name] + step - turn) % TURNS == 0:
                twist = _GOLDEN * (step + turn + self._number[name]) % 1
                choices[name] = self._space.alternatives(path, twist)
                gains[name] = draft.view.gains(np.delete(everyone, place, axis=0), choices[name])
        for name, total in (yield from self._add_up(draft, "gains", gains)).items():
            total[0] *= 1 + KEEP
            best = first_best(total)
            draft.paths[name], draft.gains[name] = choices[name][best], total[best]

    def _way_to_distant_goal(self, draft: _Draft, robot: Voronoi) -> Array | None:
        """Return the way to a goal that beats the robot's path. Its navigator passes any robots."""
        path, left = draft.paths[robot.sender], self.mission.schedule.steps - robot.step
        place = draft.goals.best(path, draft.gains[robot.sender], self._space, left)
        if place is None:
            return None
        route = self._space.free.route(robot.position, place)
        return self._space.snap(polyline.along(route, self._space.max_step * np.arange(len(path))))


def _stack(paths: dict[str, Array], length: int) -> Array:
    return np.array(list(paths.values())).reshape(-1, length, 2)
