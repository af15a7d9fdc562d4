"""The node `stage`: it makes Gazebo's obstacles come and go, and draws the robots' trails."""

from collections import Counter

from std_msgs.msg import Empty

from field_estimation.formats.wire import topic_name
from field_estimation.network.onboard import Odometry
from field_estimation.ros import qos
from field_estimation.ros.convert import ros_type
from field_estimation.ros.gazebo.staging import Stage, cue_topics
from field_estimation.ros.gazebo.trails import Trails
from field_estimation.ros.live.timekeeper import Timekeeper
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import FleetNode
from field_estimation.ros.process import run_node

#: A cue goes out this many times, as Gazebo's plugin may hold one back until the next comes.
_REPEATS = 3


class StageNode(FleetNode):
    """Follows the mission's clock and the robots' true poses."""

    def __init__(self) -> None:
        """Listen."""
        super().__init__("stage")
        mission = self.mission
        drawn = self.setting("trails", False, "Whether there is a window to draw trails in.")
        self._stage, self._trails = Stage(mission), Trails(mission) if drawn else None
        self.parts.append(Timekeeper(self))
        self._poses = [
            Mailbox(self, ros_type(Odometry), topic_name(Odometry, robot), qos.NEWEST)
            for robot in mission.robots.names
        ]
        self._positions = mission.robots.starts.copy()
        self._cues = {name: self.create_publisher(Empty, name, 1) for name in cue_topics(mission)}
        self._given: Counter[str] = Counter()

    def poll(self) -> None:
        """Give the cues that are due, and extend the trails."""
        for robot, mailbox in enumerate(self._poses):
            for wire in mailbox.take():
                place = wire.pose.pose.position
                self._positions[robot] = place.x, place.y
                if self._trails:
                    self._trails.extend(robot, self._positions[robot].copy())
        cues = self._stage.cues(self.now, self._positions)
        self._given = Counter({name: self._given[name] + 1 for name in cues})
        for name in cues:
            if self._given[name] <= _REPEATS:
                self._cues[name].publish(Empty())
        if self._trails:
            self._trails.draw()

    def heartbeat(self) -> None:
        """Give the cues again, as nothing says whether Gazebo heard them."""
        self._given.clear()

    def close(self) -> None:
        """Leave no process behind."""
        if self._trails:
            self._trails.close()


def main() -> int:
    """Run the node."""
    return run_node(StageNode)
