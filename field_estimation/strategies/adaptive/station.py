"""Planning the robots' next steps, between stations.

A robot belongs to the station whose cell it is in. In each pair of rounds (see `exchange`), that
station learns what every cell would gain from the robot's path, and improves it:

- While the itinerary lasts, a path is a window on the robot's whole plan. What lies beyond counts
  as read already, and the window's end is tied to it. Every waypoint climbs its gradient.
- With no itinerary, as on a drifting field, a path's end is free. In the first pairs robots take
  turns, and each picks the best of a set of alternatives. That gets it out of ground where the
  gradient says nothing. Turns keep robots from all picking one gap. Then waypoints climb, and last,
  a robot whose path gains little is sent towards a distant goal.
"""

import math
from functools import lru_cache, partial

import numpy as np

from field_estimation.agents.cell_quadrature import MOST_POINTS, CellQuadrature
from field_estimation.agents.directed_robot import planning_deadline
from field_estimation.agents.station import Station
from field_estimation.controller.obstacle_map import ObstacleMap
from field_estimation.geometry import Array, polyline
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import StationTopology, topology_of
from field_estimation.model.design.emphasis import emphasis, urgency
from field_estimation.model.prior import Model
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel
from field_estimation.network.messages import Obstacles, Plan, Voronoi, Waypoints
from field_estimation.strategies.adaptive import revision
from field_estimation.strategies.adaptive.ascent import Ascent
from field_estimation.strategies.adaptive.cell import CellView, WindowView
from field_estimation.strategies.adaptive.distant_goals import first_best
from field_estimation.strategies.adaptive.exchange import Exchange
from field_estimation.strategies.adaptive.itinerary import follows_readings, itinerary_of
from field_estimation.strategies.adaptive.paths import PathSpace, space_of
from field_estimation.strategies.adaptive.plans import Plans

#: Pairs of rounds spent on choosing. The first step, which has no path to start from, takes more.
TURNS, FIRST_TURNS = 4, 8
#: An alternative must gain this share more than the path in hand, which others have fitted round.
KEEP = 0.1
#: A waypoint's first move, as a share of a leg or of the kernel's reach if that is less. On the
#: itinerary, which is good already, it is a share of a leg or of the gap between waypoints.
STRIDE, FINE_STRIDE = 0.35, 0.12
#: The waypoints that are planned ahead. A static map is judged by the gaps left at the end, so it
#: pays to see them from further off.
STATIC_HORIZON, LONGEST_DRIFTING_HORIZON = 16, 10
#: The quadrature's points for each waypoint, on a static field and on a drifting one.
_STATIC_POINTS, _DRIFTING_POINTS = 5.0, 8.0
#: A robot stops to turn at each corner. It is spared those within this share of a leg of straight.
_STRAIGHT = 0.12
#: Ground that does not bear on the objective is still worth this share of the mean.
_EVERYWHERE = 0.01
#: Ground that misses a target is worth this many times the mean.
_SHORT_OF_TARGET = 10.0
_GOLDEN = (5**0.5 - 1) / 2


def horizon_of(mission: Mission) -> int:
    """Return how many steps ahead to plan: unless set, as long as a sample stays informative."""
    memory = topology_of(mission).memory / mission.schedule.period
    most = STATIC_HORIZON if memory == np.inf else LONGEST_DRIFTING_HORIZON
    steps = min(memory, math.ceil(most / itinerary_of(mission).pace.per_step))
    return mission.options.get("horizon", max(int(steps), 3))


@lru_cache(maxsize=256)
def _quadrature(mission: Mission, topology: StationTopology, index: int) -> CellQuadrature:
    """Return a cell's quadrature. It may be fine where windows use only a part at a time."""
    itinerary = itinerary_of(mission)
    each = (_DRIFTING_POINTS if mission.model.time else _STATIC_POINTS) * itinerary.pace.per_step
    windowed = itinerary.steps_left(mission.schedule.steps - 1) > 0
    return CellQuadrature(mission, topology, index, each, MOST_POINTS * (16 if windowed else 1))


class AdaptiveStation(Station):
    """Plans for the robots in its cell, and advises its peers on theirs."""

    hears = (*Station.hears, Plan, Obstacles)
    says = (*Station.says, Plan, Waypoints)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a station that knows only the mission."""
        super().__init__(name, mission)
        self._itinerary = itinerary_of(mission)
        self._pace = self._itinerary.pace
        self._space = space_of(mission, self._pace)
        self._plans = Plans(mission, name)
        self._obstacles = ObstacleMap(mission)
        self._number = mission.robots.numbers
        self._horizon = horizon_of(mission)
        #: Rows (x, y, t, count) of all that was read near the cell. Samples that the store has
        #: merged would leave false gaps between them, which windows would crowd into.
        self._trail = np.empty((0, 4))
        #: The whole plans of its own robots in this step, as refined.
        self._own_plans: dict[str, Array] = {}
        #: Whether the last revision found some ground much rougher than the rest.
        self._uneven = False
        self.take_cell()

    def take_samples(self, step: int, rows: Array) -> None:
        """Note where they were taken, while the itinerary lasts."""
        if self._itinerary.steps_left(step):
            self._trail = np.vstack([self._trail, rows[:, [0, 1, 2, 4]]])

    def take_cell(self) -> None:
        """Find the peers whose robots could reach the cell within the horizon."""
        self._cell_quadrature = _quadrature(self.mission, self.topology, self.index)
        gap = self.topology.reach + self._horizon * self.mission.robots.max_step
        self._peers = self.topology.peers_within(self.index, gap)

    def plan(self, step: int) -> Routine[None]:
        """Plan with the peers, and send each robot of the cell its waypoints."""
        seen = (said.sightings for said in self.received(Obstacles, step).values())
        self._obstacles.merge(self.mission.schedule.due(step), *seen)
        free = self._obstacles.free_space() if len(self._obstacles.points) else None
        self._space = space_of(self.mission, self._pace, self._zones(step), free)
        plan = self._refine_windows if self._itinerary.steps_left(step) else self._explore
        for name, path in (yield from plan(step, self.own_robots(step))).items():
            self.send(Waypoints, step, round=self._number[name], recipients=(name,), path=path)

    def prepare(self, channel: Channel) -> Routine[None]:
        """Revise the itinerary for rough ground, now and then."""
        if revision.is_due(self.mission, channel.step) and not self.topology.roaming:
            own = (partial(self._worth, channel.step), self._trail, self._own_plans)
            new = yield from revision.revise(channel, self.mission, self.topology, self.model, *own)
            self._plans.revise(channel.step + 1, new)
            self._uneven = bool(new)

    def _refine_windows(self, step: int, robots: dict[str, Voronoi]) -> Routine[dict[str, Array]]:
        """Return what each robot is to carry, once the next steps of its plan are improved."""
        mission, space, left = self.mission, self._space, self._itinerary.steps_left(step)
        steps = range(step + 1, step + min(self._horizon, left) + 1)
        plans = self._plans.update(step, self.received(Voronoi, step, Voronoi.CELL), space)
        parts = {name: self._split(plan, len(steps), left) for name, plan in plans.items()}
        exchange = self._exchange(steps, {name: parts[name][0] for name in robots})
        ascents = {}
        for name, robot in robots.items():
            ties = parts[name][1][:1]
            if not len(ties) and self._itinerary.round_trip:
                ties = mission.robots.starts[self._number[name], None]
            ascents[name] = self._ascent(exchange, robot, *ties)
        view, later = None, [np.vstack([window[-1], rest]) for window, rest in parts.values()]
        for _ in range(mission.options["exchanges"]):
            if self.now >= exchange.channel.deadline:
                break  # this cell's gradient alone would draw every path into it
            known = yield from exchange.share()
            view = view or self._window_view(step, later, exchange.stack(known))
            yield from self._climb(exchange, view, known, ascents)
        windows = {name: self._finish(ascents[name], exchange.paths[name]) for name in robots}
        self._own_plans = {name: np.vstack([windows[name], parts[name][1]]) for name in robots}
        return {name: self._plans.to_carry(name, windows[name], parts[name][1]) for name in robots}

    def _explore(self, step: int, robots: dict[str, Voronoi]) -> Routine[dict[str, Array]]:
        """Return each robot's next waypoints, where no plan goes on beyond them."""
        steps = range(step + 1, min(step + self._horizon, self.mission.schedule.steps) + 1)
        paths = {name: self._carried_on(robot, len(steps)) for name, robot in robots.items()}
        exchange, view = self._exchange(steps, paths), self._cell_view(steps)
        ascents = {name: self._ascent(exchange, robot) for name, robot in robots.items()}
        exchanges = self.mission.options["exchanges"]
        turns = min(FIRST_TURNS, TURNS + exchanges) if step == 1 else TURNS
        for turn in range(TURNS + exchanges):
            if turn >= TURNS and self.now >= exchange.channel.deadline:
                break
            known = yield from exchange.share()
            if turn == 0:
                exchange.goals.add_rows(view.distant_goal(exchange.stack(known))[None])
            if turn < turns:
                yield from self._choose(exchange, view, known, turn)
            else:
                yield from self._climb(exchange, view, known, ascents)
        for name, robot in robots.items():
            way = self._way_to_distant_goal(exchange, robot)
            paths[name] = self._finish(ascents[name], paths[name]) if way is None else way
        return {name: path[1:] for name, path in paths.items()}

    def _zones(self, step: int) -> tuple[bytes, ...]:
        """Return where silent robots may be, by the latest account. Peers hear the same ones."""
        cells = self.received(Voronoi, step, Voronoi.CELL)
        latest = max(sorted(cells), key=lambda name: cells[name].epoch, default=None)
        if latest is None:
            return ()
        zones = zip(cells[latest].absent, cells[latest].keep_out_zones, strict=True)
        return tuple(zone.tobytes() for name, zone in zones if len(zone) and name not in cells)

    def _split(self, plan: Array, steps: int, left: int) -> tuple[Array, Array]:
        """Return the path for the first `steps` of those `left` of a plan, and the rest of it."""
        count, space = steps * self._pace.per_step, self._space
        if not self.mission.streams:
            window, rest = np.split(space.resample(plan, left), [count + 1])
        else:  # a robot that has fallen behind makes that up over all the steps left
            length = polyline.length(plan) * steps / left
            window = polyline.along(plan, np.linspace(0, length, count + 1))
            rest = polyline.beyond(plan, length + length / count / 2)
        return space.snap(window), space.clear_of_zones(rest)

    def _carried_on(self, robot: Voronoi, steps: int) -> Array:
        """Return what is left of a robot's path, continued straight on."""
        angle, rest = 2 * np.pi * _GOLDEN * (self._number[robot.sender] + 1), robot.path
        space = self._space_of(robot.sender)
        if self.mission.streams:
            line = np.vstack([robot.position, rest])
            rest = space.divide(line, round(polyline.length(line) / space.spacing))[1:]
        heading = np.array([np.cos(angle), np.sin(angle)])
        return space.carry_on(robot.position, rest, steps * self._pace.per_step + 1, heading)

    def _space_of(self, robot: str) -> PathSpace:
        return self._space.of_robot(self._number[robot])

    def _exchange(self, steps: range, paths: dict[str, Array]) -> Exchange:
        step, peers = steps[0] - 1, self.among_answered(self._peers)
        channel = Channel(self, step, peers, planning_deadline(self.mission, step))
        return Exchange(channel, len(steps) * self._pace.per_step + 1, paths, self.topology.roaming)

    def _ascent(self, exchange: Exchange, robot: Voronoi, anchor: Array | None = None) -> Ascent:
        space = self._space_of(robot.sender)
        stride = STRIDE * min(space.spacing, self.topology.reach)
        if self._itinerary.steps_left(robot.step):
            stride = min(stride, FINE_STRIDE * min(space.spacing, self._pace.gap))
        return Ascent(space, exchange.length - 1, stride, robot.safe_region, anchor)

    def _target(self, model: Model) -> float:
        """Return the variance to aim for, as a share of the field's, or 0 for the least on average.

        With no steps to spare a target changes nothing, so what is met unasked is met when asked.
        """
        schedule = self.mission.schedule
        spare = not model.time and not self._itinerary.steps_left(schedule.steps - 1)
        spare &= not follows_readings(self.mission)
        return spare * schedule.target_deviation**2 / model.variance

    def _worth(self, step: int, points: Array) -> Array:
        """Return how much the variance matters at some points of the cell."""
        objective, target = self.mission.objective, self._target(self.model)
        if not (target or follows_readings(self.mission)):
            return np.ones(len(points))
        field = self.predict(step, points)
        if target:
            return urgency(field.conditional_variance, target)
        best = max(self.appraisal.best, (objective.sign * field.mean).max())
        deviation = self.mission.schedule.target_deviation
        least = _EVERYWHERE + _SHORT_OF_TARGET * ((field.variance > deviation**2) & (deviation > 0))
        return emphasis(objective, field, best) + least * self.appraisal.usual

    def _cell_view(self, steps: range) -> CellView:
        """Return the cell's criterion, given the samples so far."""
        model, past = self.model, self.recent_samples(steps[0] - 1)[:, [0, 1, 2, 4]]
        worth = self._worth(steps[0] - 1, self._cell_quadrature.points)
        given = (steps, self._pace, past, self.estimate.parameters, worth)
        return CellView(self.mission, model, self._cell_quadrature, *given)

    def _window_view(self, step: int, later: list[Array], around: Array) -> WindowView:
        """Return the cell's criterion, given the samples so far and the paths `later` on."""
        places = np.vstack([np.empty((0, 2)), *map(self._pace.points, later)])
        places = places[self._cell_quadrature.near(places)]
        planned = np.column_stack([places, np.tile([0, self._pace.readings], (len(places), 1))])
        fixed, mission = np.vstack([self._trail, planned]), self.mission
        # Even lanes suit any model, and each passing fit would bend them its own way.
        model = mission.model if mission.streams and not self._uneven else self.model
        aims = self._target(model), partial(self._worth, step) if self._uneven else None
        return WindowView(model, self._cell_quadrature, self._pace, fixed, around, *aims)

    def _climb(
        self,
        exchange: Exchange,
        view: CellView | WindowView,
        known: dict[str, Array],
        ascents: dict[str, Ascent],
    ) -> Routine[None]:
        parts = dict(zip(known, view.gradients(exchange.stack(known)), strict=True))
        for name, gradient in (yield from exchange.add_up("gradients", parts)).items():
            exchange.paths[name] = ascents[name].improve(exchange.paths[name], gradient)

    def _finish(self, ascent: Ascent, path: Array) -> Array:
        """Return a path that can be driven. A line's first step has few corners."""
        path, first = ascent.feasible(path), self._pace.per_step + 2
        if not self.mission.streams or self.mission.robots.motion == "ideal":
            return path
        straightened = polyline.simplified(path[:first], _STRAIGHT * self._pace.spacing)
        return np.vstack([straightened, path[first:]])

    def _choose(
        self, exchange: Exchange, view: CellView, known: dict[str, Array], turn: int
    ) -> Routine[None]:
        step, everyone, choices, gains = exchange.channel.step, exchange.stack(known), {}, {}
        for place, (name, path) in enumerate(known.items()):
            if (self._number[name] + step - turn) % TURNS == 0:
                twist = _GOLDEN * (step + turn + self._number[name]) % 1
                choices[name] = self._space_of(name).alternatives(path, twist)
                gains[name] = view.gains(np.delete(everyone, place, axis=0), choices[name])
        for name, total in (yield from exchange.add_up("gains", gains)).items():
            total[0] *= 1 + KEEP
            best = first_best(total)
            exchange.paths[name], exchange.gains[name] = choices[name][best], total[best]

    def _way_to_distant_goal(self, exchange: Exchange, robot: Voronoi) -> Array | None:
        """Return the way to a goal that beats the robot's path. Its navigator passes any robots."""
        path, left = exchange.paths[robot.sender], self.mission.schedule.steps - robot.step
        space, gain = self._space_of(robot.sender), exchange.gains[robot.sender]
        place = exchange.goals.best(path, gain, space, left * self._pace.per_step)
        if place is None:
            return None
        route = space.free.route(robot.position, place)
        return space.snap(polyline.along(route, space.spacing * np.arange(len(path))))
