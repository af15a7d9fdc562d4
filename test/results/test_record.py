from collections import Counter
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from field_estimation.local.engine import LocalEngine
from field_estimation.network.messages import FleetMessage, Progress, Sample
from field_estimation.results.record import Record
from support import small_mission


def contents(record):
    return {
        "samples": [(s.step, s.sender, s.t, s.x, s.y, s.value) for s in record.samples],
        "tracks": record.tracks,
        "cells": record.cells,
        "plans": record.plans,
        "tiles": {name: tile.step for name, tile in record.tiles.items()},
        "agreements": {key: vars(each) for key, each in record.estimates.items()},
        "traffic": record.traffic(),
        "rounds": record.rounds(),
        "last_step": record.last_step,
    }


@given(seed=st.integers(0, 2**32))
def test_order_and_repeats_change_nothing(run, seed):
    record, messages = run
    rng = np.random.default_rng(seed)
    again = Record(record.mission, "local")
    for index in rng.permutation([*range(len(messages)), *rng.integers(len(messages), size=99)]):
        again.receive(messages[index])
    np.testing.assert_equal(contents(again), contents(record))


def test_traffic_is_what_was_published():
    messages = []
    record = LocalEngine(small_mission(schedule__steps=2), messages.append).run()
    count, size = Counter(), Counter()
    for message in messages:
        if isinstance(message, FleetMessage) and not isinstance(message, Progress):
            count[message.topic] += 1
            size[message.topic] += message.size
    assert record.traffic() == {topic: (count[topic], size[topic]) for topic in count}


def test_robot_10_comes_after_robot_9(result_of):
    rows = [(step, robot, 1.0, 1.0, 0.0) for step in (2, 1) for robot in (10, 9)]
    samples = result_of(small_mission(robots__count=10), rows).record.samples
    assert [(s.step, s.sender) for s in samples] == [
        (step, name) for step in (1, 2) for name in ("robot_9", "robot_10")
    ]


def test_a_robot_of_another_mission_is_ignored(run):
    record = Record(run[0].mission, "local")
    record.receive(replace(next(m for m in run[1] if isinstance(m, Sample)), sender="robot_99"))
    assert (record.samples, record.last_step) == ([], 0)


def test_rounds_are_the_slowest_robots_plus_the_slowest_stations():
    record = Record(small_mission(), "local")
    nothing = {"stamp": 0.0, "topics": (), "messages": (), "payload_bytes": ()}
    nothing["checksum"] = record.mission.checksum
    for name, rounds in {"robot_1": 3, "robot_2": 2, "station_1": 7, "station_2": 9}.items():
        record.receive(Progress(sender=name, step=1, rounds=rounds, **nothing))
    record.receive(Progress(sender="robot_1", step=2, rounds=1, **nothing))
    assert record.rounds() == {1: 12, 2: 1}
