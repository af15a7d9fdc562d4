"""The robots' simulated sensors."""

import math
from collections.abc import Callable

import numpy as np

from field_estimation.controller.frames import Pose
from field_estimation.controller.sensor_path import SensorPath
from field_estimation.geometry import Array
from field_estimation.mission.mission import Mission, random_stream
from field_estimation.model.transform import exactly, restored
from field_estimation.network.messages import NANOSECONDS
from field_estimation.network.onboard import Odometry, Reading, ReadingBatch
from field_estimation.simulation.fields.random_field import RandomField
from field_estimation.simulation.fields.true_field import true_field
from field_estimation.simulation.spikes import Spikes

#: A slow sensor's response is worked out from this many values of the field in a time constant.
_VALUES_A_TIME_CONSTANT = 8


class Sensors:
    """Reads the true field, with lag and noise, along the path that each robot's odometry gives."""

    def __init__(self, mission: Mission) -> None:
        """Draw or read the field."""
        self.field, self._mission = true_field(mission), mission
        variance = mission.document["field"]["noise_variance"]
        # The model's noise is that of the transformed readings. A field's own is of the readings.
        given = mission.document.get("model", {}).get("noise_variance")
        of_model = isinstance(self.field, RandomField) or variance == given
        self._transform = mission.model.transform if of_model and variance else "none"
        if isinstance(self.field, RandomField):
            # Where the field's variance was drawn, the noise keeps its ratio to it.
            variance *= self.field.variance / mission.model.variance
        self._deviation = np.sqrt(variance)
        self._values: Callable[[Array, Array], Array] = self.field
        if mission.streams and isinstance(self.field, RandomField):
            self._values = self.field.quickly
        self._paths = {name: SensorPath(mission.sensor.offset) for name in mission.robots.names}
        #: For each streaming sensor: how many readings it has given, and the source of its noise.
        self._counts = dict.fromkeys(mission.robots.names, 0)
        self._noises: dict[str, np.random.Generator] = {}
        self._spikes = Spikes(mission, self.field)
        biases = np.zeros(len(mission.robots.names)) + (mission.sensor.bias or 0)
        biases += mission.document["field"].get("bias", 0)
        self._biases = dict(zip(mission.robots.names, biases.tolist(), strict=True))

    def answer(self, pose: Odometry) -> list[Reading | ReadingBatch]:
        """Return what a sensor says at a pose. At a step it always says something."""
        if not self._mission.streams:
            return [self.read(pose)]
        batch, schedule = self.stream(pose), self._mission.schedule
        at_step = pose.stamp == schedule.due(schedule.step_from(pose.stamp))
        return [batch] if len(batch.times) or at_step else []

    def read(self, pose: Odometry, noise_time: float | None = None) -> Reading:
        """Return the reading at a pose. Its noise depends only on the robot and a time.

        That is the pose's, unless another is given.
        """
        keys = (pose.robot, round((pose.stamp if noise_time is None else noise_time) * NANOSECONDS))
        noise = random_stream(self._mission.seed, "noise", *keys).normal()
        times = np.array([pose.stamp])
        values = self._noisy(self._sense(pose, times), np.array(noise))
        value = self._spikes.add(pose.robot, times, values)[0] + self._biases[pose.robot]
        return Reading(stamp=pose.stamp, robot=pose.robot, value=float(value))

    def stream(self, pose: Odometry) -> ReadingBatch:
        """Return the readings since the robot's last pose. Reading k is due at k / rate."""
        robot, rate = pose.robot, self._mission.sensor.rate
        first = self._counts[robot] + 1
        self._counts[robot] = max(math.floor(pose.stamp * rate + 1e-6), first - 1)
        times = np.minimum(np.arange(first, self._counts[robot] + 1) / rate, pose.stamp)
        if robot not in self._noises:
            self._noises[robot] = random_stream(self._mission.seed, "noise", robot)
        values = self._noisy(self._sense(pose, times), self._noises[robot].normal(size=len(times)))
        values = self._spikes.add(robot, times, values) + self._biases[robot]
        return ReadingBatch(stamp=pose.stamp, robot=robot, times=times, values=values)

    def _noisy(self, values: Array, draws: Array) -> Array:
        return restored(self._transform, exactly(self._transform, values) + self._deviation * draws)

    def _sense(self, pose: Odometry, times: Array) -> Array:
        """Extend the robot's path to a pose, and return the noise-free readings at some times."""
        path, lag = self._paths[pose.robot], self._mission.sensor.lag
        path.add(pose.stamp, Pose(pose.x, pose.y, pose.heading))
        if not len(times):
            return times
        felt = times - lag.delay
        if lag.time_constant:
            # The moments of a regular grid that any of the readings remembers.
            gap = lag.time_constant / _VALUES_A_TIME_CONSTANT
            back = np.arange(math.ceil((lag.memory - lag.delay) / gap) + 2)
            grid = np.unique(np.unique(np.floor(felt / gap))[:, None] - back) * gap
            felt = np.append(grid[grid < felt[-1]], felt[-1])
        values = self._values(path.at(felt), felt)
        path.forget_before(pose.stamp - lag.memory - lag.time_constant)
        return lag.apply(felt, values[:, None], times)[:, 0] if lag.time_constant else values
