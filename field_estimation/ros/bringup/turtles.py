"""Fitting a mission into turtlesim's space and time, and the processes of turtlesim.launch.py."""

import math
from dataclasses import dataclass, replace

from field_estimation.errors import InputError
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission
from field_estimation.ros.bringup.fleet import Fleet, Process, with_parameters
from field_estimation.ros.bringup.launching import Values, live_fleet, number, simulation_arguments

#: turtlesim's namespace inside the fleet's, which keeps a turtle's topics apart from its robot's.
TURTLESIM = "turtlesim"
#: The side of turtlesim's world, and the rim of it that is left free, in its own units.
WORLD, _RIM = 11.088889, 0.6
#: Seconds by which turtlesim moves its turtles between two poses, however late it is.
FRAME_TIME = 0.016
#: Seconds of turtlesim's time that a step takes by default.
_STEP_TIME = 6.0

TURTLESIM_ARGUMENTS = simulation_arguments("turtlesim") | {
    "speed": ("", f"Seconds of mission time in a second. By default a step takes {_STEP_TIME:g} s.")
}


@dataclass(frozen=True)
class TurtleScale:
    """A robot at p is a turtle at WORLD / 2 + zoom (p - centre), `speed` times as quick."""

    centre: tuple[float, float]
    zoom: float
    speed: float

    @classmethod
    def fit(cls, mission: Mission, speed: float) -> "TurtleScale":
        """Return the scale at which the area fills the world."""
        if not 0 < speed < math.inf:
            raise InputError(f"In turtlesim the speed must be above zero, not {speed}.")
        left, bottom, right, top = mission.area.shape.bounds
        zoom = (WORLD - 2 * _RIM) / max(right - left, top - bottom)
        return cls(((left + right) / 2, (bottom + top) / 2), zoom, speed)

    def to_turtle(self, x: float, y: float) -> tuple[float, float]:
        """Return where a point of the working frame is in turtlesim."""
        (cx, cy), middle = self.centre, WORLD / 2
        return middle + self.zoom * (x - cx), middle + self.zoom * (y - cy)

    def from_turtle(self, x: float, y: float) -> tuple[float, float]:
        """Return where a point of turtlesim is in the working frame."""
        (cx, cy), middle = self.centre, WORLD / 2
        return cx + (x - middle) / self.zoom, cy + (y - middle) / self.zoom

    @property
    def linear(self) -> float:
        """A turtle's speed while its robot drives at 1 m/s."""
        return self.zoom * self.speed


def default_speed(mission: Mission) -> float:
    """Return a speed that leaves the robots time to talk and steer, and is not dull to watch."""
    return mission.schedule.period / _STEP_TIME


def turtlesim_launch(values: Values) -> Fleet:
    """Return what turtlesim.launch.py starts."""
    mission = load_mission(values["mission"])
    wanted = number(values, "speed") if values["speed"] else default_speed(mission)
    speed = TurtleScale.fit(mission, wanted).speed
    # A robot's timing is in seconds of its own clock, but delays come in turtlesim's.
    timing = {"control_rate": 20.0 / speed, "latency": 0.06 * speed, "pose_timeout": 0.5 * speed}
    fleet = live_fleet(mission, values)
    bridge = {"mission": fleet.mission_file, "speed": speed}
    return replace(fleet, processes=with_parameters(fleet.processes, ("robot",), **timing)).plus(
        Process("turtlesim_node", "turtlesim", package="turtlesim", namespace=TURTLESIM),
        Process("turtlesim_bridge", "turtlesim_bridge", bridge),
    )
