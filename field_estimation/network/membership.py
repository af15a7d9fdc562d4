"""Which stations are up, as one station knows it.

Each station has a count of its changes, which is odd while it is down. A station that is in range
of it, and finds the count wrong, adds one. Counts spread by one hop a step, and the highest holds.
"""

from collections.abc import Iterable, Mapping

from field_estimation.network.messages import Roll


class Membership:
    """The counts of the stations that have ever been down."""

    def __init__(self, name: str, in_range: Iterable[str]) -> None:
        """Start with every station up. Those `in_range` can be heard directly."""
        self._name, self._in_range = name, tuple(in_range)
        self.changes: dict[str, int] = {}

    @property
    def down(self) -> frozenset[str]:
        """The stations that are taken to be down."""
        return frozenset(name for name, count in self.changes.items() if count % 2)

    def update(self, rolls: Mapping[str, Roll]) -> None:
        """Take in the rolls of one step."""
        for roll in rolls.values():
            for name, count in zip(roll.stations, roll.changes, strict=True):
                self.changes[name] = max(self.changes.get(name, 0), count)
        down = self.down
        for name in (self._name, *self._in_range):
            if (name in down) == (name == self._name or name in rolls):
                self.changes[name] = self.changes.get(name, 0) + 1
