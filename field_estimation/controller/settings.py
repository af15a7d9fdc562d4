"""What a robot's profile says about how it drives and samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from field_estimation.errors import InputError
from field_estimation.mission.mission import Mission

#: The share of max_step by which the built-in simulator's unicycle may stray from its route.
SIMULATED_TOLERANCE = 0.002


@dataclass(frozen=True)
class Settings:
    """In metres, seconds and radians. `read` describes each."""

    max_step: float
    max_speed: float
    max_turn_rate: float
    max_acceleration: float
    max_turn_acceleration: float
    control_rate: float
    latency: float
    tolerance: float
    pose_timeout: float
    fix_timeout: float
    scan_timeout: float
    patience: float
    wall_tolerance: float
    settle: float
    average: float

    @classmethod
    def read(
        cls, mission: Mission, setting: Callable[[str, float, str], float], robot: str = "robot_1"
    ) -> "Settings":
        """Ask for each `setting(name, default, description)`. The defaults suit the robot."""
        robots, moment = mission.robots, min(1.0, 0.05 * mission.schedule.period)
        own = robots.of(robot)
        values = {"max_step": own.max_step}

        def ask(name: str, default: float, about: str, most: float = math.inf) -> float:
            value, may_be_zero = setting(name, default, about), name in ("settle", "average")
            if not (0 < value < math.inf or (may_be_zero and value == 0)):
                least = "0 or more" if may_be_zero else "more than 0"
                raise InputError(f"The parameter {name} must be {least}, not {value}. {about}")
            values[name] = min(value, most)
            return values[name]

        speed = ask("max_speed", own.max_speed, "The top speed, in m/s.", own.max_speed)
        turn = robots.max_turn_rate
        turn = ask("max_turn_rate", turn, "The fastest turn, in rad/s.", turn)
        ask("max_acceleration", speed / moment, "How hard it speeds up and brakes, in m/s^2.")
        ask("max_turn_acceleration", turn / moment, "The same for turning, in rad/s^2.")
        ask("control_rate", 20.0, "Commands a second.")
        ask("latency", 0.1, "Seconds from a command until the wheels follow it.")
        ask("tolerance", 0.02 * own.max_step, "Metres by which it may stray from its route.")
        ask("pose_timeout", 0.5, "The age in seconds at which a pose is stale.")
        ask("fix_timeout", 2.5, "Seconds for which it drives on after a NavSatFix.")
        ask("scan_timeout", 1.0, "The age in seconds at which a scan is stale.")
        ask("patience", 3 * moment, "Seconds for which an obstacle must stay to be planned round.")
        ask("wall_tolerance", 0.05, "Metres from a mapped wall within which an echo is the wall's.")
        ask("settle", moment, "Seconds at rest before a reading counts.")
        ask("average", moment, "Seconds over which readings are averaged.")
        return cls(**values)

    @classmethod
    def simulated(cls, mission: Mission, robot: str = "robot_1") -> "Settings":
        """Return the profile of the built-in simulator's unicycle: no inertia, slip or delay."""
        robots, period = mission.robots, mission.schedule.period
        own, moment = robots.of(robot), 1e-6 * period
        return cls(
            max_step=own.max_step,
            max_speed=own.max_speed,
            max_turn_rate=robots.max_turn_rate,
            max_acceleration=own.max_speed / moment,
            max_turn_acceleration=robots.max_turn_rate / moment,
            control_rate=mission.control_ticks / period,
            latency=0.0,
            tolerance=SIMULATED_TOLERANCE * own.max_step,
            pose_timeout=period,
            fix_timeout=period,
            scan_timeout=period,
            patience=min(3.0, 0.15 * period),
            wall_tolerance=1e-6 * robots.max_step,
            settle=0.0,
            average=0.0,
        )

    def stopping_distance(self, speed: float, delay: float) -> float:
        """Return v t + v^2 / 2a: how far it goes, if it brakes `delay` seconds from now."""
        return speed * delay + speed**2 / (2 * self.max_acceleration)

    def cornering_time(self, turn: float, speed: float) -> float:
        """Return the seconds that it loses by stopping from a speed to turn by an angle."""
        turning = _trip(turn, self.max_turn_rate, self.max_turn_acceleration) if turn else 0.0
        return turning + speed / self.max_acceleration + 1.5 / self.control_rate + 4 * self.latency

    def driving_time(self, distance: float) -> float:
        """Return the least seconds in which it can turn round, drive `distance` and stop."""
        turning = _trip(math.pi, self.max_turn_rate, self.max_turn_acceleration)
        return turning + _trip(distance, self.max_speed, self.max_acceleration)


def _trip(distance: float, speed: float, acceleration: float) -> float:
    peak = min(speed, math.sqrt(distance * acceleration))
    return distance / peak + peak / acceleration
