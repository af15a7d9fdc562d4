"""Flooding: every agent learns every other's newest entry, over links to neighbours alone.

An entry is a row (owner, step, values...), and a later step replaces an earlier one. An agent first
tells its neighbours all that it holds, which repairs whatever earlier floods missed. After that it
passes each piece of news on once. News moves one hop a round, so a round that brings none means
that nobody is farther off.
"""

from collections.abc import Callable, Sequence

import numpy as np

from field_estimation.geometry import Array
from field_estimation.network.agent import Routine


class Entries:
    """The newest entry that an agent holds of each owner. Row i of `rows` is owner i's."""

    def __init__(self, values: Array) -> None:
        """Start from one row of values for each owner, as of step 0."""
        count = len(values)
        self.rows = np.column_stack([np.arange(count), np.zeros(count), values])

    @property
    def steps(self) -> Array:
        """The step that each entry dates from."""
        return self.rows[:, 1]

    @property
    def values(self) -> Array:
        """Each owner's values."""
        return self.rows[:, 2:]

    def merge(self, rows: Array, step: int) -> Array:
        """Take in entries, and return those that were news. Impossible ones are dropped."""
        steps, news = self.steps.tolist(), {}
        for row in rows[np.isfinite(rows).all(axis=1)].tolist():
            owner = int(row[0])
            if 0 <= owner < len(steps) and steps[owner] < row[1] <= step:
                steps[owner], news[owner] = row[1], row
        owners = sorted(news)
        if owners:
            self.rows[owners] = [news[owner] for owner in owners]
        return self.rows[owners]


def flood(
    entries: Entries, step: int, rounds: int, exchange: Callable[[Array], Routine[Sequence[Array]]]
) -> Routine[None]:
    """Spread `entries` for at most `rounds` hops.

    `exchange` sends rows to the neighbours, and returns what they sent in the same round.
    """
    news = entries.rows.copy()
    for _ in range(rounds):
        heard = yield from exchange(news)
        news = entries.merge(np.concatenate([news[:0], *heard]), step)
        if not len(news):
            return
