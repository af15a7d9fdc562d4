"""A fleet whose mission leaves out some or all of the model."""

import numpy as np
import pytest
import shapely

from field_estimation.agents.learning import MOST_SAMPLES, block_of
from field_estimation.errors import InputError
from field_estimation.mission.topology import topology_of
from field_estimation.model.fitting.fit import fit
from field_estimation.model.fitting.model_grid import ModelGrid
from field_estimation.network.messages import Jor, Plan, Roll, Tile
from field_estimation.report.run.charts import learning_charts
from fleet import Run
from support import small_mission


@pytest.fixture(scope="module")
def unknown(tmp_path_factory):
    """Return a maker of missions with no model, over a field like air pressure in pascals."""
    x, y = (each.ravel() for each in np.meshgrid(np.arange(41) / 4, np.arange(33) / 4))
    path = tmp_path_factory.mktemp("field") / "pressure.csv"
    rows = np.column_stack([x, y, 101_325 + 40 * np.sin(x / 1.5) * np.cos(y / 2) + 3 * x])
    np.savetxt(path, rows, delimiter=",", header="x,y,value", comments="")
    settings = {
        "model": None,
        "field": {"kind": "grid", "file": str(path), "noise_variance": 1.0},
        "strategy__name": "random",
        "schedule__steps": 10,
        "robots__count": 4,
    }
    return lambda **changes: small_mission(**settings | changes)


def held(run, step):
    """Return the model on each station's tile of a step."""
    return {
        tile.sender: (tile.kernel, tile.length, tile.variance_scale, tile.noise_variance)
        for tile in run.said(Tile)
        if tile.step == step
    }


def fault(target, event, start, end):
    events = ((event, start), ("resume", end))
    return [{"target": target, "event": name, "after_step": step} for name, step in events]


@pytest.mark.parametrize(
    "changes",
    [{"stations__count": 1}, {"stations__count": 9}, {"radio": {"delay": 0.02, "loss": 0.2}}],
)
def test_every_station_makes_the_choice_of_a_central_sum(unknown, changes):
    run = Run(unknown(**changes))
    mission, topology = run.mission, topology_of(run.mission)
    model_grid = ModelGrid(mission.model, mission.unknown)
    for step in (1, 5, 10):
        rows = np.array([(s.x, s.y, s.t, s.value) for s in run.record.samples if s.step <= step])
        blocks = [rows[topology.owners(rows) == index] for index in range(len(topology.names))]
        central = model_grid.choose(sum(map(model_grid.terms, blocks)))
        assert (central is None) == (step == 1) == run.record.estimates[step, "station_1"].guessed
        central, models = central or mission.model, held(run, step)
        assert len(models) == len(topology.names)
        ((kernel, *numbers),) = set(models.values())
        assert kernel == central.space.name
        expected = (central.space.length, central.variance, central.noise_variance)
        np.testing.assert_allclose(numbers, expected, rtol=1e-9)
    assert not run.said(Jor)
    assert max(run.record.rounds().values()) <= 100


def test_the_live_map_is_about_as_sure_as_it_is_right(unknown):
    run = Run(unknown(strategy__name="adaptive", stations__count=4))
    tiles = run.record.tiles.values()
    errors = np.concatenate([t.mean - run.result.field(t.points, 100.0) for t in tiles])
    variances = np.concatenate([tile.variance for tile in tiles])
    assert np.mean(errors**2 < 4 * variances) > 0.85
    assert np.mean(errors**2) ** 0.5 < 2 * run.result.final.rmse


def test_what_is_given_stays_fixed(unknown):
    given = {"space": {"kernel": "gaussian"}, "noise_variance": 1.0}
    run = Run(unknown(model=given))
    for tile in run.said(Tile):
        assert (tile.kernel, tile.noise_variance) == ("gaussian", pytest.approx(1.0))
    assert len({tile.length for tile in run.said(Tile)}) > 1
    assert run.mission.document["model"] == {**given, "trend": "constant"}
    assert [each["title"] for each in learning_charts(run.result)] == [
        "The kernel's length, as learned",
        "The field's variance, as learned",
    ]


def test_the_run_folder_fits_all_samples_even_with_no_stations(unknown):
    run = Run(unknown(radio={"range": 4.0}, stations__count=1))
    assert not run.said(Tile)
    rows = np.array([(s.x, s.y, s.t, s.value) for s in run.record.samples])
    assert run.result.summary["model"] == fit(rows[:, :2], rows[:, 3], rows[:, 2]).section


@pytest.mark.parametrize("event", ["stop", "crash", "split"])
def test_stations_that_were_parted_agree_again_and_never_mix_models(unknown, event):
    faults = fault("station_2", event, 4, 6)
    run = Run(unknown(strategy__name="adaptive", stations__count=3, faults=faults))
    models = {(roll.step, roll.sender): roll.model for roll in run.said(Roll)}
    assert models[7, "station_2"] != models[7, "station_1"]
    for plan in run.said(Plan):
        own = models[plan.step, plan.sender]
        assert all(models[plan.step, peer] == own for peer in plan.recipients)
    assert len(held(run, 10)) == 3
    assert len(set(held(run, 10).values())) == 1


def test_a_target_is_never_met_on_a_guess_or_from_one_corner(unknown):
    target = {"schedule__target_deviation": 1000.0}
    assert not Run(unknown(**target, schedule__steps=1)).result.summary["target_met"]
    corner = {"start": [[1, 1], [2, 1], [1, 2], [2, 2]], "max_step": 0.2, "separation": 0.1}
    assert not Run(unknown(**target, robots=corner)).record.target_met
    run = Run(unknown(**target, strategy__name="adaptive", schedule__steps=20))
    assert run.record.target_met
    assert 5 < run.record.last_step < 20


def test_a_stations_block_is_bounded_and_spans_the_mission(unknown):
    rows = np.random.default_rng(0).uniform(size=(5000, 5))
    block = block_of(unknown().model, np.vstack([rows, np.tile(rows[-1], (100, 1))]))
    assert len(np.unique(block, axis=0)) == len(block) == MOST_SAMPLES
    assert block[[0, -1], 3].tolist() == rows[[0, -1], 3].tolist()


def test_a_random_field_needs_a_model_to_be_drawn_from():
    with pytest.raises(InputError, match=r"random is a draw from the model, which lacks space\."):
        small_mission(model=None)


def test_cells_are_the_true_ground_of_an_area_with_a_bay(unknown):
    bay = [[0, 0], [10, 0], [10, 8], [7, 8], [7, 2], [3, 2], [3, 8], [0, 8]]
    mission = unknown(area={"polygon": bay}, stations={"positions": [[5, 1], [1, 7]]})
    cells = topology_of(mission).cells
    assert shapely.union_all(cells).symmetric_difference(mission.area.shape).area < 1e-9
    assert shapely.area(cells).sum() == pytest.approx(mission.area.shape.area)
