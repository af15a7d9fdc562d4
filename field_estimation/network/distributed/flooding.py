"""Flooding: every agent learns every other's entries, over links to neighbours alone.

An agent first tells its neighbours all that it holds, which repairs whatever earlier floods missed.
After that it passes each piece of news on once, so news moves one hop a round.
"""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from field_estimation.network.agent import Routine

Key = TypeVar("Key")
Value = TypeVar("Value")


class Flood(Generic[Key, Value]):
    """The entries that an agent has `held`, and those of them that it has yet to pass on."""

    def __init__(self) -> None:
        """Start with none."""
        self.held: dict[Key, Value] = {}
        self._news: dict[Key, Value] = {}

    def is_news(self, key: Key, value: Value) -> bool:
        """Return whether to keep an entry and pass it on. By default a key's first entry stands."""
        return key not in self.held

    def add(self, entries: Iterable[tuple[Key, Value]]) -> None:
        """Take in those of the entries that are news."""
        for key, value in entries:
            if self.is_news(key, value):
                self.held[key] = self._news[key] = value

    def take_news(self) -> dict[Key, Value]:
        """Return the entries to pass on, each once."""
        news, self._news = self._news, {}
        return news

    def spread(
        self,
        rounds: int,
        exchange: Callable[[dict[Key, Value]], Routine[Iterable[tuple[Key, Value]]]],
        until_quiet: bool = False,
    ) -> Routine[None]:
        """Flood for `rounds` hops. `exchange` sends entries, and returns the neighbours'.

        If every agent has an entry, a round with no news means that nobody is farther off. Stop
        there, with `until_quiet`, only if the neighbours do not wait for an answer.
        """
        self._news = dict(self.held)
        for _ in range(rounds):
            self.add((yield from exchange(self.take_news())))
            if until_quiet and not self._news:
                return
