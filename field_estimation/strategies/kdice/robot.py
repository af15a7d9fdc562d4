"""The robot of `kdice` (the paper's algorithm 1). After each sample it:

1. sends w and each link's multiplier to its radio neighbours, and works out z;
2. sends them z;
3. floods the robots' positions, if those are the dictionary or `connectivity` is `assumed`;
4. updates its multipliers and w, which gives its own map;
5. moves towards the centroid of its Voronoi cell, with that map as the density.

Each round ends at a fixed time, so a silent neighbour holds nobody up: its link has just gone.
"""

import math
from functools import lru_cache
from itertools import count

import numpy as np

from field_estimation.agents.robot import Robot, Surroundings
from field_estimation.geometry import Array, placement, voronoi
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.model.kernels import distances
from field_estimation.network.agent import Kinds, Routine
from field_estimation.strategies.kdice import movement
from field_estimation.strategies.kdice.admm import Admm
from field_estimation.strategies.kdice.messages import Kdice, OnboardMap
from field_estimation.strategies.kdice.positions import Positions, entries_of

#: The rounds end this far into the period, which leaves a unicycle time to turn and drive.
TALK = 0.3
#: More rounds would each be too short for a real radio. News from farther off comes a step later.
_MOST_ROUNDS = 14
#: The standard deviation of a random move along each axis, as a share of max_step.
_JITTER = 0.1
_NOTHING, _NO_ENTRIES = np.empty(0), np.empty((0, 4))


@lru_cache(maxsize=1)
def _grid(mission: Mission) -> Array:
    return placement.spread_evenly(mission.area, len(mission.robots.names))


class KdiceRobot(Robot):
    """Fits its own map with its neighbours, and moves to where that map is high."""

    hears: Kinds = (*Robot.hears, Kdice)
    says: Kinds = (*Robot.says, Kdice, OnboardMap)

    def __init__(self, name: str, mission: Mission) -> None:
        """Start with a flat map, and with every robot at its start."""
        super().__init__(name, mission)
        names = mission.robots.names
        self._indices = {other: index for index, other in enumerate(names)}
        self._admm = Admm(name, len(names), self.options["mu"])
        self._places = Positions(mission.robots.starts)
        self._on_grid = self.options["dictionary"] == "grid"
        time = TALK * mission.schedule.period - mission.handshake_time
        rounds = min(Kdice.FLOOD + len(names), _MOST_ROUNDS)
        if mission.radio.patience:
            rounds = min(rounds, int(time / mission.radio.patience))
        self._flood_rounds, self._slot = rounds - Kdice.FLOOD, time / rounds

    def choose(self, here: Surroundings) -> Routine[Array]:
        """Take one iteration of ADMM, and return where the new map leads."""
        mission = self.mission
        auxiliaries = yield from self._agree(here)
        # Positions also bound the cells, so where they travel freely a grid needs them too.
        wanted = not self._on_grid or self.options["connectivity"] == "assumed"
        if wanted and self.options["movement"] != "none":
            yield from self._flood(here)
        dictionary = _grid(mission) if self._on_grid else self._places.rows[:, 2:].copy()
        assert self.measurement
        place = np.array([[self.measurement.x, self.measurement.y]])
        kappa = mission.model.space(distances(place, dictionary)[0])
        self._admm.update(auxiliaries, kappa, float(mission.model.to_residuals(here.value)))
        own = self.send(OnboardMap, here.step, dictionary=dictionary, weights=self._admm.weights)
        return self._move(here, own)

    def _agree(self, here: Surroundings) -> Routine[dict[str, Array]]:
        """Return z of this robot, and of each neighbour that sent a sound one."""
        admm, size = self._admm, len(self._indices)
        multipliers = admm.multipliers(list(here.others)).ravel()
        heard = yield from self._exchange(here, Kdice.WEIGHTS, admm.weights, multipliers)
        terms = [
            (said.weights, said.multipliers.reshape(-1, size)[said.recipients.index(self.name)])
            for said in heard
            if self.name in said.recipients
            and _sound(said.weights, size)
            and _sound(said.multipliers, size * len(said.recipients))
        ]
        z = admm.auxiliary(terms)
        heard = yield from self._exchange(here, Kdice.AUXILIARY, z)
        return {self.name: z} | {s.sender: s.weights for s in heard if _sound(s.weights, size)}

    def _flood(self, here: Surroundings) -> Routine[None]:
        places, step, rounds = self._places, here.step, count(Kdice.FLOOD)
        seen = {self.name: here.position, **here.others}
        rows = [(self._indices.get(name, -1), step, *at.tolist()) for name, at in seen.items()]
        places.add(entries_of(np.array(rows), step))
        relayed = self.options["connectivity"] == "assumed"

        def exchange(news: dict[int, list[float]]) -> Routine[list[tuple[int, list[float]]]]:
            entries = np.array(list(news.values()))
            heard = yield from self._exchange(here, next(rounds), entries=entries, relayed=relayed)
            return entries_of(np.concatenate([_NO_ENTRIES, *(s.entries for s in heard)]), step)

        if relayed:
            places.add((yield from exchange({self.index: places.held[self.index]})))
        elif self.mission.radio.range < math.inf:  # or else it has heard every robot itself
            yield from places.spread(self._flood_rounds, exchange, until_quiet=True)

    def _exchange(
        self,
        here: Surroundings,
        round: int,
        weights: Array = _NOTHING,
        multipliers: Array = _NOTHING,
        *,
        entries: Array = _NO_ENTRIES,
        relayed: bool = False,
    ) -> Routine[list[Kdice]]:
        """Send to the neighbours, or to all if `relayed`, and return what comes in that round."""
        if here.others or relayed:
            self.send(
                Kdice,
                here.step,
                round=round,
                recipients=() if relayed else tuple(here.others),
                weights=weights,
                multipliers=multipliers,
                entries=entries,
                relayed=relayed,
            )
        start = self.mission.schedule.due(here.step) + self.mission.handshake_time
        heard = yield from self.listen(Kdice, here.step, round, start + (round + 1) * self._slot)
        return list(heard.values())

    def _move(self, here: Surroundings, own: OnboardMap) -> Array:
        mission, model, max_step = self.mission, self.mission.model, self.limits.max_step
        if self.options["movement"] == "none":
            return here.position
        if self.options["movement"] == "random":
            rng = random_stream(mission.seed, "walk", self.name, here.step)
            target = here.position + rng.normal(0.0, _JITTER * max_step, 2)
        else:
            # Robots out of range can border the cell too, and the flood has said where they are.
            rows = self._places.rows
            current = rows[rows[:, 1] >= here.step, 2:]
            far = current[np.hypot(*(current - here.position).T) > mission.radio.range]
            target = movement.towards_centroid(
                voronoi.cell(here.cell, here.position, far),
                here.position,
                lambda points: model.to_residuals(own.at(model, points)),
                self.options.get("beta", math.inf),
            )
        if self.options["connectivity"] == "assumed" or mission.radio.range == math.inf:
            return target
        others = np.reshape(list(here.others.values()), (-1, 2))
        return movement.keep_links(
            here.position, target, others, mission.radio.range, here.safe_region, max_step
        )


def _sound(values: Array, size: int) -> bool:
    return values.shape == (size,) and math.isfinite(values.sum())
