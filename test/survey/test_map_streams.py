"""`map` on what a streaming fleet left behind."""

import shutil

import numpy as np
import pytest

from field_estimation import InputError, make_map, run
from field_estimation.formats.journal import Journal
from field_estimation.results.recorded import read_recorded
from support import small_mission

pytestmark = pytest.mark.usefixtures("no_figure")

SENSOR = {"rate": 2.0, "delay": 1.0, "time_constant": 2.0, "offset": [0.2, 0.1]}
BLIND = [
    {"target": "robot_2", "event": "blind", "after_step": 1},
    {"target": "robot_2", "event": "resume", "after_step": 3},
]


def numbers(done):
    return np.loadtxt(done.folder / "map.csv", delimiter=",", skiprows=1)


def assert_same_map(one, other):
    np.testing.assert_allclose(numbers(one), numbers(other), rtol=0, atol=1e-9)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    mission = small_mission(strategy={"name": "random"}, sensor=SENSOR, faults=BLIND)
    return run(mission, tmp_path_factory.mktemp("live"), record=True)


@pytest.fixture
def logs(live, tmp_path):
    """Each robot's log, and the monitor's copy of their first halves."""
    record, folder = read_recorded(live.folder / "bag")[0], tmp_path / "logs" / "0123abcd-1.000"
    monitor = Journal(folder / "monitor.csv", record.mission.origin)
    for robot, rows in record.readings.items():
        own = Journal(folder / f"{robot}.csv", record.mission.origin)
        own.add_readings(robot, rows)
        monitor.add_readings(robot, rows[:50])
        for sample in (each for each in record.samples if each.sender == robot):
            own.add(sample)
            monitor.add(sample)
    return folder


def test_a_bag_gives_the_run_folder(live, tmp_path):
    again = make_map(live.folder / "bag", tmp_path)
    for name in ("map.csv", "readings.csv", "samples.csv", "summary.json"):
        assert (again.folder / name).read_bytes() == (live.folder / name).read_bytes()


def test_a_run_folder_gives_the_map_and_the_readings(live, tmp_path):
    again = make_map(live.folder, tmp_path)
    assert_same_map(again, live)
    assert (tmp_path / "readings.csv").read_text() == (live.folder / "readings.csv").read_text()
    samples = (live.folder / "samples.csv").read_text().splitlines()
    read = [line for line in samples if not line.endswith("nan")]
    assert (tmp_path / "samples.csv").read_text().splitlines() == read
    assert again.summary["readings"] == 300
    assert again.summary["skipped"] == {"no reading": 300 - live.summary["readings_used"]}


def test_logs_give_the_map_with_no_reading_twice(live, logs, tmp_path):
    again = make_map(logs.parent, tmp_path / "out", mission=live.folder)
    assert_same_map(again, live)
    assert (again.summary["readings"], again.summary["skipped"]["repeated"]) == (300, 150)


def test_logs_say_what_they_lack(logs, tmp_path):
    for name in ("monitor", "robot_3"):
        (logs / f"{name}-readings.csv").unlink()
    summary = make_map(logs, tmp_path / "out").summary
    assert summary["readings"] == 200
    for words in ("samples of robot_3 but no readings", "taken to have no lag"):
        assert any(words in warning for warning in summary["warnings"])


def test_logs_are_not_mixed_with_tables_that_another_sensor_wrote(logs, tmp_path):
    (logs / "probe.csv").write_text("t,x,y,value\n1,2,3,4\n")
    with pytest.raises(InputError, match=r"beside other tables, such as .*probe.csv"):
        make_map(logs, tmp_path / "out")


def test_readings_with_columns_moved_and_added_are_still_ours(live, tmp_path):
    lines = (live.folder / "readings.csv").read_text().splitlines()
    moved = (",".join([*line.split(",")[::-1], "remark\n"]) for line in lines)
    (tmp_path / "readings.csv").write_text("".join(moved))
    assert_same_map(make_map(tmp_path, tmp_path / "out", mission=live.folder), live)


def test_a_bare_table_gives_the_map_with_the_mission(live, tmp_path):
    table = shutil.copy(live.folder / "readings.csv", tmp_path)
    assert_same_map(make_map(table, tmp_path / "a", mission=live.folder), live)
    asked = make_map(table, tmp_path / "b", overrides={"sensor": SENSOR})
    assert any("offset was not applied" in warning for warning in asked.summary["warnings"])
    assert_same_map(make_map(live.folder / "readings.csv", tmp_path / "c"), asked)
    assert_same_map(make_map(asked.folder, tmp_path / "d"), asked)


def test_a_bag_and_a_folder_are_redone_alike_with_another_sensor(live, tmp_path):
    other = {"sensor.delay": 0, "sensor.offset": [0.2, 0.4]}
    bag = make_map(live.folder / "bag", tmp_path / "a", overrides=other)
    assert_same_map(bag, make_map(live.folder, tmp_path / "b", overrides=other))
    assert_same_map(bag, make_map(bag.folder, tmp_path / "c"))
    before, after = (
        np.loadtxt(each.folder / "readings.csv", delimiter=",", skiprows=1, usecols=(2, 3))
        for each in (live, bag)
    )
    np.testing.assert_allclose(np.hypot(*(after - before).T), 0.3)


def test_samples_taken_at_rest_are_not_corrected(tmp_path):
    sensor = {"delay": 0.5, "offset": [0.2, 0.1]}
    live = run(small_mission(strategy={"name": "random"}, sensor=sensor), tmp_path / "live")
    assert_same_map(make_map(live.folder, tmp_path / "a"), live)
    asked = make_map(live.folder, tmp_path / "b", overrides={"sensor.delay": 3})
    assert_same_map(asked, live)
    assert any("no bearing" in warning for warning in asked.summary["warnings"])


def test_readings_are_never_written_over(live):
    with pytest.raises(InputError, match="write over its own input"):
        make_map(live.folder / "readings.csv", live.folder, overwrite=True)
