"""The aggregate average variance and its gradient, between stations (sections 4.3 and 4.4).

    A(P) = sigma(P) sum_j I_j(P),   dA = sigma sum_j dI_j + d sigma sum_j I_j

A robot belongs to the station whose cell it starts the step in, and each row of K to the station
whose cell the sample is in. An evaluation takes one JOR solve, with a side for each term of the
trend, and one average consensus for E, the cells' variances and the squared move together.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from field_estimation.geometry import Array
from field_estimation.model.prior import Model
from field_estimation.model.trend import Basis
from field_estimation.network.agent import Routine
from field_estimation.strategies.gradient.cell import CellVariance
from field_estimation.strategies.gradient.sigma import SigmaMean
from field_estimation.strategies.gradient.team import Team

Places = dict[str, Array]


@dataclass(frozen=True)
class Block:
    """The samples behind the sigma mean.

    Attributes:
        rows: This station's samples of the current block, as (x, y, t, value, count).
        taken: The fleet's [F y]' K^-1 [F y] of the current block and the finished ones.
        count: How many samples that is.
        finished: This station's part of E of the finished blocks.
    """

    rows: Array
    taken: Array
    count: int
    finished: Array


@dataclass(frozen=True)
class Evaluation:
    """The objective at one configuration. Every station has the same `value` and `moved`.

    Attributes:
        value: A, in the field's units squared times m^2.
        moved: The sum of the squares of the robots' moves, in m^2.
        places: Of this station's robots and its peers'.
        sigma: The sigma mean.
        by_sigma: d sigma sum_j I_j, for each robot whose row this station holds.
    """

    value: float
    moved: float
    places: Places
    sigma: float
    by_sigma: Places


@dataclass(frozen=True)
class Objective:
    """A station's part of A, for samples at `time`.

    Without a `block` the sigma mean is a constant, whose value does not change the descent.
    """

    team: Team
    model: Model
    basis: Basis
    time: float
    cells: Sequence[CellVariance]
    block: Block | None

    def evaluate(self, own: Places, moved: float) -> Routine[Evaluation]:
        """Return A with this station's robots at `own`, whose moves' squares sum to `moved`."""
        team, model, basis, block = self.team, self.model, self.basis, self.block
        places = dict(sorted({**dict((yield from team.tell("paths", own))), **own}.items()))
        parts = [sum(cell.value(self._rows(places, cell.robots)) for cell in self.cells), moved]
        if block is None:
            variance, moved = yield from team.total(np.array(parts))
            sigma, by_sigma = model.variance, {}
        else:
            planned = self._rows(places, list(places))
            held = team.holds(planned)
            rows = np.vstack([planned[held], block.rows[:, :3]])
            counts = np.append(np.ones(held.sum()), block.rows[:, 4])
            F = basis(rows)
            columns, X = yield from team.solve(model, rows, counts, F)
            E = block.finished + F.T @ X[: len(F)]
            sums = yield from team.total(np.append([*parts, held.sum()], E))
            (variance, moved, count), E = sums[:3], sums[3:].reshape(E.shape)
            mean = SigmaMean.from_sums(model, basis, block.taken, E, block.count + round(count))
            names = (name for name, here in zip(places, held, strict=True) if here)
            sigma = mean.value
            by_sigma = {
                name: variance * mean.gradient(model, basis, columns, X, row)
                for row, name in enumerate(names)
            }
        # Averages differ a little between stations, and all must take the same branch.
        value, moved = yield from team.maximum([sigma * variance, moved])
        return Evaluation(value, moved, places, sigma, by_sigma)

    def gradient(self, at: Evaluation, own: Sequence[str]) -> Routine[Places]:
        """Return the derivative of A by the position of each of this station's `own` robots."""
        parts = defaultdict(lambda: np.zeros(2), at.by_sigma)
        for cell in self.cells:
            slopes = cell.gradient(self._rows(at.places, cell.robots))
            for name, slope in zip(cell.robots, slopes, strict=True):
                parts[name] = parts[name] + at.sigma * slope
        others = {name: part for name, part in parts.items() if name not in own}
        for name, part in (yield from self.team.tell("gradients", others)):
            parts[name] = parts[name] + part
        return {name: parts[name] for name in own}

    def _rows(self, places: Places, names: Sequence[str]) -> Array:
        return np.reshape([(*places[name], self.time) for name in names], (-1, 3))
