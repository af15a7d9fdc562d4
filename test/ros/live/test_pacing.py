"""When a simulator that waits for its fleet may go on."""

import math

from field_estimation.ros.live.pacing import LOSS, SILENCE, START, Pace
from field_estimation.simulation.lockstep import Status


def report(node, wake=1.5, sent=0, received=0, waiting_for="the next tick"):
    return Status(
        stamp=0.0,
        node=node,
        waiting_for=waiting_for,
        wake=wake,
        published_topics=("plan",),
        published=(sent,),
        subscribed_topics=("plan",),
        received=(received,),
    )


def caught_up():
    pace = Pace(["a", "b"], wall=0.0)
    for name in ("a", "b", "a stranger"):
        pace.note(report(name), wall=0.0)
    return pace


def test_it_waits_for_every_node_to_start_but_not_for_ever():
    pace = Pace(["a", "b"], wall=0.0)
    pace.note(report("a"), wall=START - 1)
    assert pace.holdup(1.0, START - 1) == "b to start"
    assert pace.holdup(1.0, START) == ""


def test_each_tick_needs_an_answer_from_every_node():
    pace = caught_up()
    assert pace.holdup(1.0, 0.0) == ""
    pace.note(report("a", wake=2.5), 0.0)
    assert pace.holdup(2.0, 0.0) == "b to act"
    pace.note(report("b", wake=2.5), 0.0)
    assert pace.holdup(2.0, 0.0) == ""


def test_a_solve_may_take_any_time_while_its_node_is_heard():
    pace = caught_up()
    for wall in range(1000):
        pace.note(report("b", wake=-math.inf), wall)
        assert pace.holdup(1.0, wall + 0.9) == "b to act"


def test_time_stands_while_a_message_is_on_its_way():
    pace = caught_up()
    pace.note(report("a", sent=1, received=1), 0.0)
    assert pace.holdup(1.0, 0.0) == "b to read plan"
    pace.note(report("b", received=1), 0.0)
    assert pace.holdup(1.0, 0.0) == ""


def test_a_lost_message_is_waited_for_once():
    pace = caught_up()
    pace.note(report("a", sent=1, received=1), 0.0)
    assert pace.holdup(1.0, 0.0) == "b to read plan"
    assert pace.holdup(1.0, LOSS) == ""
    pace.note(report("a", sent=2, received=2), LOSS)
    assert pace.holdup(1.0, LOSS) == "b to read plan"
    pace.note(report("b", received=1), LOSS)
    assert pace.holdup(1.0, LOSS) == ""


def test_it_goes_on_without_a_node_that_has_left_or_died_until_that_is_back():
    pace = caught_up()
    pace.note(report("a", waiting_for=""), 1.0)
    assert pace.holdup(2.0, 1.0) == "b to act"
    assert pace.holdup(2.0, SILENCE) == ""
    pace.note(report("b"), SILENCE)
    assert pace.holdup(2.0, SILENCE) == "b to act"
