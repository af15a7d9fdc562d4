"""Commands as goals to Nav2."""

import math
import time
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient

from field_estimation.controller.controller import Command, Controller
from field_estimation.controller.frames import Pose
from field_estimation.ros.convert import to_time
from field_estimation.ros.hardware.inputs import PoseInput
from field_estimation.ros.node import FleetNode

#: Seconds of wall time for which it waits for a cancelled goal to end.
_PATIENCE = 3.0
#: To end further from a goal than this share of max_step, and than half the way, is a fault.
_SHORT = 0.1


class Nav2Output:
    """Keeps Nav2's goal equal to the controller's, and cancels it when the controller has none.

    A new goal replaces the last with no cancel, and none is sent until a cancel has taken effect:
    on a cancel Nav2 also aborts the goal that waits behind it.

    Attributes:
        listening: Whether the action has a server.
    """

    def __init__(
        self, node: FleetNode, action: str, poses: PoseInput, controller: Controller
    ) -> None:
        """Send goals in the frame that poses come in."""
        self._node, self._action, self._poses, self.listening = node, action, poses, False
        self._controller, self._client = controller, ActionClient(node, NavigateToPose, action)
        self._goal: Pose | None = None
        #: The goals that have not ended, by number. The handle is None until Nav2 has answered.
        self._open: dict[int, Any] = {}
        #: The number of the goal that is wanted, and of the last that is to be cancelled.
        self._serial = self._cancelled = 0
        self._cancelled_at = -math.inf
        #: How far the robot was from the goal when that was sent.
        self._distance = 0.0
        self._failure = self._shortfall = ""

    def check(self) -> str:
        """Look for the server, and return what is wrong, or ""."""
        self.listening = self._client.server_is_ready()
        absent = f"Nothing serves the action {self._action}. Start Nav2, or set command_topic."
        return self._failure or self._shortfall if self.listening else absent

    def send(self, command: Command, clock: float) -> None:
        """Act on a change of goal."""
        if command.goal == self._goal:
            return
        if not command.goal:
            self._goal = None
            self._cancel()
            return
        if cancelling := [serial for serial in self._open if serial <= self._cancelled]:
            if time.monotonic() < self._cancelled_at + _PATIENCE:
                return
            for serial in cancelling:  # a Nav2 that was restarted will never answer
                del self._open[serial]
        self._goal, self._serial = command.goal, self._serial + 1
        self._distance = self._distance_to(command.goal)
        goal, request = self._poses.zero.localise(command.goal), NavigateToPose.Goal()
        header, pose = request.pose.header, request.pose.pose
        header.frame_id, header.stamp = self._poses.frame, to_time(clock)
        pose.position.x, pose.position.y = goal.x, goal.y
        half = goal.heading / 2
        pose.orientation.z, pose.orientation.w = math.sin(half), math.cos(half)
        self._open[self._serial] = None
        answer = self._client.send_goal_async(request)
        answer.add_done_callback(partial(self._on_answer, self._serial))

    def _distance_to(self, goal: Pose) -> float:
        pose = self._controller.pose
        return math.dist(pose.position, goal.position) if pose else 0.0

    def _cancel(self) -> None:
        self._cancelled, self._cancelled_at = self._serial, time.monotonic()
        for handle in filter(None, list(self._open.values())):
            handle.cancel_goal_async()

    def _on_answer(self, serial: int, answer: Any) -> None:
        handle = answer.result()
        if not handle.accepted:
            self._open.pop(serial, None)
            self._failure = f"{self._action} rejected a goal. See that Nav2 is active."
            if serial == self._serial:  # or else it would drive on to the goal before
                self._cancel()
            return
        self._failure, self._open[serial] = "", handle
        handle.get_result_async().add_done_callback(partial(self._on_result, serial))
        if serial <= self._cancelled:  # the stop came before the answer
            handle.cancel_goal_async()

    def _on_result(self, serial: int, result: Any) -> None:
        self._open.pop(serial, None)
        if serial != self._serial or not self._goal:
            return
        if result.result().status != GoalStatus.STATUS_SUCCEEDED:
            self._failure = f"{self._action} gave up on a goal. Nav2's log says why."
            return
        left, step = self._distance_to(self._goal), self._node.mission.robots.max_step
        self._controller.reach(self._goal)
        self._shortfall = (
            f"Nav2 ended {left:.2f} m short of a goal that was {self._distance:.2f} m away. Lower "
            f"its xy_goal_tolerance to {_SHORT * step:.2g} m or less."
        ) * (left > max(_SHORT * step, self._distance / 2))

    def close(self, clock: float) -> None:
        """Cancel the goal, and wait until it has ended."""
        self.send(Command(), clock)
        deadline = time.monotonic() + _PATIENCE
        while self._open and time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.05)
