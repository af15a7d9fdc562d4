"""The simulated radio and faults, seen from an agent behind them."""

import numpy as np
import pytest

from field_estimation.agents.robot import Robot
from field_estimation.errors import RunError
from field_estimation.local.engine import LocalEngine
from field_estimation.network.agent import NEVER, Agent
from field_estimation.network.messages import Sample
from field_estimation.network.onboard import Reading, Velocity
from field_estimation.simulation.simulated_agent import SimulatedAgent
from fleet import Run
from support import small_mission


class Listener(Agent):
    says = (Sample,)

    def __init__(self):
        super().__init__("robot_1")
        self.heard = []

    def run(self):
        yield from self.sleep(1e6, "the end")

    def receive(self, message):
        self.heard.append((self.now, message))


def sample(stamp, step=1, sender="robot_2", recipients=()):
    place = {"t": stamp, "x": 0.0, "y": 0.0, "value": 0.0}
    return Sample(stamp=stamp, sender=sender, recipients=recipients, step=step, **place)


def heard(messages, **overrides):
    """Return when each message that gets through arrives, with the message."""
    member = SimulatedAgent(Listener(), small_mission(**overrides))
    for message in messages:
        while member.wake < message.stamp:
            member.advance(member.wake)
        member.deliver(message, message.stamp)
    while member.wake < NEVER:
        member.advance(member.wake)
    return member.agent.heard


def test_the_radio_delays_fleet_messages_but_not_a_robots_own_sensor():
    radioed, onboard = sample(1.0), Reading(stamp=1.1, robot="robot_1", value=0.0)
    assert heard([radioed, onboard], radio__delay=0.25) == [(1.1, onboard), (1.25, radioed)]


def test_an_agent_hears_only_what_others_meant_for_it():
    wanted = [sample(1.0), sample(1.0, recipients=("robot_3", "robot_1"))]
    unwanted = [sample(1.0, recipients=("robot_3",)), sample(1.0, sender="robot_1")]
    assert heard(unwanted + wanted) == [(1.0, message) for message in wanted]


def test_loss_adds_a_geometric_number_of_retries():
    radio = {"loss": 0.3, "delay": 0.02}
    arrivals = heard([sample(10.0 * step, step) for step in range(2000)], radio=radio)
    delays = np.array([time - message.stamp for time, message in arrivals])
    retries = (delays - 0.02) / 0.05
    np.testing.assert_allclose(retries, retries.round(), atol=1e-6)
    shares = np.bincount(retries.round().astype(int))[:3] / 2000
    np.testing.assert_allclose(shares, [0.7, 0.21, 0.063], atol=0.03)
    assert np.mean(delays > small_mission(radio=radio).radio.patience) < 1e-3


def test_a_lossy_link_loses_nothing_keeps_its_order_and_follows_the_seed():
    messages = [sample(step / 100, step) for step in range(100)]
    first, again, other = (heard(messages, radio__loss=0.5, seed=seed) for seed in (1, 1, 2))
    assert [message for _, message in first] == messages
    assert first == again != other


def faults(*steps, target="robot_1"):
    return [
        {"target": target, "event": ("stop", "resume")[index % 2], "after_step": step}
        for index, step in enumerate(steps)
    ]


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        (faults(2), [1]),
        (faults(2, 3), [1, 4, 5]),
        (faults(0, 1, 4), [2, 3]),
        (faults(2, target="robot_3"), [1, 2, 3, 4, 5]),
    ],
)
def test_a_stopped_robot_hears_nothing_until_it_resumes(listed, expected):
    arrivals = heard([sample(10.0 * step + 0.1, step) for step in range(1, 6)], faults=listed)
    assert [message.step for _, message in arrivals] == expected


def test_a_stopped_robot_sends_its_last_sample_and_then_nothing():
    member, escaped = SimulatedAgent(Listener(), small_mission(faults=faults(2, 3))), []
    for time in (10.0, 20.0, 20.5, 30.0, 40.0):
        member.agent.publish(sample(time, sender="robot_1"))
        escaped += [message.stamp for message in member.advance(time)]
    assert escaped == [10.0, 20.0, 40.0]


def test_a_unicycle_that_is_stopped_on_its_way_brakes():
    mission = small_mission(strategy__name="random", robots__motion="unicycle", faults=faults(2.4))
    run = Run(mission)
    commands = [c for c in run.said(Velocity) if c.robot == "robot_1"]
    last = max(index for index, command in enumerate(commands) if command.speed)
    assert [command.stamp for command in commands[last : last + 2]] == [24.0, 24.4]


def test_a_message_that_says_lacks_is_refused_on_the_local_engine_too(monkeypatch):
    monkeypatch.setattr(Robot, "says", tuple(kind for kind in Robot.says if kind is not Sample))
    with pytest.raises(RunError, match="robot_1 sent Sample"):
        LocalEngine(small_mission(strategy={"name": "static"})).run()
