"""The node `monitor`: it listens, shows the live map, and writes the run folder."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from field_estimation.network.control import Control
from field_estimation.network.messages import FleetMessage
from field_estimation.results.folder import RESULTS, claim_folder, write_results
from field_estimation.results.outcome import describe
from field_estimation.results.record import Record
from field_estimation.results.result import Result
from field_estimation.ros import display, qos
from field_estimation.ros.fleet import STEP_LINE
from field_estimation.ros.live.peers import Peers
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node
from field_estimation.strategies.registry import agent_names
from field_estimation.world.lockstep import Ledger


class Monitor(FleetNode):
    """Ends once every agent has finished, and it has read all that they published."""

    def __init__(self) -> None:
        """Claim the run folder, and listen."""
        super().__init__("monitor")
        title = self.setting("title", self.mission.name, "The mission's name in the report.")
        self.mission = replace(self.mission, name=title)
        out = self.setting("out", "", "The run folder. Default: a new one under runs/.")
        overwrite = self.setting("overwrite", False, "Whether to replace a result: true or false.")
        self._folder = Path(out)
        # What starts a fleet claims the folder first, and the other nodes are reading its mission.
        claimed = self.get_parameter("mission").value == str(self._folder / "mission.yaml")
        if not claimed or any((self._folder / name).exists() for name in RESULTS):
            self._folder = claim_folder(self.mission, out or None, overwrite)
        self._record = Record(self.mission, "ros")
        self._agents = Ledger(agent_names(self.mission))
        self._timekeeper = None if self.lockstep else Timekeeper(self, prefix="")
        self._peers = self._timekeeper.peers if self._timekeeper else Peers(self, one_clock=True)
        self.parts += [self._timekeeper] if self._timekeeper else []
        about = "Whether to start the fleet as soon as all are ready: true or false."
        self._autostart = self.setting("autostart", False, about)
        self._step, self._fresh = 0, True
        for kind in Record.hears:
            self.read(kind, self._on_message)
        self._mean = self.create_publisher(PointCloud2, "map/mean", qos.LATEST)
        self._variance = self.create_publisher(PointCloud2, "map/variance", qos.LATEST)
        self._markers = self.create_publisher(MarkerArray, "markers", qos.LATEST)
        self._diagnostics = self.create_publisher(DiagnosticArray, "diagnostics", qos.LATEST)

    def _on_message(self, message: FleetMessage) -> None:
        if message.checksum != self.mission.checksum:
            self.dropped["from another mission"] += 1
            return
        self._record.receive(message)
        self.now, self._fresh = max(self.now, message.stamp), True
        step = message.step
        if step > self._step:
            self._step = step
            self.get_logger().info(STEP_LINE.format(step, self.mission.schedule.steps))

    def outlook(self) -> tuple[str, float]:
        """Say that it waits for the fleet."""
        holdup = self._timekeeper.holdup if self._timekeeper else ""
        return "" if self.done else holdup or "the fleet to finish", np.inf

    def heartbeat(self) -> None:
        """Show the fleet, and see whether it has finished."""
        peers, keeper = self._peers, self._timekeeper
        for status in peers.statuses.values():
            self._agents.note(status)
        self._diagnostics.publish(display.diagnostics(self.now, peers.absent(), peers.present()))
        if keeper and self._autostart and keeper.state == Control.WAITING and not peers.faults():
            keeper.order(Control.RUNNING)
        if self._fresh:
            self._fresh = False
            self._markers.publish(display.markers(self.now, self._record))
            self._show_map()
        unread = set(self._agents.unread(self.status()))
        # A monitor that starts very late finds only the latest tiles, and needs no more.
        self.done = self._agents.finished and not (unread - {"tile"} or self._awaits_tiles())
        if keeper:  # a real fleet may have lost agents, whose last word will never come
            overdue = self.now > self.mission.schedule.due(self.mission.schedule.steps + 2)
            self.done |= overdue or keeper.state == Control.ABORTED

    def _awaits_tiles(self) -> bool:
        stations = set(self._agents.names) - set(self.mission.robots.names)
        last = self.mission.schedule.steps
        return any((last, station) not in self._record.agreements for station in stations)

    def _show_map(self) -> None:
        if tiles := list(self._record.tiles.values()):
            points = np.vstack([tile.points for tile in tiles])
            for writer, key in ((self._mean, "mean"), (self._variance, "variance")):
                values = np.concatenate([getattr(tile, key) for tile in tiles])
                writer.publish(display.point_cloud(self.now, points, values))

    def close(self) -> None:
        """Write the run folder, of the mission so far if it was cut short."""
        if self._record.samples:
            result = Result(self._record)
            write_results(result, self._folder)
            self.get_logger().info(describe(result.summary, self._folder))


def main() -> int:
    """Run the node."""
    return run_node(Monitor)
