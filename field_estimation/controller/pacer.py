"""Spreading a streaming robot's driving over the whole period, so that its readings are even.

Its legs follow one another without a stop. At each step the stretch that is left of the last leg is
cut to what the robot can drive while the next is agreed, and the next is then joined to its end.
"""

from field_estimation.controller.settings import Settings
from field_estimation.mission.mission import Mission

#: The stretch that is kept at a step, in multiples of what the usual pace covers in the overlap.
_KEPT = 1.5
#: A short leg is driven at this share of the usual pace at least, as motors stall at a crawl.
_SLOWEST = 0.5


class Pacer:
    """Gives the speed that ends a leg on time, and keeps to max_step in each period.

    Attributes:
        due: When the present period ends.
        kept: The metres of route that are kept when it does.
    """

    def __init__(self, mission: Mission, settings: Settings) -> None:
        """Start before the first step."""
        self._schedule, self._settings = mission.schedule, settings
        # Its path is a little longer than its route, from which it may stray.
        self._max_step = settings.max_step - settings.tolerance / 2
        self._usual = settings.max_step / self._schedule.period
        self.due, self.kept = self._schedule.due(1), _KEPT * self._usual * mission.overlap
        #: The metres of route that must still be left when the period ends.
        self._beyond = 0.0

    def begin_period(self, now: float, left: float) -> None:
        """Allow max_step more, with `left` metres of route in hand."""
        self.due, self._beyond = self._schedule.after(now), left - self._max_step

    def add(self, length: float) -> None:
        """Note that the route has grown."""
        self._beyond += length

    def speed(self, pieces: list[tuple[float, float]], now: float, time_left: float) -> float:
        """Return the speed for a route of `pieces`, each a length and the turn at its end."""
        left = sum(length for length, _ in pieces)
        to_finish = max(self._pace(pieces, left, time_left), _SLOWEST * self._usual)
        return min(to_finish, self._pace(pieces, max(left - self._beyond, 0.0), self.due - now))

    def _pace(self, pieces: list[tuple[float, float]], distance: float, seconds: float) -> float:
        """Return the speed that covers a distance in some time, with its stops to turn."""
        limits, driven = self._settings, 0.0
        cycle = 1 / limits.control_rate
        for length, turn in pieces[:-1]:
            if (driven := driven + length) < distance:
                seconds -= limits.cornering_time(turn, self._usual)
        return distance / max(seconds, cycle)
