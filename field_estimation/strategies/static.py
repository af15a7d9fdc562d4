"""The baseline `static`: every robot samples where it started."""

from field_estimation.strategies.robot import Robot
from field_estimation.strategies.strategy import Strategy

STRATEGY = Strategy(Robot)
