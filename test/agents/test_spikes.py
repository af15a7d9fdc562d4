"""A fleet whose sensor gives spikes."""

import csv

import numpy as np
import pytest
import yaml

from field_estimation import make_map, run
from field_estimation.errors import InputError
from field_estimation.network.messages import Tile
from field_estimation.registry import load_mission
from field_estimation.results.packed_mission import pack_mission, unpack_mission
from fleet import Run
from support import SMALL, small_mission

FAULT = [{"target": "robot_1", "event": "spike", "after_step": 6}]
SMOOTH = {
    "schedule.steps": 14,
    "model": {"space": {"kernel": "matern52", "length": 6.0}, "variance": 2.0},
    "field": {"kind": "random", "noise_variance": 0.001},
    "map.resolution": 0.5,
    "objective.kind": "maximum",
}
SENSORS = pytest.mark.parametrize("sensor", [{}, {"rate": 2}], ids=["at rest", "streaming"])


def fly(sensor, **more):
    return Run(load_mission(SMALL, SMOOTH | {"sensor": sensor, "faults": FAULT} | more))


def highest_on_a_tile(flown):
    return max(tile.mean.max() for tile in flown.said(Tile) if tile.step > 6)


@SENSORS
def test_spikes_reach_neither_the_stations_nor_the_answer(sensor):
    screened, kept = fly(sensor), fly(sensor | {"outliers": "keep"})
    result = screened.result
    source, truth = result.map_data.source, result.final.truth
    wild = np.abs(source.values - result.field(source.points, source.times)) > np.ptp(truth)
    assert wild.any()
    assert [each.line for each in result.map_data.rejected] == source.lines[wild].tolist()
    assert result.summary["objective"]["value"] == pytest.approx(truth.max(), abs=0.3)
    assert highest_on_a_tile(screened) < truth.max() + 0.5
    assert result.final.rmse < kept.result.final.rmse / 2
    assert any("sensor.outliers=reject" in each for each in kept.result.warnings)
    live = [max(tile.noise_variance for tile in each.said(Tile)[-2:]) for each in (screened, kept)]
    assert live[0] < live[1] / 10


def test_the_fault_spares_other_robots_and_ends_at_resume():
    faults = [{**FAULT[0], "after_step": 1}, {**FAULT[0], "event": "resume", "after_step": 3}]
    clean, spiked = (
        Run(small_mission(strategy={"name": "lawnmower"}, sensor={"rate": 20}, faults=each))
        for each in ([], faults)
    )
    assert np.array_equal(clean.record.readings["robot_2"], spiked.record.readings["robot_2"])
    before, after = (each.record.readings["robot_1"] for each in (clean, spiked))
    times = before[before[:, 3] != after[:, 3], 0]
    assert times[0] == pytest.approx(10.05)
    assert 3 < len(times) < 30
    assert times[-1] < 40


def test_a_station_cannot_spike():
    with pytest.raises(InputError, match="station_1 cannot spike"):
        small_mission(faults=[{**FAULT[0], "target": "station_1"}])


def test_the_run_folder_has_every_reading_and_maps_as_the_run_did(tmp_path):
    overrides = SMOOTH | {"sensor.rate": 2, "faults": FAULT}
    flown = run(load_mission(SMALL, overrides), tmp_path / "run")
    lines = (flown.folder / "readings.csv").read_text().splitlines()
    with (flown.folder / "rejected.csv").open() as file:
        rejected = list(csv.DictReader(file))
    assert len(lines) - 1 - len(rejected) == flown.summary["readings_used"]
    for row in rejected:
        assert float(lines[int(row["line"]) - 1].split(",")[4]) == pytest.approx(
            float(row["value"])
        )
    again = make_map(flown.folder, tmp_path / "map")
    assert again.summary["mean_variance"] == pytest.approx(flown.summary["mean_variance"], rel=1e-3)


def test_a_bag_that_does_not_say_is_not_screened_and_keeps_its_checksum():
    mission = load_mission(SMALL, SMOOTH)
    packed = pack_mission(mission, "ros")
    assert load_mission(unpack_mission(packed, "bag")[0]).sensor.screened
    content = yaml.safe_load(packed)
    del content["mission"]["sensor"]
    stored = load_mission(unpack_mission(yaml.safe_dump(content), "bag")[0])
    assert (stored.sensor.screened, stored.checksum) == (False, mission.checksum)
