"""What every station does, whatever its strategy. In each step it:

1. collects the samples that matter to its cell;
2. plans, if its strategy has stations do that, with the estimate of the step before;
3. estimates the trend and the variance scale with its peers, while the robots drive;
4. publishes its cell of the live map.
"""

import contextlib

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.parameters import Parameters
from field_estimation.model.posterior import Posterior
from field_estimation.network.agent import Agent, Kinds, Routine
from field_estimation.network.channel import Channel, PeerSilentError
from field_estimation.network.messages import Consensus, Jor, Progress, Sample, Tile
from field_estimation.strategies.estimation import Estimate, estimate
from field_estimation.strategies.layout import layout_of

#: The estimate rests on this many of the latest steps (the paper's "recent block"), so that its
#: cost stops growing.
BLOCK = 50
_TILE_POINTS = 1000


class Station(Agent):
    """A station that keeps the live map. A strategy overrides `plan`."""

    hears: Kinds = (Sample, Jor, Consensus)
    says: Kinds = (Jor, Consensus, Tile, Progress)

    def __init__(self, name: str, mission: Mission) -> None:
        """Create a station that knows only the mission."""
        super().__init__(name, mission.checksum)
        self.mission, self.layout = mission, layout_of(mission)
        self.index = mission.stations.names.index(name)
        prior = np.zeros((0, self.layout.basis.size + 1))
        self.estimate = Estimate(
            Parameters.from_root(mission.model, self.layout.basis, prior, 0), np.nan
        )
        self._samples: dict[tuple[int, str], Sample] = {}
        self._tile = self._tile_points()

    def plan(self, step: int) -> Routine[None]:
        """Decide where robots go after a step's samples."""
        yield from ()

    def run(self) -> Routine[None]:
        """Collect, plan, estimate and map, once a step."""
        schedule = self.mission.schedule
        for step in range(1, schedule.steps + 1):
            yield from self.listen(Sample, step, 0, schedule.due(step) + self.mission.window)
            self._collect(step)
            if step < schedule.steps:
                yield from self.plan(step)
            with contextlib.suppress(PeerSilentError):  # then the last estimate stands
                self.estimate = yield from self._estimate(step)
            self._publish_tile(step)
            self.finish_step(step)

    def samples_since(self, time: float) -> Array:
        """Return the samples that matter to the cell from `time` on, as rows (x, y, t, value)."""
        rows = [(s.x, s.y, s.t, s.value) for _, s in sorted(self._samples.items()) if s.t >= time]
        return np.reshape(rows, (-1, 4))

    def recent_samples(self, step: int) -> Array:
        """Return the samples that still matter to the cell at a step."""
        return self.samples_since(self.mission.schedule.due(step) - self.layout.memory)

    def _collect(self, step: int) -> None:
        for heard in (step - 1, step):  # one that came late still counts
            for sender, sample in self.received(Sample, heard).items():
                if np.isfinite(sample.value):
                    self._samples[heard, sender] = sample
        oldest = step - max(BLOCK, self.layout.memory / self.mission.schedule.period + 1)
        self._samples = {key: sample for key, sample in self._samples.items() if key[0] >= oldest}

    def _estimate(self, step: int) -> Routine[Estimate]:
        schedule, layout = self.mission.schedule, self.layout
        samples = self.samples_since(schedule.due(step - BLOCK + 1))
        channel = Channel(
            self, step, layout.named(layout.coupled[self.index]), schedule.due(step + 1)
        )
        own = samples[layout.owners(samples) == self.index]
        return (yield from estimate(channel, self.mission.model, layout, own))

    def _tile_points(self) -> Array:
        """Return the cell's pixels, of the map's grid or of a coarser one if those are many."""
        mission = self.mission
        share = mission.area.shape.area / len(mission.stations.names) / _TILE_POINTS
        points = mission.area.grid(max(mission.grid.resolution, share**0.5)).points
        return points[self.layout.owners(points) == self.index]

    def _publish_tile(self, step: int) -> None:
        model, parameters = self.mission.model, self.estimate.parameters
        samples = self.recent_samples(step)
        field = Posterior(
            model, samples[:, :2], samples[:, 3], samples[:, 2], _parameters=parameters
        ).predict(self._tile, self.mission.schedule.due(step))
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
        )
