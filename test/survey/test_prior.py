import shutil

import numpy as np
import pytest

from field_estimation import make_map, run
from field_estimation.errors import InputError
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.network.messages import Tile
from fleet import Run
from support import small_mission

STATIC = {"model__time": None, "map__resolution": 0.5}


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def west(path, **columns):
    """Write a close survey of the western half."""
    x, y = np.mgrid[0:5:10j, 0:8:12j].reshape(2, -1)
    columns = {"x": x, "y": y, "value": 3 * np.sin(x / 2) + np.cos(y / 2)} | columns
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    np.savetxt(path, rows, "%s", ",", header=",".join(columns), comments="")
    return str(path)


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """Three runs, each from the one before, which is then moved away."""
    root, runs = tmp_path_factory.mktemp("chain"), []
    for number in range(3):
        prior = {"prior__file": str(runs[-1].folder)} if runs else {}
        runs.append(run(small_mission(**STATIC, **prior), root / str(number), record=number == 1))
    return runs


def test_the_last_map_has_every_sample_once(chain):
    samples = np.concatenate([table(each.folder / "samples.csv") for each in chain])
    assert (chain[2].summary["samples"], chain[2].summary["prior"]) == (15, 30)
    field = table(chain[2].folder / "map.csv")
    posterior = Posterior(
        small_mission(**STATIC).model, np.c_[samples["x"], samples["y"]], samples["value"]
    )
    assert field["mean"] == pytest.approx(posterior.predict(np.c_[field["x"], field["y"]]).mean)
    assert chain[2].summary["rmse"] < 0.7 * chain[0].summary["rmse"]
    assert "Earlier readings" in (chain[2].folder / "report.html").read_text()


def test_a_run_folder_holds_its_prior_and_maps_again(chain, tmp_path):
    moved = shutil.copytree(chain[1].folder, tmp_path / "moved")
    again = make_map(moved, tmp_path / "map").summary
    assert again["prior"] == 15
    assert again["mean_variance"] == pytest.approx(chain[1].summary["mean_variance"])


def test_a_bag_is_as_good_a_prior_as_its_run_folder(chain):
    folder, bag = (
        small_mission(**STATIC, prior__file=str(p))
        for p in (chain[1].folder, chain[1].folder / "bag")
    )
    assert bag.prior.rows == pytest.approx(folder.prior.rows)
    assert bag.checksum == folder.checksum
    assert bag.checksum != small_mission(**STATIC, prior__file=str(chain[0].folder)).checksum


def test_a_run_never_writes_over_its_prior(chain):
    with pytest.raises(InputError, match="write over its prior"):
        run(small_mission(prior__file=str(chain[0].folder)), chain[0].folder, overwrite=True)


@pytest.mark.parametrize("drifts", [False, True])
def test_the_fleet_goes_where_the_prior_leaves_doubt(tmp_path, drifts):
    robots = {"start": [[5, 2], [5, 6]], "max_step": 1.5, "motion": "ideal"}
    settings = {
        "robots": robots,
        "schedule__steps": 8,
        "prior": {"file": west(tmp_path / "w.csv"), "age": 0},
    }
    flown = Run(small_mission(**settings, **({"model__time__length": 5000} if drifts else STATIC)))
    assert np.mean(flown.places()[:, 1:, 0] > 5) > 0.9
    first = next(tile for tile in flown.said(Tile) if tile.points[:, 0].min() < 1)
    assert np.median(first.variance[first.points[:, 0] < 4]) < 0.3


def test_on_a_drifting_field_old_readings_count_for_less(tmp_path):
    dated = west(tmp_path / "old.csv", time="2020-01-01T12:00:00")
    priors = ({"file": dated, "age": 0}, {"file": dated, "age": 300}, {"file": dated}, None)
    scores = [
        Run(small_mission(prior=each, strategy={"name": "static"}, schedule__steps=1)).result.score
        for each in priors
    ]
    assert scores[0] < scores[1] < scores[2]
    assert scores[2] == pytest.approx(scores[3], rel=0.15)


def test_the_fleet_starts_with_the_model_that_the_prior_shows(tmp_path):
    mission = small_mission(model=None, field=None, prior__file=west(tmp_path / "w.csv"))
    assert mission.model.space.length > 4
    assert mission.model.nugget < 0.005
    assert "variance" in mission.unknown


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y,value\n500,500,1\n501,500,2\n", "no reading of .* is in the area"),
        ("lat,lon,value\n51.5,6.1,1\n51.6,6.1,2\n", "is in latitude and longitude, but the area"),
        ("x,y,value\n1,1,\n2,2,\n", "prior.file: .*p.csv"),
    ],
)
def test_a_prior_that_does_not_fit_is_refused(tmp_path, text, words):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        small_mission(prior__file=str(tmp_path / "p.csv"))
