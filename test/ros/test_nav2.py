"""Goals for Nav2, with a client that the test answers. test_hardware.py has a real one."""

import sys
from concurrent.futures import Future
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

from field_estimation.controller.controller import Command, Controller
from field_estimation.controller.frames import Pose
from field_estimation.controller.settings import Settings
from field_estimation.network.control import Control
from field_estimation.network.onboard import Leg
from support import small_mission

pytestmark = pytest.mark.ros
MISSION = small_mission(
    area={"polygon": [[0, 0], [6, 0], [6, 6], [0, 6]], "holes": [[[1, 2], [3, 2], [3, 4], [1, 4]]]},
    schedule={"steps": 5, "period": 30.0},
    robots={"start": [[2.6, 1.8]], "max_step": 1.0, "separation": 0.3},
    stations={"count": 1},
)
SUCCEEDED, CANCELED, ABORTED = 4, 5, 6
A, B = Command(goal=Pose(4, 1, 0)), Command(goal=Pose(5, 1, 0))


class Goal:
    def __init__(self, request):
        self.place = request.pose.pose.position.x, request.pose.pose.position.y
        self.answer, self.result, self.cancelled = Future(), Future(), False

    def accept(self, accepted=True):
        self.accepted = accepted
        self.answer.set_result(self)

    def end(self, status):
        self.result.set_result(SimpleNamespace(status=status))

    def get_result_async(self):
        return self.result

    def cancel_goal_async(self):
        self.cancelled = True


@pytest.fixture
def nav2(monkeypatch):
    """Yield the output, its controller, and the goals that it has sent."""
    from geometry_msgs.msg import PoseStamped

    name, goals = "field_estimation.ros.hardware.nav2", []
    action = SimpleNamespace(Goal=lambda: SimpleNamespace(pose=PoseStamped()))
    monkeypatch.setitem(sys.modules, "nav2_msgs.action", SimpleNamespace(NavigateToPose=action))
    module = import_module(name)
    del sys.modules[name]

    def send(request):
        goals.append(Goal(request))
        return goals[-1].answer

    client = SimpleNamespace(send_goal_async=send, server_is_ready=lambda: True)
    monkeypatch.setattr(module, "ActionClient", lambda *_: client)
    settings = Settings.read(MISSION, lambda name, default, _: default)
    controller = Controller("robot_1", MISSION, settings, steers=False)
    controller.advance(100.0, 31.0, Control.RUNNING)
    controller.locate(Pose(2.6, 1.8, 0), 100.0)
    poses = SimpleNamespace(frame="map", zero=Pose(0, 0, 0))
    output = module.Nav2Output(SimpleNamespace(mission=MISSION), "go", poses, controller)
    return output, controller, goals


def test_a_new_goal_replaces_the_last_with_no_cancel(nav2):
    output, _, goals = nav2
    for command in (A, B):
        output.send(command, 0)
        goals[-1].accept()
    goals[0].end(ABORTED)
    assert [(goal.place, goal.cancelled) for goal in goals] == [((4, 1), False), ((5, 1), False)]
    assert output.check() == ""


@pytest.mark.parametrize("answered", [True, False])
def test_no_goal_is_sent_until_a_cancel_has_taken_effect(nav2, answered):
    output, _, goals = nav2
    output.send(A, 0)
    if answered:
        goals[0].accept()
    output.send(Command(), 0)
    output.send(B, 0)
    if not answered:
        goals[0].accept()
    assert [goal.cancelled for goal in goals] == [True]
    goals[0].end(CANCELED)
    output.send(B, 0)
    assert goals[-1].place == (5, 1)


def test_when_a_goal_is_rejected_the_one_before_is_cancelled(nav2):
    output, _, goals = nav2
    for command in (A, B):
        output.send(command, 0)
        goals[-1].accept(command == A)
    assert goals[0].cancelled
    assert "rejected" in output.check()


def test_a_corner_that_nav2_will_get_no_nearer_to_is_passed_and_the_shortfall_named(nav2):
    output, controller, goals = nav2
    controller.locate(Pose(2.92, 1.84, 0), 100.0)
    route = np.array([[2.92, 1.84], [3.16, 1.84], [3.16, 2.5]])
    everywhere = np.array([[0, 0], [6, 0], [6, 6], [0, 6]], dtype=float)
    controller.drive(Leg(stamp=31, robot="robot_1", route=route, safe_region=everywhere, until=60))
    output.send(controller.command(), 0)
    goals[0].accept()
    goals[0].end(SUCCEEDED)  # at once, by its default tolerance of 0.25 m
    output.send(controller.command(), 0)
    np.testing.assert_allclose([goal.place for goal in goals], route[1:], atol=0.02)
    assert "0.24 m short" in output.check()
