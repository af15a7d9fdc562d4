"""The node `field_server`: the true field, read as each robot's sensor driver would read it."""

from sensor_msgs.msg import PointCloud2

from field_estimation.network.messages import Odometry, Reading
from field_estimation.ros import qos
from field_estimation.ros.display import point_cloud
from field_estimation.ros.lockstep import Reporter
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node
from field_estimation.world.sensors import Sensors

_MOST_PIXELS = 40_000


class FieldServer(FleetNode):
    """Answers each odometry message with a reading."""

    def __init__(self) -> None:
        """Draw or read the field."""
        super().__init__("field_server")
        mission = self.mission
        self.parts.append(Reporter(self))
        self._sensors = Sensors(mission)
        for robot in mission.robots.names:
            self.write(Reading, robot)
            self.read(Odometry, self._on_odometry, robot)
        coarse = (mission.area.shape.area / _MOST_PIXELS) ** 0.5
        self._grid = mission.area.grid(max(mission.grid.resolution, coarse))
        self._truth = self.create_publisher(PointCloud2, "truth", qos.LATEST)
        self._shown = -1.0

    def _on_odometry(self, pose: Odometry) -> None:
        self.now = max(self.now, pose.stamp)
        self.send([self._sensors.read(pose)])

    def heartbeat(self) -> None:
        """Show the truth to whoever looks. No agent does."""
        if self._shown != self.now and self._truth.get_subscription_count():
            grid, self._shown = self._grid, self.now
            values = self._sensors.field.on_grid(grid.x, grid.y, self.now)[grid.inside]
            self._truth.publish(point_cloud(self.now, grid.points, values))


def main() -> int:
    """Run the node."""
    return run_node(FieldServer)
