import resource
import signal
from dataclasses import replace

import numpy as np
import pytest

from field_estimation import load_mission
from field_estimation.cli.main import main
from field_estimation.formats.journal import Journal
from field_estimation.network.messages import Sample

ORIGIN = np.array([470121.0, 5118838.0])


def sample(step, value=0.1):
    return Sample(stamp=step, sender="robot_2", step=step, t=step, x=0.5, y=0.25, value=value)


def test_samples_and_the_checkpoint_come_back_and_a_torn_row_is_cut_off(tmp_path):
    journal = Journal(tmp_path / "run" / "robot_2.csv", ORIGIN)
    assert (journal.samples(), journal.checkpoint()) == ([], None)
    journal.add(sample(1, 1 / 3))
    journal.note({"epoch": 1})
    with journal.path.open("a") as file:
        file.write("2,robot_2,2.0,470121.5,5118838.25,12")
    again = Journal(journal.path, ORIGIN)
    assert [(s.step, s.x, s.y, s.value) for s in again.samples()] == [(1, 0.5, 0.25, 1 / 3)]
    again.add(sample(3, np.nan))
    assert ([s.step for s in again.samples()], again.checkpoint()) == ([1, 3], {"epoch": 1})
    assert journal.path.read_text().splitlines()[1].startswith("1,robot_2,1.0,470121.5,5118838.25,")


def test_a_write_that_runs_out_of_room_leaves_no_part_of_its_row(tmp_path):
    journal = Journal(tmp_path / "robot_2.csv", ORIGIN)
    journal.add(sample(1))
    before, limits = journal.path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 10, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            journal.add(sample(2))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert journal.path.read_bytes() == before


def test_a_geographic_fleets_log_folder_is_mapped_with_its_mission(tmp_path):
    mission = load_mission("pond")
    journal = Journal(
        tmp_path / "logs/0badf00d-1.5/robot_2.csv", mission.origin, mission.projection
    )
    places = mission.grid.points[:: len(mission.grid.points) // 12].tolist()
    for step, (x, y) in enumerate(places, 1):
        journal.add(replace(sample(step, x + y**2), x=x, y=y))
    assert [[s.x, s.y] for s in journal.samples()] == places
    command = ["map", str(tmp_path / "logs"), "--mission", "pond", "--out", str(tmp_path / "map")]
    assert main(command) == 0
    rows = np.genfromtxt(tmp_path / "map/samples.csv", delimiter=",", names=True)
    mapped = mission.projection.to_local(rows["lat"], rows["lon"])
    np.testing.assert_allclose(mapped, places, atol=1e-3)


def test_readings_come_back_exactly_and_a_torn_row_is_cut_off(tmp_path):
    journal = Journal(tmp_path / "robot_1.csv", np.zeros(2))
    rows = np.array([[0.1, 1 / 3, 2.0, np.nan], [0.2, 0.5, 2.0, -1e-7]])
    journal.add_readings("robot_1", rows[:1])
    with (tmp_path / "robot_1-readings.csv").open("a") as file:
        file.write("robot_1,0.15,0.4,2.0,12")
    np.testing.assert_array_equal(journal.readings()["robot_1"], rows[:1])
    journal.add_readings("robot_1", rows[1:])
    np.testing.assert_array_equal(journal.readings()["robot_1"], rows)
    assert journal.samples() == []
