"""The node `recorder`, with which `run --record` writes a bag and needs no rosbag2."""

from pathlib import Path

from rosgraph_msgs.msg import Clock

from field_estimation.formats.bag.types import known_types
from field_estimation.formats.bag.writer import BagWriter
from field_estimation.formats.wire import type_name
from field_estimation.results.packed_mission import pack_mission
from field_estimation.ros import qos
from field_estimation.ros.bringup.recording import RECORDER, fleet_topics
from field_estimation.ros.convert import to_seconds
from field_estimation.ros.lockstep import Reporter
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node
from field_estimation.simulation.lockstep import Status


class Recorder(FleetNode):
    """Runs in lockstep, so the simulator waits for it and it misses nothing."""

    def __init__(self) -> None:
        """Start the bag, and listen."""
        super().__init__(RECORDER)
        path = Path(self.setting("bag", "bag", "The bag's folder, which must not exist."))
        text = pack_mission(self.titled(), "ros")
        self._bag = BagWriter(path, text, self.mission.schedule.steps)
        self.parts.append(Reporter(self, in_bursts=True))
        self.create_subscription(Clock, "clock", self._on_clock, qos.LATEST)
        for kind, robot in fleet_topics(self.mission).values():
            if kind is not Status and type_name(kind) in known_types().types:
                self.read(kind, self._bag.write, robot)

    def _on_clock(self, wire: Clock) -> None:
        self.now = to_seconds(wire.clock)  # which dates the commands, as they have no stamp

    def close(self) -> None:
        """Finish the bag."""
        self._bag.close()


def main() -> int:
    """Run the node."""
    return run_node(Recorder)
