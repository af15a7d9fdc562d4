"""Sending what a robot reads: to the stations that it matters to, and to the monitor.

A robot sends one `Sample` a step. If its sensor streams, it also sends every reading as it came
(`Readings`), which only the monitor takes, and each step's readings as a few `Bins`, which the
stations take in place of the sample. So a station's work does not grow with the sensor's rate.
A spike would be hard to find in an average, so the robot leaves its spikes out of the bins.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from field_estimation.agents.resend_buffer import ResendBuffer
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission
from field_estimation.model.bins import Track
from field_estimation.model.screening.outliers import outliers_along
from field_estimation.network.agent import Agent
from field_estimation.network.messages import Backlog, Bins, Readings, Roll, Sample
from field_estimation.network.onboard import Measurement
from field_estimation.network.validator import LARGEST

#: Readings that are sent again after a restart go in messages of this many.
_LARGEST_BATCH = 20_000
#: The noise is judged from this many earlier readings, with those of the step.
_HISTORY = 3000
#: A reading is taken for an outlier only once this many have followed it.
_AFTERWARDS = 4
_NO_READINGS = np.empty((0, 4))


class SamplePublisher:
    """One robot's samples and readings, on their way out.

    Attributes:
        resend_buffer: What stations may yet be owed, and which stations are up.
    """

    def __init__(self, robot: Agent, mission: Mission) -> None:
        """Start with nothing sent."""
        self._robot, self._mission = robot, mission
        self.resend_buffer = ResendBuffer(robot.name, mission)
        #: Rows (t, x, y, value): the latest, for the lag and the noise, and those not yet binned.
        self._binned, self._fresh = _NO_READINGS, list[Array]()

    def restore(self, samples: Sequence[Sample], readings: Array) -> None:
        """Take up what was on disk at a restart."""
        dues = [self._mission.schedule.due(sample.step) for sample in samples]
        *steps, rest = np.split(readings, np.searchsorted(readings[:, 0], dues, "right"))
        for sample, own in zip(samples, steps, strict=True):
            self._fresh.append(own)
            self._keep(sample)
        self._fresh.append(rest)

    def send_again(self, samples: Sequence[Sample], readings: Array) -> None:
        """Send all that was on disk. The last may not have got out, and a monitor may lack any."""
        if samples:
            rows = np.array([(s.step, s.t, s.x, s.y, s.value) for s in samples])
            self._robot.send(Backlog, samples[-1].step, samples=rows)
        for first in range(0, len(readings), _LARGEST_BATCH):
            self._send_readings(readings[first : first + _LARGEST_BATCH])

    def add_readings(self, readings: Array) -> None:
        """Send a streaming sensor's batch, and keep it for the step's bins."""
        readings = np.column_stack([readings[:, :3], _sound(readings[:, 3])])
        self._fresh.append(readings)
        self._send_readings(readings)

    def add_sample(self, taken: Measurement) -> Sample:
        """Send a step's sample, and its bins."""
        robot, step = self._robot, taken.step
        place = {"t": taken.stamp, "x": taken.x, "y": taken.y, "value": float(_sound(taken.value))}
        sample = robot.send(Sample, step, recipients=self._audience([(taken.x, taken.y)]), **place)
        rows = self._keep(sample)
        if self._mission.streams and len(rows):
            robot.send(Bins, step, recipients=self._audience(rows[:, 1:3]), bins=rows)
        return sample

    def catch_up(self, step: int, rolls: Mapping[str, Roll], position: Array) -> None:
        """Send each station what it is owed, by the `rolls` heard at `position` a step before."""
        for station, rows in self.resend_buffer.review(step - 1, rolls, position).items():
            if self._mission.streams:
                self._robot.send(Bins, step, round=Bins.RESENT, recipients=(station,), bins=rows)
            else:
                samples = rows[:, [0, 3, 1, 2, 4]]
                self._robot.send(Backlog, step, recipients=(station,), samples=samples)

    def _send_readings(self, readings: Array) -> None:
        schedule = self._mission.schedule
        step = min(max(schedule.step_from(readings[-1, 0]), 1), schedule.steps)
        self._robot.send(Readings, step, readings=readings)

    def _keep(self, sample: Sample) -> Array:
        """Put a step's rows (step, x, y, t, value, count) in the resend buffer, and return them."""
        one = [[sample.x, sample.y, sample.t, sample.value, 1.0]]
        rows = self._bin() if self._mission.streams else np.array(one)
        rows = np.column_stack([np.full(len(rows), sample.step), rows])
        self.resend_buffer.add(rows)
        return rows

    def _bin(self) -> Array:
        """Return the bins of the readings since the last step, in equal shares of the period."""
        mission, readings = self._mission, np.vstack([self._binned, *self._fresh])
        noise = None if "noise_variance" in mission.unknown else mission.model.noise_variance
        sound, undecided = self._screened(readings)
        readings = readings[: len(sound)]
        track = Track(sound, mission.sensor.lag, noise, mission.model.transform)
        fresh = np.flatnonzero(track.used >= len(self._binned))
        slots = np.ceil(track.times[fresh] * mission.bins_per_step / mission.schedule.period - 1e-6)
        times = readings[:, 0]
        needed = np.searchsorted(times, times.max(initial=0.0) - mission.sensor.lag.memory, "right")
        self._binned = readings[max(min(needed - 1, len(times) - _HISTORY), 0) :]
        self._fresh = [undecided]
        return track.average(fresh[np.unique(slots, return_index=True)[1]])

    def _screened(self, readings: Array) -> tuple[Array, Array]:
        """Return the readings with NaN for outliers, and apart, the last few if they hold one.

        What looks like a spike at the end of a track may be the start of a peak or of rough ground.
        """
        sound, end = readings.copy(), len(readings)
        if self._mission.sensor.screened and self._mission.reads_densely:
            wild = np.flatnonzero(outliers_along(readings[:, 1:3], readings[:, 3]))
            sound[wild, 3] = np.nan
            end = wild[wild >= max(end - _AFTERWARDS, len(self._binned))].min(initial=end)
        return sound[:end], readings[end:]

    def _audience(self, points: ArrayLike) -> tuple[str, ...]:
        topology = self.resend_buffer.topology
        if topology.roaming:
            return ()  # anyone
        names = (name for point in np.asarray(points) for name in topology.audience(point))
        return tuple(dict.fromkeys(names))


def _sound(values: Array | float) -> Array:
    """Return readings, with NaN for those that are too large for any message."""
    return np.where(np.abs(values) < LARGEST, values, np.nan)
