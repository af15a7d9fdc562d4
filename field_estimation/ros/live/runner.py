"""Running an agent in a thread of its own, so that a long solve never holds up the control loop."""

import math
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from threading import Event, Thread

import numpy as np

from field_estimation.agents.carrier import Carrier
from field_estimation.agents.robot import Robot
from field_estimation.network.agent import NEVER, Agent
from field_estimation.network.control import Control
from field_estimation.network.messages import Message
from field_estimation.network.onboard import OnboardMessage
from field_estimation.ros.live.sample_logger import SampleLogger, robots_log_folder
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.node import SILENT, FleetNode, Part

#: Messages that may wait for a busy agent. More are dropped.
_BACKLOG = 20_000
#: Seconds of wall time for which a finished node keeps its messages for a monitor that needs them.
_LINGER = 120.0


class LiveRunner(Part):
    """Gives an agent each message with the time of its arrival, and ends the node after it.

    Attributes:
        wait: What the agent waited for when it last rested, with all that it had said sent.
        on_onboard: Called in the node's own thread with what a robot says to its base.
    """

    def __init__(self, node: FleetNode, agent: Agent, timekeeper: Timekeeper) -> None:
        """Connect the topics that the agent hears and says, and start its thread."""
        self._node, self._timekeeper, self.agents = node, timekeeper, [agent]
        self.on_onboard: Callable[[OnboardMessage], None] = lambda message: None
        self._inbox: SimpleQueue[tuple[float, Message | None] | None] = SimpleQueue()
        self._outbox: SimpleQueue[OnboardMessage | Exception] = SimpleQueue()
        self._woken_for, self._ended, self.wait = -1.0, math.inf, agent.wait
        self._sample_logger = (
            SampleLogger(node, robots_log_folder(node))
            if isinstance(agent, Robot | Carrier)
            else None
        )
        self._begun = False
        #: How many items the node's thread has queued, and the agent's has dealt with.
        self._queued = self._handled = 0
        timekeeper.is_busy = self._is_busy
        for kind in agent.says:
            node.write(kind)
        for kind in agent.hears:
            node.read(kind, self.submit)
        self._closed = Event()
        self._thread = Thread(target=self._work, args=(agent,), daemon=True)
        self._thread.start()

    @property
    def wake(self) -> float:
        """When the agent next has something to do, unless a message comes first."""
        wait = self.wait
        return wait.until if wait else NEVER

    def submit(self, message: Message) -> None:
        """Queue a message for the agent."""
        if self._inbox.qsize() >= _BACKLOG:
            self._node.dropped["queue full"] += 1
        elif getattr(message, "sender", None) not in self._node.agents and self._has_begun():
            self._timekeeper.poll()
            self._queue(self._node.now, message)

    def _queue(self, now: float, message: Message | None) -> None:
        self._queued += 1
        self._inbox.put((now, message))

    def _is_busy(self) -> bool:
        if self._handled < self._queued or not self._outbox.empty():
            return True
        return self._begun and self._woken_for != self.wake <= self._node.now

    def _has_begun(self) -> bool:
        """Return whether the run is known. A robot first takes up what it has of it on disk."""
        if not self._begun and self._timekeeper.run:
            self._begun, (agent,) = True, self.agents
            self._timekeeper.poll()
            if self._sample_logger and isinstance(agent, Robot | Carrier):
                samples, readings, checkpoint = self._sample_logger.open(self._timekeeper.run)
                agent.restore(samples, readings.get(agent.name, np.empty((0, 4))), checkpoint)
        return self._begun

    def _work(self, agent: Agent) -> None:
        try:
            while (item := self._inbox.get()) and not self._closed.is_set():
                now, message = item
                self._say(agent.advance(now, self._say))  # deadlines that passed before it came
                if message:
                    agent.receive(message)
                    self._say(agent.advance(now, self._say))
                self.wait = agent.wait
                self._handled += 1
        except Exception as error:
            self._outbox.put(error)

    def _say(self, messages: list[Message]) -> None:
        for message in messages:
            if self._sample_logger:
                self._sample_logger.keep(message)
            if isinstance(message, OnboardMessage):
                self._outbox.put(message)
            else:
                self._node.send([message])

    def poll(self) -> float:
        """Wake the agent when it is due, and pass on what it says to its base."""
        if not self._has_begun():
            return math.inf
        now, wake = self._node.now, self.wake
        if self._woken_for != wake <= now:
            self._woken_for = wake
            self._queue(now, None)
        while True:
            try:
                said = self._outbox.get_nowait()
            except Empty:
                return wake - now if wake > now else math.inf
            if isinstance(said, Exception):
                raise said
            self.on_onboard(said)

    def heartbeat(self) -> None:
        """End the node once the mission is over, and no monitor is still reading."""
        if self._sample_logger:
            self._sample_logger.heartbeat()
        if self.wait is None or self._timekeeper.state == Control.ABORTED:
            self._ended = min(self._ended, time.monotonic())
            monitor = self._timekeeper.peers.statuses.get("monitor")
            # A monitor that is out of range may come back. Without one, the node stays long enough
            # for its last messages, or the abort, to reach its peers.
            patience = _LINGER if monitor and monitor.waiting_for else SILENT
            self._node.done = time.monotonic() >= self._ended + patience

    def close(self) -> None:
        """Stop the thread, unless it is deep in a solve."""
        self._closed.set()
        self._inbox.put(None)
        self._thread.join(timeout=1.0)
        if self._node.done:
            self._node.leave()
