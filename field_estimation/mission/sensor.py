"""A mission's `sensor` section."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from field_estimation.errors import InputError
from field_estimation.geometry import Array
from field_estimation.model.lag import Lag
from field_estimation.wording import counted

#: The most readings in a mission. The monitor holds them all, to make the map.
MOST_READINGS = 5_000_000


@dataclass(frozen=True)
class Sensor:
    """What every robot's sensor is like.

    Attributes:
        rate: Readings a second, or 0 for one reading at rest in each step.
        lag: Its dead time and first-order response.
        offset: Metres ahead and to the left of the robot's centre.
        screened: Whether its spikes and dropouts are left out of every map.
        bias: What each robot's is known to add to its readings, or nothing.
        learns_bias: Whether that is to be estimated.
    """

    rate: float = 0.0
    lag: Lag = field(default_factory=Lag)
    offset: tuple[float, float] = (0.0, 0.0)
    screened: bool = False
    bias: tuple[float, ...] = ()
    learns_bias: bool = False

    @classmethod
    def from_section(cls, section: Mapping[str, Any]) -> "Sensor":
        """Read a section that the schema has passed."""
        rate, delay, response = (section.get(key, 0) for key in ("rate", "delay", "time_constant"))
        ahead, left = section.get("offset", (0, 0))
        lag, screened = Lag(float(delay), float(response)), section.get("outliers") == "reject"
        learns = section.get("bias") == "unknown"
        bias = () if learns else tuple(map(float, section.get("bias", ())))
        return cls(float(rate), lag, (float(ahead), float(left)), screened, bias, learns)

    def check(self, robots: int, steps: int, period: float) -> None:
        """Refuse a sensor that does not fit a fleet and its schedule."""
        if self.lag.delay < 0:
            raise InputError(
                f"sensor.delay must be at least 0 for a fleet, not {self.lag.delay:g}. Only `map` "
                "takes a negative one."
            )
        if (total := self.rate * robots * steps * period) > MOST_READINGS:
            raise InputError(
                f"sensor.rate of {self.rate:g} a second gives {total:,.0f} readings, and a mission "
                f"can hold {MOST_READINGS:,}. Have the sensor's driver average to a rate of "
                f"{0.99 * MOST_READINGS / total * self.rate:.3g} or less, or shorten the mission."
            )
        if 0 < self.rate * period < 1 - 1e-9:
            raise InputError(
                f"sensor.rate of {self.rate:g} a second gives less than one reading in a "
                f"schedule.period of {period:g} s. Raise one of them, or remove sensor.rate to "
                "take one reading at rest in each step."
            )
        if self.lag.mean >= steps * period:
            raise InputError(
                f"sensor.delay and sensor.time_constant add up to {self.lag.mean:g} s, which is "
                "longer than the mission. Give them in seconds."
            )


def for_each_robot(value: float | list[float], key: str, count: int) -> Array:
    """Return one number for each robot, from one for all or from a list."""
    if isinstance(value, list) and len(value) != count:
        raise InputError(
            f"{key} lists {counted(len(value), 'number')}, but there "
            f"{'is' if count == 1 else 'are'} {counted(count, 'robot')}. Give one for each, in "
            "the order of their names."
        )
    return np.broadcast_to(np.array(value, dtype=float), count)
