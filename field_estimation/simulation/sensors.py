"""The robots' simulated sensors."""

import numpy as np

from field_estimation.mission.mission import Mission, random_stream
from field_estimation.network.messages import NANOSECONDS
from field_estimation.network.onboard import Odometry, Reading
from field_estimation.simulation.fields.random_field import RandomField
from field_estimation.simulation.fields.true_field import true_field


class Sensors:
    """Reads the true field, with noise, wherever a robot's odometry says that it is."""

    def __init__(self, mission: Mission) -> None:
        """Draw or read the field."""
        self.field = true_field(mission)
        self._seed = mission.seed
        variance = mission.document["field"]["noise_variance"]
        if isinstance(self.field, RandomField):
            # Where the field's variance was drawn, the noise keeps its ratio to it.
            variance *= self.field.variance / mission.model.variance
        self._deviation = np.sqrt(variance)

    def read(self, pose: Odometry) -> Reading:
        """Return the reading at a pose. Its noise depends only on the robot and the time."""
        rng = random_stream(self._seed, "noise", pose.robot, round(pose.stamp * NANOSECONDS))
        value = self.field(np.array([[pose.x, pose.y]]), pose.stamp)[0]
        value += self._deviation * rng.normal()
        return Reading(stamp=pose.stamp, robot=pose.robot, value=float(value))
