"""The run folder of a fleet whose sensors stream."""

import json
from dataclasses import replace

import numpy as np
import pytest

from field_estimation import make_map, run
from field_estimation.export.folder import write_results
from field_estimation.geometry.geography import Projection
from field_estimation.local.engine import LocalEngine
from field_estimation.network.messages import Readings, Sample
from field_estimation.report.run.maps import frames_of, overlay_data
from field_estimation.report.style import MOST_READINGS
from field_estimation.results.outcome import describe
from field_estimation.results.record import Record
from field_estimation.results.result import Result
from field_estimation.studies.compare import METRICS, measure
from support import small_mission

MISSION = small_mission(strategy={"name": "random"}, sensor={"rate": 50.0, "delay": 0.5})


@pytest.fixture(scope="module")
def messages():
    heard = []
    LocalEngine(MISSION, heard.append).run()
    return heard


def result_of(messages):
    record = Record(MISSION, "local")
    for message in messages:
        record.receive(message)
    return Result(record)


def test_the_folder_has_every_reading_and_a_sample_a_step(messages, tmp_path):
    result = result_of(messages)
    result.map_data = replace(result.map_data, projection=Projection(0.0, 0.0))
    write_results(result, tmp_path)
    rows = np.genfromtxt(
        tmp_path / "readings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    assert rows.dtype.names == ("robot", "t", "x", "y", "value", "lat", "lon")
    sent = [
        (m.sender, *row) for m in messages if type(m) is Readings for row in m.readings.tolist()
    ]
    assert [row[:5] for row in rows.tolist()] == sorted(sent)
    summary = json.loads((tmp_path / "summary.json").read_text())
    counts = [summary[key] for key in ("readings", "samples", "unread", "warnings")]
    assert counts == [3 * 50 * 50, 15, 0, []]
    assert len((tmp_path / "samples.csv").read_text().splitlines()) == 1 + 15
    assert "from 7,500 readings in 5 steps" in describe(summary, tmp_path)
    page = (tmp_path / "report.html").read_text()
    for words in ("from 7,500 readings", "One reading in 3 is drawn", "for a delay of 0.5 s"):
        assert words in page
    assert measure(MISSION).items() >= {key: summary[key] for key in METRICS}.items()


def test_a_frame_shows_and_uses_only_the_readings_up_to_then(messages):
    def spoiled(message):
        if type(message) is not Readings or message.step <= 3:
            return message
        return replace(message, readings=message.readings + np.array([0, 0, 0, 50]))

    result = result_of(messages)
    (frames, _), (others, _) = frames_of(result), frames_of(result_of(map(spoiled, messages)))
    gaps = [np.abs(a.map.mean - b.map.mean).max() for a, b in zip(frames, others, strict=True)]
    # Earlier maps move a little, as the whole stream says what a bin is worth.
    assert max(gaps[:3]) < 2 < 25 < min(gaps[3:])
    steps = [row[0] for row in overlay_data(result, frames)["readings"]]
    assert len(steps) <= MOST_READINGS
    assert np.bincount(steps)[1:] == pytest.approx([500] * 5, abs=3)


def test_lost_and_slow_readings_are_named(messages):
    def heard(message):
        if type(message) is Readings and message.sender == "robot_2":
            rows = message.readings
            return replace(message, readings=rows[np.round(rows[:, 0] * 50) % 10 == 0])
        lost = type(message) is Readings and message.sender == "robot_1" and message.step in (2, 3)
        return None if lost else message

    lost, slow = result_of(map(heard, messages)).warnings
    assert "robot_1 are missing from 2 steps that it sampled, first step 2" in lost
    assert "robot_2 gave 5 readings a second, where sensor.rate is 50" in slow


def test_with_no_readings_heard_the_samples_are_mapped(messages, tmp_path):
    result = result_of(m for m in messages if type(m) is not Readings)
    write_results(result, tmp_path)
    assert (result.summary["readings"], result.usable, len(result.warnings)) == (0, 15, 3)
    assert make_map(tmp_path, tmp_path / "again").summary["samples"] == 15


def test_readings_before_the_first_sample_are_saved(tmp_path, monkeypatch):
    receive = Record.receive

    def until_a_sample(record, message):
        if isinstance(message, Sample):
            raise KeyboardInterrupt
        return receive(record, message)

    monkeypatch.setattr(Record, "receive", until_a_sample)
    with pytest.raises(KeyboardInterrupt):
        run(MISSION, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"mission.yaml", "readings.csv"}
    assert make_map(tmp_path, tmp_path / "map").summary["readings"] >= 500


def test_a_robot_is_home_though_its_sensor_is_not():
    sensor = {"rate": 1.0, "offset": [1.0, 0.0]}
    mission = small_mission(
        strategy={"name": "random"}, sensor=sensor, robots__return_to_start=True
    )
    assert Result(LocalEngine(mission).run()).warnings == []
