from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from field_estimation.network.control import Control, MissionClock
from support import small_mission

STATES = (Control.RUNNING, Control.PAUSED, Control.ABORTED)


def test_mission_time_runs_only_between_start_and_pause():
    clock = MissionClock("a", 7)
    assert not clock.order(Control.PAUSED, 90.0)
    assert clock.now(100.0) == 0
    clock.order(Control.RUNNING, 100.0, date=7.0)
    clock.order(Control.PAUSED, 103.0)
    assert clock.now(150.0) == 3
    clock.order(Control.RUNNING, 200.0)
    assert (clock.now(202.0), clock.now(20.0), clock.control.run) == (5, 5, 7)
    clock.order(Control.ABORTED, 203.0)
    assert not clock.order(Control.RUNNING, 204.0)


def test_a_control_of_another_mission_or_with_nonsense_in_it_is_ignored():
    other, clock = MissionClock("a", 7), MissionClock("b", 7)
    other.order(Control.RUNNING, 1.0)
    for change in ({"checksum": 8}, {"since": float("nan")}, {"state": "dancing"}):
        assert not clock.adopt(replace(other.control, **change))
    assert clock.adopt(other.control)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.sampled_from(STATES))))
def test_nodes_agree_once_they_have_all_heard_each_other(events):
    clocks = [MissionClock(name, 7) for name in "abc"]
    for time, (caller, listener, state) in enumerate(events):
        clocks[caller].order(state, float(time))
        clocks[listener].adopt(clocks[caller].control)
    for control in [clock.control for clock in clocks]:
        for clock in clocks:
            clock.adopt(control)
    assert len({(clock.control.state, clock.time_at(1e3)) for clock in clocks}) == 1
    if any(state == Control.ABORTED for *_, state in events):
        assert clocks[0].control.state == Control.ABORTED


def test_the_checksum_follows_what_agents_act_on_and_nothing_else():
    same = [{}, {"schedule__period": 10}, {"field": None}, {"map__resolution": 0.5}]
    same.append({"area__polygon": [[10, 0], [0, 0], [0, 8], [10, 8]]})
    assert len({small_mission(**change).checksum for change in same}) == 1
    different = [{}, {"seed": 2}, {"robots__max_step": 1.4}, {"strategy__horizon": 2}]
    different.append({"area__polygon": [[10, 0], [0, 0], [0, 8], [10, 8.01]]})
    assert len({small_mission(**change).checksum for change in different}) == len(different)


def test_a_second_start_from_a_node_that_came_late_changes_nothing():
    fleet, late = MissionClock("monitor", 7), MissionClock("robot_3", 7)
    fleet.order(Control.RUNNING, 100.0, date=100.0)
    late.order(Control.RUNNING, 400.0, date=400.0)
    assert not fleet.adopt(late.control)
    assert late.adopt(fleet.control)
    assert fleet.now(410.0) == late.now(410.0) == 310


def test_the_latest_pause_holds_though_its_node_missed_earlier_changes():
    fleet, cut_off = MissionClock("monitor", 7), MissionClock("robot_3", 7)
    fleet.order(Control.RUNNING, 100.0, date=100.0)
    cut_off.adopt(fleet.control)
    fleet.order(Control.PAUSED, 110.0, date=110.0)
    fleet.order(Control.RUNNING, 120.0, date=120.0)
    cut_off.order(Control.PAUSED, 130.0, date=130.0)
    assert not cut_off.adopt(fleet.control)
    assert fleet.adopt(cut_off.control)
