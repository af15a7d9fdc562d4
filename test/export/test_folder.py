import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from field_estimation.errors import InputError, RunError
from field_estimation.export.folder import RESULTS, claim_folder, write_results
from field_estimation.formats.strict_json import strict_json
from field_estimation.geometry.geography import Projection
from field_estimation.local.engine import LocalEngine
from field_estimation.registry import load_mission
from field_estimation.results.result import Result
from support import small_mission

UTM = np.array([470121.0, 5118838.0])


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = claim_folder(result.mission, tmp_path_factory.mktemp("run"))
    write_results(result, folder)
    return folder


def table(path):
    with path.open(newline="") as file:
        names, *rows = csv.reader(file)
    return ",".join(names), rows


def taken(record):
    return [(s.step, s.sender, s.t, s.x, s.y, s.value) for s in record.samples]


def test_the_folder_holds_the_results_and_nothing_else(folder):
    asked_for = {"readings.csv", "level.geojson", "rejected.csv"}
    assert {path.name for path in folder.iterdir()} == {*RESULTS, "mission.yaml"} - asked_for


def test_tables_have_their_columns_and_every_digit(folder, result):
    names, rows = table(folder / "samples.csv")
    assert names == "step,robot,t,x,y,value"
    assert [(int(k), name, *map(float, rest)) for k, name, *rest in rows] == taken(result.record)

    names, rows = table(folder / "map.csv")
    final = result.final
    assert names == "x,y,mean,variance"
    expected = np.column_stack([final.grid.points, final.map.mean, final.map.variance])
    np.testing.assert_array_equal(np.array(rows, dtype=float), expected)

    names, rows = table(folder / "tracks.csv")
    assert names == "robot,t,x,y"
    for name, poses in result.record.tracks.items():
        assert len(poses) > 0
        assert [list(map(float, row[1:])) for row in rows if row[0] == name] == poses.tolist()


def test_the_summary_is_strict_json_with_its_keys(folder, result):
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary == result.summary
    assert summary.keys() >= {
        *("format", "strategy", "engine", "samples", "mean_variance", "max_variance", "rmse"),
        *("rounds_per_step", "messages", "bytes", "model"),
    }


def test_numbers_that_json_lacks_become_null():
    value = {"a": np.array([1.5, np.nan]), "b": (-np.inf, np.int64(2), np.float64("inf"), "NaN")}
    assert strict_json(value) == '{"a":[1.5,null],"b":[null,2,null,"NaN"]}'


def test_the_written_mission_gives_the_same_samples(folder, result):
    again = load_mission(folder / "mission.yaml")
    assert again.document == result.mission.document
    assert taken(LocalEngine(again).run()) == taken(result.record)


def test_a_utm_run_over_a_grid_keeps_its_coordinates_and_can_be_moved(tmp_path):
    source = tmp_path / "ground.csv"
    corners = (np.array([[0, 0], [10, 0], [10, 8], [0, 8]]) + UTM).tolist()
    source.write_text("x,y,z\n" + "".join(f"{x},{y},{x - UTM[0]}\n" for x, y in corners))
    mission = small_mission(
        area={"polygon": corners},
        strategy={"name": "random"},
        field={"kind": "grid", "file": str(source), "noise_variance": 0.0},
    )
    record = LocalEngine(mission).run()
    write_results(Result(record), claim_folder(mission, tmp_path / "first"))
    source.unlink()
    moved = (tmp_path / "first").rename(tmp_path / "moved")

    x, value = np.array([row[3::2] for row in table(moved / "samples.csv")[1]], dtype=float).T
    np.testing.assert_allclose(x - UTM[0], value, atol=1e-9)
    for name, columns in (("map.csv", slice(0, 2)), ("tracks.csv", slice(2, 4))):
        points = np.array([row[columns] for row in table(moved / name)[1]], dtype=float)
        assert np.all((points >= corners[0]) & (points <= corners[2]))
    again = load_mission(moved / "mission.yaml")
    claim_folder(again, moved, overwrite=True)  # its field file is now the folder's own
    assert taken(LocalEngine(again).run()) == taken(record)


@pytest.mark.parametrize("name", [*RESULTS, "mission.yaml", "field.csv"])
def test_nothing_is_overwritten_unasked(tmp_path, result, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"already holds {name}.*--overwrite"):
        claim_folder(result.mission, tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_overwriting_clears_old_results_and_spares_other_files(tmp_path, result):
    for name in (*RESULTS, "notes.txt"):
        (tmp_path / name).write_text("old")
    claim_folder(result.mission, tmp_path, overwrite=True)
    assert {path.name for path in tmp_path.iterdir()} == {"mission.yaml", "notes.txt"}


def test_runs_in_one_second_get_a_folder_each(tmp_path, monkeypatch, result):
    monkeypatch.chdir(tmp_path)
    folders = {claim_folder(result.mission, None) for _ in range(3)}
    assert [folder.parent for folder in folders] == [tmp_path.resolve() / "runs"] * 3


def test_a_place_that_cannot_be_written_is_named(tmp_path, result):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"Cannot write to .*file"):
        claim_folder(result.mission, tmp_path / "file")
    with pytest.raises(RunError, match=r"Cannot write to .*gone"):
        write_results(result, tmp_path / "gone")


def test_a_projection_adds_latitude_and_longitude_to_each_table(result, tmp_path):
    geographic = Result(result.record)
    geographic.map_data = replace(result.map_data, projection=Projection(0.0, 0.0))
    write_results(geographic, tmp_path)
    for name in ("samples.csv", "tracks.csv", "map.csv"):
        rows = np.genfromtxt(tmp_path / name, delimiter=",", names=True)
        assert rows.dtype.names[-2:] == ("lat", "lon")
        np.testing.assert_allclose(rows["lon"] * 111_319.49, rows["x"], atol=1e-4)
        np.testing.assert_allclose(rows["lat"] * 110_574.28, rows["y"], atol=1e-4)
