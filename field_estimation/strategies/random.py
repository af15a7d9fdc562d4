"""The baseline `random`: a walk of full steps in random directions."""

import numpy as np

from field_estimation.agents.robot import Robot, Surroundings
from field_estimation.agents.strategy import Strategy
from field_estimation.geometry import Array, convex
from field_estimation.geometry.routes import free_space
from field_estimation.mission.mission import random_stream

_TRIES = 32


class RandomRobot(Robot):
    """Takes the first of many random directions that is free, so it never hugs an edge."""

    def choose(self, here: Surroundings) -> Array:
        """Return a random waypoint."""
        rng = random_stream(self.mission.seed, "walk", self.name, here.step)
        angles = rng.uniform(0, 2 * np.pi, _TRIES)
        steps = self.limits.max_step * np.column_stack([np.cos(angles), np.sin(angles)])
        targets = here.position + steps
        free = np.all(convex.project(here.safe_region, targets) == targets, axis=1)
        space = free_space(self.mission.area, self.mission.robots.clearance)
        if not space.is_convex:
            free &= space.sees(space.project(here.position), targets)
        return targets[np.argmax(free)]


STRATEGY = Strategy(RandomRobot)
