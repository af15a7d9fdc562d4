"""The baseline `static`: every robot samples where it started."""

from field_estimation.agents.robot import Robot
from field_estimation.agents.strategy import Strategy

STRATEGY = Strategy(Robot)
