"""The wild readings that the fault `spike` stages."""

from functools import cached_property

import numpy as np

from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import NANOSECONDS
from field_estimation.simulation.faults import FaultInjector
from field_estimation.simulation.fields.true_field import Field

#: The share of the readings that are wild: of a sensor that streams, and of one read at rest.
_STREAMED, _AT_REST = 0.02, 0.125
#: How far off a spike is, in units of the range of the field.
_SIZES = 3.0, 6.0
_DOWNWARD = 0.25


class Spikes:
    """The first reading of the fault is too high, and later ones are wild at random."""

    def __init__(self, mission: Mission, field: Field) -> None:
        """Pick out the robots that will suffer."""
        names = {name for f in mission.faults if f.event == "spike" for name in f.targets}
        self._faults = {name: FaultInjector(name, mission) for name in names}
        self._mission, self._field = mission, field

    @cached_property
    def _range(self) -> float:
        grid = self._mission.grid
        noise = self._mission.document["field"]["noise_variance"] ** 0.5
        return (
            float(np.ptp(self._field.on_grid(grid.x, grid.y, 0.0)[grid.inside]) + 4 * noise) or 1.0
        )

    def add(self, robot: str, times: Array, values: Array) -> Array:
        """Return a robot's readings with their spikes, which depend only on it and the time."""
        if not (faults := self._faults.get(robot)):
            return values
        mission, values = self._mission, values.copy()
        interval = 1 / mission.sensor.rate if mission.streams else mission.schedule.period
        for index, time in enumerate(times.tolist()):
            if faults.suffers(time, "spike"):
                rng = random_stream(mission.seed, "spikes", robot, round(time * NANOSECONDS))
                first = not faults.suffers(time - 1.001 * interval, "spike")
                if first or rng.random() < (_STREAMED if mission.streams else _AT_REST):
                    down = (
                        not first and mission.model.transform == "none" and rng.random() < _DOWNWARD
                    )
                    values[index] += (-1) ** down * rng.uniform(*_SIZES) * self._range
        return values
