"""A station that plans one step ahead, by the paper's distributed descent (table V)."""

import contextlib

import numpy as np
import shapely

from field_estimation.agents.cell_quadrature import CellQuadrature
from field_estimation.agents.directed_robot import planning_deadline
from field_estimation.agents.station import Station
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.network.agent import Routine
from field_estimation.network.channel import Channel, PeerSilentError
from field_estimation.network.messages import Plan, Waypoints
from field_estimation.strategies.gradient.cell import CellVariance
from field_estimation.strategies.gradient.descent import Reach, descend
from field_estimation.strategies.gradient.objective import Block, Objective, Places
from field_estimation.strategies.gradient.sigma import block_start, finished_block
from field_estimation.strategies.gradient.team import Team

#: Planning numbers its rounds from here, as the step's estimate uses the same topics from 0.
FIRST_ROUND = 100_000


class GradientStation(Station):
    """Plans the next sample of the robots in its cell."""

    hears = (*Station.hears, Plan)
    says = (*Station.says, Plan, Waypoints)

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with no finished block."""
        super().__init__(name, mission)
        self._cell_quadratures: dict[bytes, CellQuadrature] = {}
        #: This station's part of [F y]' K^-1 [F y] of the finished blocks, and of their count.
        self._finished = np.zeros((self.topology.basis.size + 1,) * 2)
        self._finished_count = 0

    def plan(self, step: int) -> Routine[None]:
        """Descend with the peers, and send each robot of the cell its waypoint."""
        own = {
            name: Reach(robot.position, robot.safe_region, self.mission.robots.of(name).max_step)
            for name, robot in self.own_robots(step).items()
        }
        goals = {name: reach.position for name, reach in own.items()}
        # If a peer falls silent, or sends arrays that do not fit, the last iterate stands.
        with contextlib.suppress(PeerSilentError):
            team, reaches = yield from self._meet(step, own)
            objective = yield from self._objective(step, team, reaches)
            most, iterations = self.mission.robots.max_step, self.mission.options["iterations"]
            yield from descend(objective, reaches, most, iterations, goals.update)
        for name in own:
            number = self.mission.robots.names.index(name)
            self.send(Waypoints, step, round=number, recipients=(name,), path=goals[name][None])

    def _in_cell(self, rows: Array) -> Array:
        return self.topology.owners(rows) == self.index

    def _meet(self, step: int, own: dict[str, Reach]) -> Routine[tuple[Team, dict[str, Reach]]]:
        """Return the team, and the robots that this station moves in the descent."""
        yield from ()
        mission, topology = self.mission, self.topology
        deadline, accuracy = planning_deadline(mission, step), mission.options["accuracy"]
        nearby = topology.peers_within(self.index, topology.reach + mission.robots.max_step)
        team = Team(
            Channel(
                self, step, topology.named(topology.coupled[self.index]), deadline, FIRST_ROUND
            ),
            Channel(self, step, nearby, deadline, FIRST_ROUND),
            topology.graph.plain(accuracy),
            self._in_cell,
            accuracy,
        )
        return team, own

    def _known_since(self, time: float) -> Array:
        """Return the samples to plan with from `time` on, as rows (x, y, t, value, count)."""
        return self.samples_since(time)

    def _cell_indices(self) -> list[int]:
        """Return the cells whose variance this station works out."""
        return [self.index]

    def _objective(self, step: int, team: Team, reaches: dict[str, Reach]) -> Routine[Objective]:
        places = {name: reach.position for name, reach in reaches.items()}
        places.update((yield from team.tell("paths", places)))
        time = self.mission.schedule.due(step + 1)
        past = self._known_since(time - self.topology.memory)[:, :3]
        cells = [self._cell(index, past, places) for index in self._cell_indices()]
        block = yield from self._block(step, team)
        return Objective(team, self.mission.model, self.topology.basis, time, cells, block)

    def _cell(self, index: int, past: Array, places: Places) -> CellVariance:
        mission, topology, cell = self.mission, self.topology, self.topology.cells[index]
        if cell.wkb not in self._cell_quadratures:
            self._cell_quadratures[cell.wkb] = CellQuadrature(mission, topology, index)
        gap = topology.reach + mission.robots.max_step
        robots = [n for n in sorted(places) if cell.distance(shapely.Point(places[n])) <= gap]
        near = past[topology.near(index, past)]
        return CellVariance(mission, topology.basis, self._cell_quadratures[cell.wkb], near, robots)

    def _block(self, step: int, team: Team) -> Routine[Block | None]:
        """Return what the sigma mean rests on (Proposition 4.9), if it depends on the plan."""
        mission = self.mission
        if mission.model.variance_dof is None or self.topology.basis.size == 0:
            return None
        if first := finished_block(mission.options, step):
            rows, part = yield from self._sums(team, first)
            self._finished += part
            self._finished_count += len(rows)
        first = block_start(mission.options, step + 1)
        if first is None:
            return None
        rows, part = yield from self._sums(team, first)
        count = self._finished_count + len(rows)
        sums = yield from team.total(np.append(self._finished + part, count))
        # Right-multiplying [F y] by T takes the trend of the last estimate out of y.
        T = np.eye(len(part))
        T[:-1, -1] = -self.estimate.parameters.beta * mission.options["detrend"]
        taken = T.T @ sums[:-1].reshape(part.shape) @ T
        return Block(rows, taken, round(sums[-1]), self._finished[:-1, :-1])

    def _sums(self, team: Team, first: int) -> Routine[tuple[Array, Array]]:
        """Return the station's rows from step `first` on, and its part of [F y]' K^-1 [F y]."""
        model, samples = self.mission.model, self._known_since(self.mission.schedule.due(first))
        own = samples[team.holds(samples)]
        B = np.column_stack([self.topology.basis(own), model.to_residuals(own[:, 3])])
        _, X = yield from team.solve(model, own[:, :3], own[:, 4], B)
        return own, B.T @ X[: len(B)]
