from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from chaos import OPTIONS
from field_estimation.local.engine import LocalEngine
from field_estimation.network.messages import FleetMessage, Sample, Voronoi
from field_estimation.registry import make_agent
from field_estimation.results.record import Record
from field_estimation.simulation import garbage
from fleet import Run
from support import small_mission

TALKING = ["adaptive", "gradient", "trajectories", "kdice"]


def fly(strategy, **overrides):
    options = {"name": strategy, **OPTIONS.get(strategy, {})}
    engine = LocalEngine(small_mission(strategy=options, schedule__steps=6, **overrides))
    samples = [(s.x, s.y, s.value) for s in engine.run().samples]
    dropped = [member.agent.dropped for member in engine.members.values()]
    return samples, sum(dropped, engine.record.dropped)


@pytest.mark.parametrize("strategy", TALKING)
def test_bad_copies_are_counted_and_change_nothing(strategy, monkeypatch):
    clean, dropped = fly(strategy)
    assert dropped == Counter()
    monkeypatch.setattr(garbage, "DAMAGES", [d for d in garbage.DAMAGES if d != "long"])
    samples, dropped = fly(strategy, radio__garbage=0.5)
    assert samples == clean
    reasons = {"repeated", "from an old step", "from another mission", "not finite", "too large"}
    assert dropped.keys() == reasons


@pytest.mark.parametrize(
    "strategy", [{"name": name, **OPTIONS.get(name, {})} for name in TALKING], ids=TALKING
)
def test_arrays_of_the_wrong_length_crash_nothing(strategy, monkeypatch):
    monkeypatch.setattr(garbage, "DAMAGES", ("long",))
    for change in ({}, {"broadcast": False}) if "broadcast" in strategy else ({},):
        run = Run(small_mission(strategy=strategy | change, radio__garbage=0.1))
        run.assert_within_limits()
        assert len(run.record.samples) == 15
        assert all(np.isfinite(held.variance_scale) for held in run.record.estimates.values())


def test_no_bad_message_reaches_the_map():
    run, rng = Run(small_mission(faults=[])), np.random.default_rng(0)
    record = Record(run.mission, "local")
    for message in run.said(FleetMessage):
        for damage in ("foreign", "infinite", "long", "huge"):
            record.receive(garbage.spoil(message, damage, rng))
        record.receive(replace(message, sender="robot_99"))
        record.receive(message)
    assert [vars(s) for s in record.samples] == [vars(s) for s in run.record.samples]
    np.testing.assert_equal(record.tracks, run.record.tracks)
    assert record.dropped["from a stranger"] > 0


def test_what_is_late_or_from_a_step_to_come_is_not_kept():
    mission = small_mission(schedule__steps=50)
    station = make_agent("station_1", mission)
    who = {"stamp": 10.0, "sender": "robot_1", "checksum": mission.checksum, "x": 1.0, "y": 1.0}
    station.advance(10.0)
    station.advance(10.6)
    station.receive(Voronoi(step=1, round=Voronoi.POSITION, **who))
    station.receive(Sample(step=40, t=400.0, value=0.0, **who))
    assert station.dropped == {"late": 1, "from a step to come": 1}
