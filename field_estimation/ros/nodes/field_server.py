"""The node `field_server`: the true field, read as each robot's sensor driver would read it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2

from field_estimation.formats.wire import topic_name
from field_estimation.network.control import Control
from field_estimation.network.onboard import Odometry, Reading, ReadingBatch
from field_estimation.ros import qos
from field_estimation.ros.convert import from_ros, ros_type, to_ros
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.lockstep import Reporter
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node
from field_estimation.ros.visualization.display import point_cloud
from field_estimation.simulation.sensors import Sensors

_MOST_PIXELS = 40_000
#: How many readings a live sensor keeps for its robot. Those of one pose go out together.
_DEPTH = 1000


class FieldServer(FleetNode):
    """Answers each odometry message with a reading, or with those that a stream has made since."""

    def __init__(self) -> None:
        """Draw or read the field."""
        super().__init__("field_server")
        mission = self.mission
        self._sensors = Sensors(mission)
        #: The stamp of each live robot's last pose.
        self._heard: dict[str, float] = {}
        self._poses: list[tuple[Mailbox, Callable[[Any], None]]] = []
        if self.lockstep:
            self.parts.append(Reporter(self))
            for robot in mission.robots.names:
                self.write(ReadingBatch if mission.streams else Reading, robot)
                self.read(Odometry, self._on_odometry, robot)
        else:
            self._timekeeper = Timekeeper(self)
            self.parts.append(self._timekeeper)
            for robot in mission.robots.names:
                writer = self.create_publisher(
                    ros_type(Reading), topic_name(Reading, robot), _DEPTH
                )
                answer = partial(self._on_live_odometry, robot, writer)
                kind, topic = ros_type(Odometry), topic_name(Odometry, robot)
                if self._timekeeper.paced:  # so robots read their sensors only once a tick
                    self._poses.append((Mailbox(self, kind, topic, qos.NEWEST), answer))
                else:
                    self.create_subscription(kind, topic, answer, qos_profile_sensor_data)
        coarse = (mission.area.shape.area / _MOST_PIXELS) ** 0.5
        self._grid = mission.area.grid(max(mission.grid.resolution, coarse))
        self._truth = self.create_publisher(PointCloud2, "truth", qos.LATEST)
        self._shown = -1.0

    def _on_odometry(self, pose: Odometry) -> None:
        self.now = max(self.now, pose.stamp)
        self.send(self._sensors.answer(pose))

    def _on_live_odometry(self, robot: str, writer: Any, wire: Any) -> None:
        """The field runs by mission time, and the hardware's stamps by ROS time."""
        pose = from_ros(Odometry, wire, robot=robot)
        time = max(self._timekeeper.mission_clock.time_at(pose.stamp), 0.0)
        there = replace(pose, stamp=time)
        # A real sensor is heard before the start and in a pause too, when mission time stands.
        if self.mission.streams and self._timekeeper.state == Control.RUNNING:
            batch = self._sensors.stream(there)
            readings = [*zip(batch.times.tolist(), batch.values.tolist(), strict=True)]
        else:
            since, rate = pose.stamp - self._heard.get(robot, pose.stamp), self.mission.sensor.rate
            count = min(max(round(since * rate), 1), _DEPTH)
            # A robot averages its readings, so a sample's noise must be the same in all of them.
            due = self.mission.schedule.due(round(time / self.mission.schedule.period))
            readings = [(time, self._sensors.read(there, due).value)] * count
        self._heard[robot] = pose.stamp
        for taken, value in readings:
            stamp = max(pose.stamp - (time - taken), 0.0)
            writer.publish(to_ros(Reading(stamp=stamp, robot=robot, value=value)))

    def poll(self) -> None:
        """Answer the poses that did not wake the node."""
        for mailbox, answer in self._poses:
            for wire in mailbox.take():
                answer(wire)

    def heartbeat(self) -> None:
        """Show the truth to whoever looks. No agent does."""
        if self._shown != self.now and self._truth.get_subscription_count():
            grid, self._shown = self._grid, self.now
            values = self._sensors.field.on_grid(grid.x, grid.y, self.now)[grid.inside]
            self._truth.publish(point_cloud(self.now, grid.points, values))


def main() -> int:
    """Run the node."""
    return run_node(FieldServer)
