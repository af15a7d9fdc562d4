"""Synchronous rounds among peers, within one step."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from field_estimation.network.agent import Agent, M, Routine
from field_estimation.network.validator import WRONG_LENGTH

#: A round is kept for this many more, so that a repeat of it is known for one.
_KEPT_ROUNDS = 10


class PeerSilentError(Exception):
    """A peer missed the deadline, so an algorithm that needs everyone cannot go on."""


class Channel:
    """An agent's link to its `peers` for one step. Links must be mutual.

    Rounds are numbered for each kind of message, so peers that run the same algorithms in the
    same order stay in step.
    """

    def __init__(
        self, agent: Agent, step: int, peers: Sequence[str], deadline: float, first_round: int = 0
    ) -> None:
        """Start at `first_round`. Two channels of a step that share a topic must not meet."""
        self.agent, self.step, self.peers, self.deadline = agent, step, tuple(peers), deadline
        self._first_round = first_round
        self._rounds: Counter[type] = Counter()

    def exchange(self, kind: type[M], **content: Any) -> Routine[dict[str, M]]:
        """Send to every peer, and return what those that answer in time sent, in peer order."""
        round = self._first_round + self._rounds[kind]
        self._rounds[kind] += 1
        if self.peers:
            self.agent.send(kind, self.step, round=round, recipients=self.peers, **content)
        replies = yield from self.agent.gather(kind, self.step, round, self.peers, self.deadline)
        if self._rounds[kind] > _KEPT_ROUNDS:
            self.agent.forget(kind, self.step, round - _KEPT_ROUNDS)
        return replies

    def require(self, fits: bool) -> None:
        """Give up the algorithm, as if a peer were silent, unless what the peers sent `fits`."""
        if not fits:
            self.agent.dropped[WRONG_LENGTH] += 1
            raise PeerSilentError(WRONG_LENGTH)

    def exchange_with_all(self, kind: type[M], **content: Any) -> Routine[dict[str, M]]:
        """Exchange, and raise `PeerSilentError` unless every peer answers."""
        replies = yield from self.exchange(kind, **content)
        if len(replies) < len(self.peers):
            raise PeerSilentError(", ".join(peer for peer in self.peers if peer not in replies))
        return replies
