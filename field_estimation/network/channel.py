"""Synchronous rounds among peers, within one step."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from field_estimation.network.agent import Agent, M, Routine


class PeerSilentError(Exception):
    """A peer missed the deadline, so an algorithm that needs everyone cannot go on."""


class Channel:
    """An agent's link to its `peers` for one step. Links must be mutual.

    Rounds are numbered for each kind of message, so peers that run the same algorithms in the
    same order stay in step.
    """

    def __init__(self, agent: Agent, step: int, peers: Sequence[str], deadline: float) -> None:
        """Start at round 0."""
        self.agent, self.step, self.peers, self.deadline = agent, step, tuple(peers), deadline
        self._rounds: Counter[type] = Counter()

    def exchange(self, kind: type[M], **content: Any) -> Routine[dict[str, M]]:
        """Send to every peer, and return what those that answer in time sent, in peer order."""
        round = self._rounds[kind]
        self._rounds[kind] += 1
        if self.peers:
            self.agent.send(kind, self.step, round=round, recipients=self.peers, **content)
        return (yield from self.agent.gather(kind, self.step, round, self.peers, self.deadline))

    def exchange_with_all(self, kind: type[M], **content: Any) -> Routine[dict[str, M]]:
        """Exchange, and raise `PeerSilentError` unless every peer answers."""
        replies = yield from self.exchange(kind, **content)
        if len(replies) < len(self.peers):
            raise PeerSilentError(", ".join(peer for peer in self.peers if peer not in replies))
        return replies
