"""The node `monitor`: it listens, shows the live map, and writes the run folder."""

import math
import time
from collections import Counter
from pathlib import Path

from std_msgs.msg import String

from field_estimation.export.folder import RESULTS, claim_folder, save_readings, write_results
from field_estimation.formats.wire import MISSION_TOPIC
from field_estimation.network.control import Control
from field_estimation.network.messages import FleetMessage, Sample
from field_estimation.registry import agent_names
from field_estimation.results.outcome import describe
from field_estimation.results.packed_mission import pack_mission
from field_estimation.results.record import Record
from field_estimation.results.result import Result
from field_estimation.ros import progress, qos
from field_estimation.ros.bringup.recording import RECORDER, published_topics
from field_estimation.ros.live.peers import Peers
from field_estimation.ros.live.sample_logger import SampleLogger
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.node import SILENT, FleetNode
from field_estimation.ros.playback import Playback
from field_estimation.ros.process import run_node
from field_estimation.ros.visualization.publisher import MapPublisher
from field_estimation.simulation.lockstep import StatusTracker

#: Seconds of wall time after which `autostart` stops waiting for a fleet that is not ready.
_AUTOSTART_WAIT = 90.0


class Monitor(FleetNode):
    """Ends once every agent has finished, and it has read all that they published."""

    def __init__(self) -> None:
        """Claim the run folder, and listen."""
        super().__init__("monitor")
        self.mission = self.titled()
        out = self.setting("out", "", "The run folder. Default: a new one under runs/.")
        overwrite = self.setting("overwrite", False, "Whether to replace a result: true or false.")
        self._folder = Path(out)
        # What starts a fleet claims the folder first, and the other nodes are reading its mission.
        claimed = self.get_parameter("mission").value == str(self._folder / "mission.yaml")
        # A monitor that was killed left its journal, and no result.
        claimed |= bool(out) and any(self._folder.glob(f"logs/{self.mission.checksum:08x}-*"))
        if not claimed or any((self._folder / name).exists() for name in RESULTS):
            self._folder = claim_folder(self.mission, out or None, overwrite)
        engine = self.setting("engine", "ros", "The engine's name in the report.")
        self._record = Record(self.mission, engine)
        self._agents = StatusTracker(agent_names(self.mission))
        replay = self.setting("replay", False, "Whether a bag is played to it: true or false.")
        self._timekeeper = None if self.lockstep or replay else Timekeeper(self, prefix="")
        self._peers = self._timekeeper.peers if self._timekeeper else Peers(self, one_clock=True)
        self._map_publisher = MapPublisher(self, None if replay else self._peers, self._timekeeper)
        self.parts += [self._timekeeper or self._peers, self._map_publisher]
        self._playback = Playback(self, self._map_publisher.reset) if replay else None
        if self._playback:
            self.parts.append(self._playback)
        else:
            text = String(data=pack_mission(self.mission, engine))
            self.create_publisher(String, MISSION_TOPIC, qos.LATEST).publish(text)
        self._recorder = self.setting("recorder", "", "A node that records, to be waited for.")
        self._impatient = time.monotonic() + _AUTOSTART_WAIT
        self._sample_logger = (
            SampleLogger(self, self._folder / "logs") if self._timekeeper else None
        )
        if self._sample_logger:
            self.parts.append(self._sample_logger)
            self._record.on_news = self._sample_logger.keep
        about = "Whether to start the fleet as soon as all are ready: true or false."
        self._autostart = self.setting("autostart", False, about)
        self._step, self._news, self._over = 0, 0.0, math.inf
        for kind in Record.hears:
            self.read(kind, self._on_message)

    def _on_message(self, message: FleetMessage) -> None:
        if not self._record.receive(message):
            return
        if self._playback:
            self._playback.poll()  # a loop's first messages must come after its reset
        self._map_publisher.scene.receive(message)
        self._news = time.monotonic()
        if self.lockstep:
            self.now = max(self.now, message.stamp)
        # DDS may find a station before any robot. Report only a step that Ctrl-C would save.
        if isinstance(message, Sample) and message.step > self._step:
            self._step = message.step
            self.get_logger().info(f"step {self._step} of {self.mission.schedule.steps}")
            progress.tell(step=self._step)

    def poll(self) -> None:
        """Take up what it had heard of this run before a restart."""
        if (
            self._sample_logger
            and self._timekeeper
            and self._timekeeper.run
            and not self._sample_logger.is_open
        ):
            self._record.restore(*self._sample_logger.open(self._timekeeper.run)[:2])

    def refusals(self) -> Counter[str]:
        """Add what the record has dropped."""
        return self.dropped + self._record.dropped

    def waiting_for(self) -> tuple[str, float]:
        """Say that it waits for the fleet."""
        holdup = self._timekeeper.holdup if self._timekeeper else ""
        return holdup or "the fleet to finish", math.inf

    def heartbeat(self) -> None:
        """Start the fleet if that is asked for, and see whether it has finished."""
        peers, keeper = self._peers, self._timekeeper
        if self._playback:
            return
        for status in peers.statuses.values():
            self._agents.note(status)
        if keeper and self._autostart and keeper.state == Control.WAITING:
            self._start(keeper)
        unread = set(self._agents.unread(self.status()))
        # A monitor that starts very late finds only the latest tiles, and needs no more.
        self.done = self._agents.finished and not (unread - {"tile"} or self._awaits_tiles())
        if self._recorder == RECORDER and (recorder := peers.statuses.get(RECORDER)):
            self.done = self.done and not self._agents.unread(recorder)
        if keeper:
            self.done = self._is_over(keeper.state, not unread)

    def _start(self, keeper: Timekeeper) -> None:
        faults, topics = self._peers.faults(), published_topics(self._peers.present())
        if self._recorder and self.unread_by(self._recorder, topics):
            faults.append(f"{self._recorder} has not subscribed.")
        due = not faults or time.monotonic() > self._impatient
        if due and keeper.order(Control.RUNNING) and faults:
            waited = f"The fleet starts after {_AUTOSTART_WAIT:g} s, though it is not ready."
            self.warn(" ".join([waited, *faults]))

    def _is_over(self, state: str, all_read: bool) -> bool:
        """A real fleet may have lost agents, whose last word will never come."""
        schedule = self.mission.schedule
        if state == Control.ABORTED or self.now > schedule.due(schedule.steps + 2):
            self._over = min(self._over, time.monotonic())
        if state == Control.ABORTED and self._agents.finished and all_read:
            return True
        return self.done or time.monotonic() > max(self._over, self._news) + SILENT

    def _awaits_tiles(self) -> bool:
        stations = set(self._agents.names) & set(self.mission.stations.names)
        last = self._record.last_step
        return any((last, station) not in self._record.estimates for station in stations)

    def close(self) -> None:
        """Write the run folder, of the mission so far if it was cut short."""
        if self._timekeeper:
            self.leave()
        if self._record.samples:
            result = Result(self._record)
            write_results(result, self._folder)
            self.get_logger().info(describe(result.summary, self._folder))
        else:
            saved = save_readings(self._record, self._folder)
            self.get_logger().info(f"No sample was taken, so there is no map. {saved}".strip())


def main() -> int:
    """Run the node."""
    return run_node(Monitor)
