"""What the release wrote is still read whole, and a new run writes all that it did."""

import json
import shutil

import pytest

import field_estimation as fe
from field_estimation.cli.main import main
from release.surface import MISSION, STORED, assert_holds, bag_topics, read_yaml, table

RUN = STORED / "run"


def numbers(rows, columns):
    return [float(row[column]) for row in rows for column in columns]


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def keys_of(document, prefix=""):
    found = {prefix + key for key in document}
    inner = (keys_of(it, f"{prefix}{key}.") for key, it in document.items() if isinstance(it, dict))
    return found.union(*inner)


@pytest.mark.parametrize(
    ("name", "source", "samples"),
    [
        ("run", "run", "run/samples.csv"),
        ("bag", "run/bag", "run/samples.csv"),
        ("log_folder", "log_folder", "log_folder/*/*.csv"),
    ],
)
def test_map_reads_it_whole_and_gives_the_same_map(name, source, samples, tmp_path):
    copy, out = shutil.copytree(STORED, tmp_path / "stored"), tmp_path / "out"
    flags = ["--mission", str(MISSION)] if name == "log_folder" else []
    assert main(["map", str(copy / source), "--out", str(out), *flags]) == 0

    def in_order(rows):
        rows = sorted(rows, key=lambda row: (row["robot"], int(row["step"])))
        return numbers(rows, ("step", "t", "x", "y", "value"))

    taken = [row for path in STORED.glob(samples) for row in table(path)]
    assert len(taken) == 8
    assert in_order(table(out / "samples.csv")) == pytest.approx(in_order(taken))
    summary = read_json(out / "summary.json")
    assert (summary["samples"], summary["warnings"]) == (8, [])
    columns, then = ("x", "y", "mean", "variance"), table(STORED / "maps" / f"{name}.csv")
    assert numbers(table(out / "map.csv"), columns) == pytest.approx(numbers(then, columns))
    if name == "bag":  # which holds the rest of the run too
        then = read_json(RUN / "summary.json")
        for key in ("steps", "messages", "bytes", "rounds_per_step", "rmse"):
            assert summary[key] == pytest.approx(then[key]), key
        tracks = (numbers(table(folder / "tracks.csv"), "txy") for folder in (out, RUN))
        assert next(tracks) == pytest.approx(next(tracks))


def test_make_map_returns_a_run(tmp_path):
    mapped = fe.make_map(RUN, tmp_path)
    assert isinstance(mapped, fe.Run)
    assert mapped.summary == read_json(mapped.folder / "summary.json")
    assert keys_of(read_json(STORED / "maps" / "summary.json")) <= keys_of(mapped.summary)


def test_the_mission_in_a_run_folder_runs_again(tmp_path):
    assert main(["run", str(RUN), "--out", str(tmp_path)]) == 0
    assert read_json(tmp_path / "summary.json")["samples"] == 8


def test_a_new_run_writes_all_that_the_release_did(tmp_path):
    """The samples themselves are free to differ."""
    steps = []
    new = fe.run(fe.load_mission(MISSION), tmp_path, record=True, on_step=steps.append)
    assert isinstance(new, fe.Run)
    assert (new.folder, steps) == (tmp_path, [1, 2, 3, 4])
    files = [path.relative_to(RUN) for path in RUN.rglob("*.*")] + ["report.html", "map.png"]
    assert [name for name in files if not (tmp_path / name).is_file()] == []
    for name in ("samples.csv", "map.csv", "tracks.csv"):
        then, now = (list(table(folder / name)[0]) for folder in (RUN, tmp_path))
        assert now[: len(then)] == then

    then = read_json(RUN / "summary.json")
    assert new.summary == read_json(tmp_path / "summary.json")
    assert keys_of(then) <= keys_of(new.summary)
    assert_holds(
        new.summary, {key: then[key] for key in ("format", "strategy", "engine", "samples")}
    )
    assert keys_of(read_yaml(RUN / "mission.yaml")) <= keys_of(read_yaml(tmp_path / "mission.yaml"))
    assert_holds(bag_topics(tmp_path / "bag"), bag_topics(RUN / "bag"))

    def properties(folder):
        features = read_json(folder / "samples.geojson")["features"]
        return {(each["geometry"]["type"], key) for each in features for key in each["properties"]}

    assert properties(RUN) <= properties(tmp_path)
