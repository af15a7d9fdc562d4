"""An agent is given messages and the time, and returns messages.

The rules, which make a run the same on every engine:

- An agent's life is one generator. It yields a `Wait` whenever it needs a message or the time
  to pass, so distributed algorithms compose with `yield from`.
- Messages of one instant arrive in any order. So an agent either waits for named senders
  (`gather`) or takes all that came before a fixed time (`listen`), and never looks at what merely
  happens to be there. Both return messages in a fixed order.
- Every wait for another agent has a deadline.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from field_estimation.network.messages import FleetMessage, Message, Progress, instant
from field_estimation.network.validator import MessageValidator

T = TypeVar("T")
M = TypeVar("M", bound=FleetMessage)
Kinds: TypeAlias = tuple[type[Message], ...]
Outlet: TypeAlias = Callable[[list[Message]], None]
NEVER = float("inf")
#: These bound an inbox: the steps beyond the last one finished, and the rounds in all.
_STEPS_AHEAD, _MOST_ROUNDS = 3, 20_000


@dataclass(frozen=True)
class Wait:
    """Resume when `ready()`, or at the time `until`. `what` says what is awaited, for people."""

    what: str
    until: float = NEVER
    ready: Callable[[], bool] | None = None


Routine: TypeAlias = Generator[Wait, None, T]
_FLUSH = Wait("its messages to go out", -NEVER)


class Agent:
    """The base of robots and stations. A subclass writes `run`."""

    #: The kinds of message that it reads and writes. An engine connects exactly these.
    hears: Kinds = ()
    says: Kinds = (Progress,)

    def __init__(self, name: str, validator: MessageValidator | None = None) -> None:
        """Create an agent that has not started, and takes only what passes the `validator`."""
        self.name, self._validator = name, validator
        self.checksum = validator.checksum if validator else 0
        #: How many messages it has refused, by reason.
        self.dropped: Counter[str] = Counter()
        self.now = 0.0
        #: What keeps it from its work at the latest step, as a sentence, or "".
        self.trouble = ""
        self.wait: Wait | None = Wait("the start", 0.0)
        self._routine = self.run()
        self._inbox: dict[tuple[int, type, int], dict[str, Any]] = defaultdict(dict)
        self._closed: set[tuple[int, type, int]] = set()
        self._outbox: list[Message] = []
        self._oldest_step = 0
        self._rounds = 0
        self._messages: Counter[str] = Counter()
        self._bytes: Counter[str] = Counter()

    def run(self) -> Routine[None]:
        """Live the mission."""
        raise NotImplementedError

    def receive(self, message: Message) -> None:
        """Take in a message. Call `advance` to let the agent act on it."""
        if not isinstance(message, FleetMessage):
            return
        key = (message.step, type(message), message.round)
        if reason := (self._validator and self._validator.refuse(message)) or self._untimely(
            key, message
        ):
            self.dropped[reason] += 1
        else:
            self._inbox[key][message.sender] = message

    def _untimely(self, key: tuple[int, type, int], message: FleetMessage) -> str:
        if message.step < self._oldest_step:
            return "from an old step"
        if message.step > self._oldest_step + _STEPS_AHEAD:
            return "from a step to come"
        if key not in self._inbox:
            return "queue full" if len(self._inbox) >= _MOST_ROUNDS else ""
        if message.sender in self._inbox[key]:
            return "repeated"
        return "late" if key in self._closed else ""

    def advance(self, now: float, outlet: Outlet | None = None) -> list[Message]:
        """Run until the agent must wait, and return what it has published.

        If there is an `outlet`, what was published before a `flush` goes to it there and then,
        and is not returned. The caller must first send whatever it still holds, to keep the order.
        """
        self.now = now
        while self.wait and (now >= self.wait.until or (self.wait.ready and self.wait.ready())):
            if outlet and self.wait is _FLUSH:
                published, self._outbox = self._outbox, []
                outlet(published)
            self.wait = next(self._routine, None)
        published, self._outbox = self._outbox, []
        return published

    def publish(self, message: Message) -> None:
        """Queue a message that is already made."""
        if isinstance(message, FleetMessage) and not isinstance(message, Progress):
            self._messages[message.topic] += 1
            self._bytes[message.topic] += message.size
        self._outbox.append(message)

    def send(self, kind: type[M], step: int, **content: Any) -> M:
        """Publish a fleet message from this agent, stamped now."""
        message = kind(
            stamp=self.now, sender=self.name, checksum=self.checksum, step=step, **content
        )
        self.publish(message)
        return message

    def flush(self) -> Routine[None]:
        """Let what has been said go out before a long computation.

        No time passes and no message comes in meanwhile, so it cannot change a result.
        """
        yield _FLUSH

    def sleep(self, until: float, what: str) -> Routine[None]:
        """Wait for a time."""
        yield Wait(what, instant(until))

    def received(self, kind: type[M], step: int, round: int = 0) -> dict[str, M]:
        """Return the messages of one round, by sender. Only for a round of an earlier instant."""
        return dict(sorted(self._inbox[step, kind, round].items()))

    def listen(self, kind: type[M], step: int, round: int, until: float) -> Routine[dict[str, M]]:
        """Return every message of one round that arrives before `until`, by sender."""
        self._rounds += 1
        yield from self.sleep(until, f"{kind.topic} of step {step}")
        self._closed.add((step, kind, round))
        return self.received(kind, step, round)

    def gather(
        self, kind: type[M], step: int, round: int, senders: Sequence[str], until: float
    ) -> Routine[dict[str, M]]:
        """Return the round's message from each of `senders`, less those that miss `until`."""
        box = self._inbox[step, kind, round]
        if senders:
            self._rounds += 1
            wanted = set(senders)
            what = f"{kind.topic} of step {step}, round {round}"
            yield Wait(what, instant(until), lambda: wanted <= box.keys())
            if not wanted <= box.keys():
                self._closed.add((step, kind, round))
        return {sender: box[sender] for sender in senders if sender in box}

    def forget(self, kind: type[M], step: int, round: int) -> None:
        """Let go of a round that has been read, in a step that has very many."""
        self._inbox.pop((step, kind, round), None)

    def await_step(self, step: int, due: float, grace: float) -> Routine[bool]:
        """Wait until a step is due. Return False if it is too late for it, as after a restart."""
        yield from self.sleep(due, f"step {step}")
        if missed := self.now >= due + grace:
            self._forget_before(step)
        return not missed

    def finish_step(self, step: int) -> None:
        """Report the step's traffic, and forget the messages of steps before it."""
        topics = tuple(sorted(self._messages))
        self.send(
            Progress,
            step,
            rounds=self._rounds,
            topics=topics,
            trouble=self.trouble,
            messages=tuple(self._messages[topic] for topic in topics),
            payload_bytes=tuple(self._bytes[topic] for topic in topics),
        )
        self._rounds = 0
        self._messages.clear()
        self._bytes.clear()
        self._forget_before(step)

    def _forget_before(self, step: int) -> None:
        self._oldest_step = step
        for key in [key for key in self._inbox if key[0] < step]:
            del self._inbox[key]
        self._closed = {key for key in self._closed if key[0] >= step}
