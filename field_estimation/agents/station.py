"""What every station does, whatever its strategy. In each step it:

1. collects the samples that matter to its cell, and answers the roll;
2. plans, if its strategy has stations do that, with the estimate of the step before;
3. estimates the trend and the variance scale with its peers, while the robots drive, and learns
   what the mission's model leaves out;
4. agrees with them on how far the map meets the mission's target or objective;
5. publishes its cell of the live map.

The rolls of one step settle which stations share the area in the next. A step in which a peer is
silent, or holds another view, has no new estimate: sums over two different graphs must never mix.

Stations that roam, on robots with a short radio, share no area. Each maps all of it from the
samples that have reached it.
"""

import contextlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from field_estimation.agents.appraisal import Appraisal, appraise
from field_estimation.agents.estimation import Estimate, estimate
from field_estimation.agents.learning import Evidence, fingerprint, learn
from field_estimation.agents.sample_store import SampleStore
from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.mission.mission import Mission
from field_estimation.mission.topology import BLOCK, StationTopology, topology_around
from field_estimation.model.bias import bias_from, bias_terms
from field_estimation.model.fitting.model_grid import ModelGrid
from field_estimation.model.kernels import distances
from field_estimation.model.kriging.parameters import Parameters
from field_estimation.model.kriging.posterior import Posterior, Prediction
from field_estimation.model.objective import SURVEYED
from field_estimation.model.thinning import evenly, most_telling
from field_estimation.navigation.homing import all_home
from field_estimation.navigation.safe_region import has_quorum
from field_estimation.network.agent import Agent, Kinds, Routine
from field_estimation.network.channel import Channel, PeerSilentError
from field_estimation.network.distributed.consensus import total
from field_estimation.network.membership import Membership
from field_estimation.network.messages import (
    Backlog,
    Bins,
    Consensus,
    Jor,
    Progress,
    Roll,
    Sample,
    Tile,
    Voronoi,
)

_TILE_POINTS = 1000
#: The estimate rests on at most this many of a station's bins, spread evenly over the block.
_MOST_BINS = 150
#: It takes in at most this many of the prior's rows.
_MOST_EARLIER = 300
#: It learns from its bins afresh whenever they have grown by this factor.
_RENEWAL = 1.1
#: A learned model can end a mission only if it rests on this many degrees of freedom.
_TRUSTED_DOF = 20


class Station(Agent):
    """A station that keeps the live map. A strategy overrides `plan`."""

    hears: Kinds = (Sample, Backlog, Voronoi, Roll, Jor, Consensus)
    says: Kinds = (Roll, Jor, Consensus, Tile, Progress)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a station that knows only the mission."""
        super().__init__(name, mission.validator)
        self.mission, self.topology = mission, topology_around(mission, name, frozenset())
        #: What it plans and maps with in this step. It changes as the fleet learns.
        self.model = mission.model
        self._model_grid, self._dof = ModelGrid(mission.model, mission.unknown), 0
        self._evidence: Evidence
        #: How many bins it must have taken in before it works out its evidence again.
        self._renewal = 0.0
        self.index = self.topology.names.index(name)
        prior = np.zeros((0, self.topology.basis.size + 1))
        self.estimate = Estimate(
            Parameters.from_root(mission.model, self.topology.basis, prior, 0), np.nan
        )
        self.appraisal = Appraisal()
        self._store = SampleStore(mission)
        #: Which of the prior's rows it has yet to take in, and for which cells it last looked.
        self._unseen = np.ones(len(mission.prior.rows), bool)
        self._seeded: StationTopology | None = None
        self._tile = self._tile_points()
        self._membership = Membership(name, self.topology.peers_within(self.index, np.inf))
        self._since, self._done = 0, False
        self._answered: set[str] = set()
        if mission.streams:
            self.hears = (*self.hears, Bins)

    def take_cell(self) -> None:
        """Act on `topology`, `index` or `model` having changed."""

    def take_samples(self, step: int, rows: Array) -> None:
        """Act on new samples having come in a step: rows (x, y, t, value, count)."""

    def plan(self, step: int) -> Routine[None]:
        """Decide where robots go after a step's samples."""
        yield from ()

    def prepare(self, channel: Channel) -> Routine[None]:
        """Work with the peers on later plans, while the robots drive and the estimate is fresh."""
        yield from ()

    def run(self) -> Routine[None]:
        """Collect, plan, estimate and map, once a step."""
        # One that has just started must not join rounds that it may have begun before a restart.
        schedule, grace = self.mission.schedule, self.mission.window
        judged = schedule.target_deviation or self.mission.objective.kind != "map"
        for step in range(1, schedule.steps + 1):
            if not (yield from self.await_step(step, schedule.due(step), grace)):
                self._since = step + 1
                continue
            grace = schedule.period / 2
            agreed = yield from self._call_roll(step)
            self._collect(step)
            heard = self.received(Voronoi, step, Voronoi.POSITION)
            over = self._done and all_home(self.mission, heard)
            if step < schedule.steps and not self._done:
                yield from self.plan(step)
                yield from self.flush()
            if agreed:
                with contextlib.suppress(PeerSilentError):  # then the last estimate stands
                    channel = self._channel(step)
                    fresh = yield from self._estimate(channel)
                    if fresh and judged and not self._done:
                        self.appraisal = yield from self._appraise(channel)
                        self._done = self.appraisal.enough
                    if fresh and not self._done:
                        yield from self.prepare(channel)
            self._publish_tile(step)
            self.finish_step(step)
            if over:
                return

    def own_robots(self, step: int) -> dict[str, Voronoi]:
        """Return the state of each robot that has asked this station to plan for it."""
        cells = self.received(Voronoi, step, Voronoi.CELL)
        return {name: cell for name, cell in cells.items() if cell.station == self.name}

    def among_answered(self, peers: Sequence[str]) -> tuple[str, ...]:
        """Return the `peers` that answered the roll, know of this station, and share its model.

        The peers of one that roams are all that answered.
        """
        peers = sorted(self._answered) if self.topology.roaming else peers
        return tuple(peer for peer in peers if peer in self._answered)

    def _call_roll(self, step: int) -> Routine[bool]:
        """Return whether every peer has answered, with the same view of who is up."""
        mission, membership, due = self.mission, self._membership, self.mission.schedule.due(step)
        topology = topology_around(mission, self.name, membership.down)
        if topology.names != self.topology.names:
            before, self.topology = self.topology.cells[self.index], topology
            self.index = topology.names.index(self.name)
            if not before.equals(topology.cells[self.index]):
                self._since, self._renewal = step, 0.0
            self._tile = self._tile_points()
            self.take_cell()
        heard = yield from self.listen(Voronoi, step, Voronoi.POSITION, due + mission.window)
        expected = mission.robots.names if has_quorum(mission) else ()
        own = self.send(
            Roll,
            step,
            since=self._since,
            done=self._done,
            model=fingerprint(self.model),
            stations=tuple(membership.changes),
            changes=tuple(membership.changes.values()),
            missed=tuple(robot for robot in expected if robot not in heard),
        )
        rolls = yield from self.listen(Roll, step, 0, due + 2 * mission.window)
        membership.update(rolls)
        self._done |= any(roll.done for roll in rolls.values())
        self._answered = {
            peer
            for peer, roll in rolls.items()
            if self.name not in roll.down and (roll.model == own.model or topology.roaming)
        }
        down = ", ".join(sorted(membership.down))
        self.trouble = down and f"{self.name} shares out the ground of {down}."
        peers = topology.named(topology.coupled[self.index])
        return all(peer in rolls and rolls[peer].down == own.down for peer in peers)

    def samples_since(self, time: float) -> Array:
        """Return the cell's samples from `time` on, as rows (x, y, t, value, count)."""
        return self._store.since(time)

    def recent_samples(self, step: int) -> Array:
        """Return what still matters to the cell at a step, as rows (x, y, t, value, count)."""
        return self._store.places(
            self.mission.schedule.due(step) - self.topology.memory, self.model
        )

    def _collect(self, step: int) -> None:
        heard = [(f"prior {step}", self._earlier())] if self._unseen.any() else []
        for sent in (step - 1, step):  # one that came late still counts
            if self.mission.streams:
                for round in (Bins.FRESH, Bins.RESENT):
                    heard += [(b.sender, b.bins) for b in self.received(Bins, sent, round).values()]
                continue
            samples = [*self.received(Sample, sent).values()]
            samples += [s for each in self.received(Backlog, sent).values() for s in each.unpack()]
            heard += [(s.sender, np.array([[s.step, s.x, s.y, s.t, s.value, 1]])) for s in samples]
        self.take_samples(step, self._store.add(step, heard, self.model))

    def _earlier(self) -> Array:
        """Return the prior's rows that have come to matter to the cell, as those of a step 0."""
        if self._seeded is self.topology:
            return np.empty((0, 6))
        rows, self._seeded = self.mission.prior.rows, self.topology
        near = self._unseen & self.topology.near(self.index, rows)
        self._unseen &= ~near
        rows = rows[near][most_telling(self.model, rows[near, :3], 0.0, _MOST_EARLIER)]
        return np.insert(rows, 0, 0, axis=1)

    def _learn_bias(self, channel: Channel) -> Routine[None]:
        """Agree on the robots' biases, and take them off the samples."""
        rows, owners = self._store.as_read()
        own = np.flatnonzero(self.topology.owners(rows) == self.index)
        own = own[evenly(len(own), _MOST_BINS)] if len(own) > _MOST_BINS else own
        terms = bias_terms(self.model, rows[own], owners[own], len(self._store.bias))
        self._store.correct(bias_from((yield from total(channel, self.topology.graph, terms))))

    def _channel(self, step: int) -> Channel:
        peers = self.topology.named(self.topology.coupled[self.index])
        return Channel(self, step, peers, self.mission.schedule.due(step + 1))

    def _estimate(self, channel: Channel) -> Routine[bool]:
        """Renew `estimate`, and `model` if it is being learned. Return whether the fleet did."""
        mission, topology = self.mission, self.topology
        if mission.sensor.learns_bias:
            yield from self._learn_bias(channel)
        if not mission.unknown:
            own = self._own_since(mission.schedule.due(channel.step - BLOCK + 1))
            if mission.streams and len(own) > _MOST_BINS:
                own = own[evenly(len(own), _MOST_BINS)]
            self.estimate = yield from estimate(channel, self.model, topology, own)
            return True
        if not mission.streams or self._store.taken >= self._renewal:
            own = self._own_since(mission.schedule.due(channel.step) - topology.remembered)
            self._evidence = Evidence.of(self._model_grid, mission.model, own, mission.streams)
            self._renewal = _RENEWAL * self._store.taken
        learned = yield from learn(
            channel, topology, self._model_grid, self._evidence, mission.model, not self._dof
        )
        if learned:
            self.estimate, self._dof = Estimate(learned.parameters, np.nan), learned.dof
            if learned.model != self.model:
                self.model = learned.model
                self.take_cell()
        return learned is not None

    def _own_since(self, time: float) -> Array:
        samples = self.samples_since(time)
        return samples[self.topology.owners(samples) == self.index]

    def _appraise(self, channel: Channel) -> Routine[Appraisal]:
        """Agree on the whole map. Only a mission that may end early needs every pixel."""
        mission, step = self.mission, channel.step
        exact = mission.schedule.target_deviation or mission.objective.tolerance
        grid = mission.grid if exact else tile_grid(mission, len(self.topology.names))
        own = self.predict(step, self.topology.pixels(self.index, grid))
        doubt = bool(exact) and self._doubts_model(step)
        return appraise(channel, self.topology.graph, mission, own, grid.resolution**2, doubt)

    def _doubts_model(self, step: int) -> bool:
        """Return whether the model is learned from too few samples, or too far from the cell.

        A calm corner of the area says that the whole field is calm, and so already mapped. Nor does
        a model that has seen no peak expect one, so no question is answered during the survey.
        """
        mission, robots = self.mission, self.mission.robots
        lasts = max(own.budget / own.stride for own in robots.limits) if mission.streams else np.inf
        if mission.objective.tolerance and step <= SURVEYED * min(mission.schedule.steps, lasts):
            return True
        if not mission.unknown:
            return False
        gaps = distances(self._tile, self.recent_samples(step)).min(axis=1, initial=np.inf)
        return self._dof < _TRUSTED_DOF or gaps.max(initial=0.0) > mission.model.space.length

    def predict(self, step: int, points: Array) -> Prediction:
        """Return the live map at some points of the cell."""
        places, parameters = self.recent_samples(step), self.estimate.parameters
        where, (t, values, counts) = places[:, :2], places[:, 2:].T
        field = Posterior(self.model, where, values, t, _parameters=parameters, _counts=counts)
        return field.predict(points, self.mission.schedule.due(step))

    def _tile_points(self) -> Array:
        """Return the cell's pixels, of the map's grid or of a coarser one if those are many."""
        return self.topology.pixels(self.index, tile_grid(self.mission, len(self.topology.names)))

    def _publish_tile(self, step: int) -> None:
        model, parameters = self.model, self.estimate.parameters
        field = self.predict(step, self._tile)
        trend = np.zeros(3)
        trend[: parameters.basis.size] = parameters.basis.to_plain((0.0, 0.0)) @ parameters.beta
        trend[0] += model.mean
        self.send(
            Tile,
            step,
            points=self._tile,
            mean=field.mean,
            variance=field.variance,
            variance_scale=parameters.variance,
            trend=trend,
            residual=self.estimate.residual,
            kernel=model.space.name,
            length=model.space.length,
            time_length=model.time.length if model.time else 0.0,
            noise_variance=model.nugget * parameters.variance,
            guessed=bool(self.mission.unknown) and not self._dof,
        )


@lru_cache(maxsize=4)
def tile_grid(mission: Mission, stations: int) -> Grid:
    """Return the pixels of the live map, which that many stations share out."""
    share = mission.area.shape.area / stations / _TILE_POINTS
    return mission.area.grid(max(mission.grid.resolution, share**0.5))
