"""Transforms, local scales and warnings, from a mission or a table to the run folder."""

import numpy as np
import pytest
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from field_estimation import InputError, make_map, run
from fleet import Run
from support import small_mission


def table(folder):
    return np.genfromtxt(folder / "map.csv", delimiter=",", names=True)


def survey(path, values, side=10.0):
    points = np.random.default_rng(0).uniform(0, side, (150, 2))
    np.savetxt(path, np.c_[points, values(points)], delimiter=",", header="x,y,value", comments="")
    return path


@pytest.mark.parametrize("more", [{}, {"sensor.rate": 2.0}])
def test_a_log_mission_is_the_plain_one_exponentiated(more):
    plain, log = (Run(small_mission(model__transform=name, **more)) for name in ("none", "log"))
    np.testing.assert_allclose(log.result.final.truth, np.exp(plain.result.final.truth))
    ends = (np.array(each.result.final.map.interval()) for each in (plain, log))
    np.testing.assert_allclose(np.exp(next(ends)), next(ends), rtol=1e-3)
    for key, tile in plain.record.tiles.items():
        expected = np.exp(tile.mean + tile.variance / 2)
        np.testing.assert_allclose(log.record.tiles[key].mean, expected, rtol=1e-3)


def test_the_run_folder_has_the_interval_and_the_local_noise(tmp_path):
    changes = {"model.transform": "sqrt", "model.stationary": False, "model.mean": 3.0}
    folder = run(small_mission(**changes), out=tmp_path / "out", engine="local").folder
    found = table(folder)
    assert found.dtype.names == ("x", "y", "mean", "variance", "noise_variance", "lower", "upper")
    assert (found["lower"] >= 0).all()
    assert (found["upper"] > found["mean"]).all()
    with (folder / "map.tif").open("rb") as file:
        tags = ImageFileDirectory_v2(file.read(8))
        file.seek(tags.next)
        tags.load(file)
    assert tags[277] == 4


@pytest.mark.parametrize("more", [{}, {"sensor__rate": 2.0}])
def test_a_fleet_goes_on_through_negative_readings_and_keeps_them(more):
    sources = [{"position": [3, 3], "intensity": 100}]
    field = {"kind": "diffusion", "diffusivity": 0.5, "sources": sources, "noise_variance": 1.0}
    result = Run(small_mission(model={"transform": "log"}, field=field, **more)).result
    assert result.map_data.source.values.min() < 0
    assert sum("negative" in warning for warning in result.warnings) == 1
    assert all((tile.mean > 0).all() for tile in result.record.tiles.values())
    assert np.isfinite(result.final.map.variance).all()


def test_a_table_of_negative_readings_is_refused_under_log(tmp_path):
    path = survey(tmp_path / "signal.csv", lambda points: -50 - points[:, 0])
    with pytest.raises(InputError, match=r"negative.*model\.transform=none"):
        make_map(path, tmp_path / "out", overrides={"model.transform": "log"})


def test_a_map_of_uneven_ground_is_given_again_by_its_mission(tmp_path):
    path = survey(tmp_path / "a.csv", lambda p: np.sin(3 * p[:, 1]) * np.maximum(p[:, 0] - 5, 0.1))
    first = make_map(path, tmp_path / "first")
    again = make_map(path, tmp_path / "again", mission=first.folder / "mission.yaml")
    assert first.summary["model"]["stationary"] == "auto"
    assert table(first.folder).dtype.names == ("x", "y", "mean", "variance")
    for name in ("mean", "variance"):
        np.testing.assert_array_equal(table(first.folder)[name], table(again.folder)[name])


@pytest.mark.parametrize(("side", "warned"), [(10.0, False), (4.0, True)])
def test_ground_far_from_every_sample_is_called_unchecked(tmp_path, side, warned):
    path = survey(tmp_path / "a.csv", lambda points: np.sin(points).sum(axis=1), side)
    area = {"area.polygon": [[0, 0], [10, 0], [10, 10], [0, 10]]}
    warnings = make_map(path, tmp_path / "out", overrides=area).summary["warnings"]
    assert any("unchecked" in warning for warning in warnings) == warned


def test_a_run_warns_of_a_contradicted_model_and_of_a_replay_without_noise(tmp_path):
    noise = np.random.default_rng(1).normal(0, 3, 150)
    path = survey(tmp_path / "a.csv", lambda points: 20 * np.sin(points[:, 0]) + noise)
    field = {"kind": "samples", "file": str(path), "noise_variance": 0.0}
    text = " ".join(Run(small_mission(field=field, model__variance_dof=None)).result.warnings)
    assert "The readings contradict the model" in text
    assert float(text.split("field.noise_variance to ")[1].split(" ")[0][:-1]) == pytest.approx(
        9, rel=0.5
    )
