import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.network.onboard import Goal, Velocity
from field_estimation.simulation.vehicles import Vehicle, Vehicles
from support import small_mission


@given(st.floats(-2, 2), st.floats(0.01, 3), st.sampled_from([-1, 1]), st.integers(1, 9))
def test_a_unicycle_drives_an_exact_arc_in_any_number_of_pieces(speed, rate, side, pieces):
    rate *= side
    vehicle = Vehicle(1.0, 2.0, 0.7, speed, rate)
    for piece in range(pieces):
        vehicle.move(5 * piece / pieces, 5 * (piece + 1) / pieces)
    end, radius = 0.7 + 5 * rate, speed / rate
    assert vehicle.x == pytest.approx(1 + radius * (math.sin(end) - math.sin(0.7)), abs=1e-9)
    assert vehicle.y == pytest.approx(2 - radius * (math.cos(end) - math.cos(0.7)), abs=1e-9)
    assert math.remainder(vehicle.heading - end, math.tau) == pytest.approx(0, abs=1e-9)
    assert abs(vehicle.heading) <= math.pi


@pytest.mark.parametrize("rate", [0.0, 1e-300, 1e-14])
def test_a_unicycle_that_hardly_turns_drives_straight(rate):
    vehicle = Vehicle(0.0, 0.0, math.atan2(3, 4), 2.5, rate)
    vehicle.move(1.0, 3.0)
    assert (vehicle.x, vehicle.y) == pytest.approx((4, 3))


@pytest.fixture
def vehicles():
    limits = {"robots__max_speed": 0.5, "robots__max_turn_rate": 1.0}
    return Vehicles(small_mission(robots__start=[[1, 1], [5, 5]], **limits))


def test_a_goal_is_reached_in_a_straight_line_exactly_at_the_next_step(vehicles):
    vehicles.advance(2.0)
    vehicles.command(Goal(stamp=2.0, robot="robot_1", x=1.8, y=0.3))
    assert vehicles.advance(6.0) == []
    base = vehicles.by_name["robot_1"]
    assert (base.x, base.y) == pytest.approx((1.4, 0.65))
    for time in (10.0, 20.0):
        assert vehicles.wake == time
        assert [(pose.x, pose.y) for pose in vehicles.advance(time)] == [(1.8, 0.3), (5, 5)]


@pytest.mark.parametrize(
    ("asked", "obeyed"),
    [((0.2, -0.3), (0.2, -0.3)), ((-9, 9), (-0.5, 1)), ((math.nan, math.inf), (0, 0))],
)
def test_commands_are_held_to_the_limits(vehicles, asked, obeyed):
    vehicles.command(Velocity(stamp=0.0, robot="robot_1", speed=asked[0], turn_rate=asked[1]))
    base = vehicles.by_name["robot_1"]
    assert (base.speed, base.turn_rate) == obeyed


def test_a_driving_base_reports_each_tick_and_a_parked_one_each_step(vehicles):
    vehicles.command(Velocity(stamp=0.0, robot="robot_1", speed=0.1, turn_rate=0.0))
    poses = [pose for _ in range(25) for pose in vehicles.advance(vehicles.wake)]
    driven = [pose for pose in poses if pose.robot == "robot_1"]
    assert [pose.stamp for pose in driven] == pytest.approx([0.4 * i for i in range(1, 26)])
    assert math.dist((driven[-1].x, driven[-1].y), (1, 1)) == pytest.approx(1.0)
    assert [pose.stamp for pose in poses if pose.robot == "robot_2"] == [10.0]
