"""Every kind of message comes through DDS's own serialisation unchanged."""

import re
from dataclasses import fields
from typing import get_args, get_origin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.geometry import Array
from field_estimation.network import messages
from field_estimation.network.beacon import Beacon
from field_estimation.network.control import Control
from field_estimation.network.messages import FleetMessage
from field_estimation.network.onboard import Goal, Odometry, Reading, ReadingBatch, Velocity
from field_estimation.registry import NAMES, find_strategy
from field_estimation.simulation.lockstep import Status
from field_estimation.simulation.radio import Whereabouts
from support import ROOT

for strategy in NAMES:  # some bring messages of their own
    find_strategy(strategy)
OURS = [*FleetMessage.__subclasses__(), Beacon, Control, Reading, ReadingBatch, Status, Whereabouts]
OURS = [kind for kind in OURS if kind.__module__.startswith("field_estimation.")]


def example(annotation, rng):
    if annotation == Array:
        return rng.normal(size=5)
    if get_origin(annotation) is tuple:
        return tuple(example(get_args(annotation)[0], rng) for _ in range(3))
    if get_origin(annotation):
        return rng.normal(size=(4, get_args(annotation)[1]))
    return {str: "robot_1", int: int(rng.integers(1000)), float: rng.normal(), bool: True}[
        annotation
    ]


@pytest.mark.ros
@pytest.mark.parametrize("kind", [*OURS, Odometry, Velocity, Goal])
def test_a_message_survives_the_wire(kind):
    from rclpy.serialization import deserialize_message, serialize_message

    from field_estimation.ros.convert import from_ros, ros_type, to_ros

    rng = np.random.default_rng(1)
    content = {field.name: example(field.type, rng) for field in fields(kind)} | {"stamp": 12.5}
    wire = deserialize_message(serialize_message(to_ros(kind(**content))), ros_type(kind))
    back = from_ros(kind, wire, now=12.5, robot="robot_1")
    for name, value in content.items():
        if name == "heading":
            assert back.heading == pytest.approx(value, abs=1e-14)
        else:
            np.testing.assert_array_equal(getattr(back, name), value, strict=True)


@pytest.mark.ros
@given(st.floats(0, 1e6))
def test_an_instant_survives_a_stamp(time):
    from field_estimation.ros.convert import to_seconds, to_time

    assert to_seconds(to_time(messages.instant(time))) == messages.instant(time)


def test_each_definition_has_its_twins_fields_with_a_comment_and_a_unit():
    assert {path.stem for path in ROOT.glob("msg/*.msg")} == {kind.__name__ for kind in OURS}
    for kind in OURS:
        text = (ROOT / "msg" / f"{kind.__name__}.msg").read_text()
        lines = [line for line in text.splitlines() if line and not line.startswith("#")]
        names = {field.name for field in fields(kind)} - {"stamp", "robot"}
        assert {line.split()[1] for line in lines} == names | {"header"}
        assert all(" # " in line for line in lines)
        assert all(re.search(r"# .*\[.+\]", line) for line in lines if line.startswith("float"))
