"""Commands as goals to Nav2."""

import math
import time
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient

from field_estimation.controller.controller import Command
from field_estimation.controller.frames import Pose
from field_estimation.ros.convert import to_time
from field_estimation.ros.hardware.inputs import PoseInput
from field_estimation.ros.node import FleetNode

#: Seconds of wall time for which an ending node waits for its goal to end.
_PATIENCE = 3.0


class Nav2Output:
    """Keeps Nav2's goal equal to the controller's, and cancels it when the controller has none.

    Attributes:
        listening: Whether the action has a server.
    """

    def __init__(self, node: FleetNode, action: str, poses: PoseInput) -> None:
        """Send goals in the frame that poses come in."""
        self._node, self._action, self._poses, self.listening = node, action, poses, False
        self._client = ActionClient(node, NavigateToPose, action)
        self._goal: Pose | None = None
        self._handle: Any = None
        #: The number of the goal that is wanted, and how many have not ended.
        self._serial = self._open = 0
        self._failure = ""

    def check(self) -> str:
        """Look for the server, and return what is wrong, or ""."""
        self.listening = self._client.server_is_ready()
        absent = f"Nothing serves the action {self._action}. Start Nav2, or set command_topic."
        return self._failure if self.listening else absent

    def send(self, command: Command, clock: float) -> None:
        """Act on a change of goal."""
        if command.goal == self._goal:
            return
        self._goal, self._serial = command.goal, self._serial + 1
        if self._handle:
            self._handle.cancel_goal_async()
            self._handle = None
        if command.goal:
            goal, request = self._poses.zero.localise(command.goal), NavigateToPose.Goal()
            header, pose = request.pose.header, request.pose.pose
            header.frame_id, header.stamp = self._poses.frame, to_time(clock)
            pose.position.x, pose.position.y = goal.x, goal.y
            half = goal.heading / 2
            pose.orientation.z, pose.orientation.w = math.sin(half), math.cos(half)
            self._open += 1
            answer = self._client.send_goal_async(request)
            answer.add_done_callback(partial(self._on_answer, self._serial))

    def _on_answer(self, serial: int, answer: Any) -> None:
        handle = answer.result()
        if not handle.accepted:
            self._open -= 1
            self._failure = f"{self._action} rejected a goal. See that Nav2 is active."
            return
        self._failure = ""
        handle.get_result_async().add_done_callback(partial(self._on_result, serial))
        if serial == self._serial:
            self._handle = handle
        else:  # the stop came before the answer
            handle.cancel_goal_async()

    def _on_result(self, serial: int, result: Any) -> None:
        self._open -= 1
        if serial == self._serial:
            self._handle = None
            if result.result().status != GoalStatus.STATUS_SUCCEEDED:
                self._failure = f"{self._action} gave up on a goal. Nav2's log says why."

    def close(self, clock: float) -> None:
        """Cancel the goal, and wait until it has ended."""
        self.send(Command(), clock)
        deadline = time.monotonic() + _PATIENCE
        while self._open and time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.05)
