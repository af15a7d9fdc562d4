"""What a strategy consists of."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from field_estimation.agents.robot import Robot
from field_estimation.agents.station import Station
from field_estimation.mission.mission import Mission


@dataclass(frozen=True)
class Strategy:
    """A strategy's agents and options. Of these, `robot`, `options` and `objectives` are public.

    Attributes:
        robot: Makes the robot of a name.
        station: Makes the station of a name, if the strategy needs its stations. If not, plain
            stations keep the live map wherever the radio is good enough for that.
        options: The JSON Schema of each key of the mission's `strategy` section.
        least_range: The radio range that it needs beyond what every fleet does, in metres.
        prepare: Returns the mission as the strategy will run it, or raises `InputError`.
        needs_convex: Why it cannot work in an area that is not convex, or "" if it can.
        objectives: The kinds of objective that it steers by, besides `map`.
    """

    robot: Callable[[str, Mission], Robot]
    _: KW_ONLY
    station: Callable[[str, Mission], Station] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    least_range: Callable[[Mission], float] = lambda mission: 0.0
    prepare: Callable[[Mission], Mission] = lambda mission: mission
    needs_convex: str = ""
    objectives: tuple[str, ...] = ()
