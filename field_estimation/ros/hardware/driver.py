"""The control loop of a live robot, in the node's own thread."""

import math
import time
from typing import Any

from field_estimation.controller.collision_monitor import BEACON_PERIOD
from field_estimation.controller.controller import Controller
from field_estimation.controller.settings import Settings
from field_estimation.errors import InputError, suggest
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg, OnboardMessage
from field_estimation.ros import qos
from field_estimation.ros.agent_node import AgentNode
from field_estimation.ros.convert import from_ros, ros_type, to_ros
from field_estimation.ros.hardware.inputs import PoseInput, ReadingInput
from field_estimation.ros.hardware.lidar import ScanInput
from field_estimation.ros.hardware.topics import topic_setting
from field_estimation.ros.hardware.velocity import TYPES, VelocityOutput
from field_estimation.ros.mailbox import Mailbox
from field_estimation.ros.node import Part

_COMMAND_TYPES = ("auto", *TYPES, "nav2")
#: Seconds of wall time between cycles while a simulator's clock stands still.
_STALLED = 0.25


class Driver(Part):
    """Joins the controller to the hardware's topics, the other robots, and the robot's agent."""

    def __init__(self, node: AgentNode) -> None:
        """Read the parameters, and start at rest."""
        self._node, self._keeper = node, node.timekeeper
        kind = node.setting("command_type", "auto", f"One of {', '.join(_COMMAND_TYPES)}.")
        if kind not in _COMMAND_TYPES:
            cure = suggest(kind, _COMMAND_TYPES)
            raise InputError(f"The parameter command_type cannot be '{kind}'. {cure}")
        settings = Settings.read(node.mission, node.setting, node.get_name())
        steers, self._speed = kind != "nav2", 0.0
        self._controller = Controller(node.get_name(), node.mission, settings, steers)
        self._poses = PoseInput(node, self._controller, settings, steers)
        self._readings = ReadingInput(node, self._controller)
        self._scans = ScanInput(node, self._controller)
        self._output = self._make_output(kind, settings)
        self._beacons = node.create_publisher(ros_type(Beacon), Beacon.topic, qos.LATEST)
        self._heard = Mailbox(node, ros_type(Beacon), Beacon.topic, qos.READ_ALL)
        node.runner.on_onboard = self._on_onboard
        self._cycle, self._state = 1 / settings.control_rate, self._keeper.state
        self._cycled = self._cycled_wall = self._beaconed = -math.inf

    def _make_output(self, kind: str, settings: Settings) -> Any:
        default = "{name}/navigate_to_pose" if kind == "nav2" else "{name}/cmd_vel"
        topic = topic_setting(self._node, "command_topic", default, "A topic, or Nav2's action.")
        about = "Seconds without a command after which a watchdog stops the base, or 0 for none."
        timeout = self._node.setting("command_timeout", 0.0, about)
        least = 2 * min(1 / settings.control_rate, _STALLED)
        if timeout and not least <= timeout < math.inf:
            raise InputError(
                f"The parameter command_timeout must be 0, or at least {least:g}, not {timeout}. "
                + about
            )
        if kind != "nav2":
            return VelocityOutput(self._node, topic, kind, timeout)
        try:
            from field_estimation.ros.hardware.nav2 import Nav2Output
        except ImportError as error:
            raise InputError(f"command_type nav2 needs nav2_msgs ({error}). Install it.") from None
        return Nav2Output(self._node, topic, self._poses, self._controller)

    def _on_onboard(self, message: OnboardMessage) -> None:
        if isinstance(message, Leg):
            self._controller.drive(message)

    def poll(self) -> float:
        """Run a cycle when one is due, when a sample is, and when the fleet's state changes."""
        node, controller = self._node, self._controller
        clock, state = self._keeper.ros_time, self._keeper.state
        on_time = 0 <= clock - self._cycled < self._cycle
        stalled = time.monotonic() - self._cycled_wall > _STALLED
        if not on_time or stalled or state != self._state or node.now >= controller.sampler.due:
            self._cycled, self._cycled_wall, self._state = clock, time.monotonic(), state
            controller.advance(clock, node.now, state)
            for wire in self._heard.take():
                controller.collision_monitor.hear(from_ros(Beacon, wire))
            self._poses.feed(self._speed)
            self._readings.feed()
            self._scans.feed()
            controller.expects_plan = not node.runner.agents[0].has_ended
            command = controller.command(self._output.listening)
            self._output.send(command, clock)
            self._speed = command.speed
            for report in filter(None, (controller.sampler.batch(node.now), controller.measure())):
                node.runner.submit(report)
            if not 0 <= clock - self._beaconed < BEACON_PERIOD and (beacon := controller.beacon()):
                self._beaconed = clock
                self._beacons.publish(to_ros(beacon))
        until_sample = controller.sampler.due - node.now
        sampling = state == Control.RUNNING and until_sample > 0
        return min(self._cycled + self._cycle - clock, until_sample if sampling else math.inf)

    def heartbeat(self) -> None:
        """Look for the hardware's topics, and name all that is wrong."""
        problems = {
            "pose": self._poses.check(),
            "reading": self._readings.check(self._keeper.ros_time),
            "scan": self._scans.check(),
            "commands": self._output.check(),
        }
        self._poses.publish_map_frame()
        for subject, problem in (problems | self._controller.problems()).items():
            self._node.complain(subject, problem, may_settle=subject in problems)

    def close(self) -> None:
        """Stop the base."""
        self._output.close(self._keeper.ros_time)
