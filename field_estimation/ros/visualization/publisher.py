"""The monitor's topics for viewers: those under `map/`, `markers`, `diagnostics` and tf."""

import time
from contextlib import suppress

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from field_estimation.agents.station import tile_grid
from field_estimation.formats.wire import FRAME
from field_estimation.mission.topology import topology_of
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.messages import Tile, Waypoints
from field_estimation.registry import agent_names
from field_estimation.ros import qos
from field_estimation.ros.convert import from_ros, ros_type
from field_estimation.ros.live.peers import Peers
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import STATUS_PERIOD, FleetNode, Part
from field_estimation.ros.visualization import display
from field_estimation.ros.visualization.map_frame import MapFrame, has_tf
from field_estimation.ros.visualization.scene import Scene, covering

#: Seconds of wall time between pictures while somebody watches.
_FRAME = 0.2


class MapPublisher(Part):
    """Publishes the `scene` when it has changed. The node gives it the messages that it counts."""

    def __init__(self, node: FleetNode, peers: Peers | None, timekeeper: Timekeeper | None) -> None:
        """Advertise, and listen for what only viewers need. A replay has no `peers`."""
        self._node, self._peers, self._timekeeper = node, peers, timekeeper
        self.scene = Scene(node.mission)
        self._drawn, self._revision = 0.0, -1
        self._tiles: list[Tile] = []
        self._mailboxes = {
            kind: Mailbox(node, ros_type(kind), kind.topic, qos.RECENT)
            for kind in (Beacon, Waypoints)
        }
        self._maps = {
            key: node.create_publisher(PointCloud2, f"map/{key}", qos.LATEST)
            for key in ("mean", "variance")
        }
        self._grids = {
            key: node.create_publisher(OccupancyGrid, f"map/{key}_grid", qos.LATEST)
            for key in self._maps
        }
        self._grid = tile_grid(node.mission, len(topology_of(node.mission).names) or 1)
        self._tree = MapFrame(node, "/tf") if has_tf() else None
        self._markers = node.create_publisher(MarkerArray, "markers", qos.LATEST)
        self._diagnostics = node.create_publisher(DiagnosticArray, "diagnostics", qos.LATEST)

    def _collect(self) -> None:
        for kind, mailbox in self._mailboxes.items():
            for wire in mailbox.take():
                if wire.checksum == self._node.mission.checksum:
                    with suppress(ValueError):
                        self.scene.receive(from_ros(kind, wire))

    def reset(self) -> None:
        """Show only what the mission file says, as at the start."""
        self.scene = Scene(self._node.mission)
        self._draw()

    def poll(self) -> None:
        """Draw, if that is due."""
        self._collect()
        waited = time.monotonic() - self._drawn
        if self._revision == self.scene.revision or waited < _FRAME:
            return
        if waited >= STATUS_PERIOD or self._markers.get_subscription_count():
            self._draw()

    def _draw(self) -> None:
        now, tiles = self._node.now, list(self.scene.tiles.values())
        self._markers.publish(display.markers(now, self.scene))
        if tiles != self._tiles:
            points = np.vstack([np.empty((0, 2)), *(tile.points for tile in tiles)])
            sources = covering(self._grid, tiles)
            for key, writer in self._maps.items():
                values = np.concatenate([[], *(getattr(tile, key) for tile in tiles)])
                writer.publish(display.point_cloud(now, points, values))
                pixels = np.append(values, np.nan)[sources]
                self._grids[key].publish(display.occupancy_grid(now, self._grid, pixels))
        self._drawn, self._revision, self._tiles = time.monotonic(), self.scene.revision, tiles

    def heartbeat(self) -> None:
        """Say how each node is, and see that viewers know the frame."""
        node, peers, keeper = self._node, self._peers, self._timekeeper
        if self._tree:
            self._tree.name(FRAME, "field_estimation")
        if peers is None:
            return
        report = display.diagnostics(
            node.now,
            peers.statuses.values(),
            peers.silences(),
            agent_names(node.mission),
            node.strangers,
            running=keeper is None or keeper.state == Control.RUNNING,
        )
        self._diagnostics.publish(report)

    def close(self) -> None:
        """Show how the mission ended."""
        self._collect()
        self._draw()
