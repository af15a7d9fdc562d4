"""The field kind `samples`."""

import numpy as np
import pytest

from field_estimation.errors import InputError
from field_estimation.formats.tables.survey import read_survey
from field_estimation.registry import load_mission
from field_estimation.simulation.fields.true_field import true_field
from support import ROOT, shared, small_mission

AREA = {"polygon": [[0, 0], [10, 0], [10, 8], [0, 8]]}
PROBES = np.random.default_rng(1).uniform([0.5, 0.5], [9.5, 7.5], (200, 2))


def hills(points):
    return 5 + np.sin(points[:, 0] / 2) * np.cos(points[:, 1] / 3)


def write(path, points, values):
    table = np.column_stack([points, values])
    np.savetxt(path, table, delimiter=",", header="x,y,height", comments="")
    return {"kind": "samples", "file": str(path)}


def test_it_is_the_surveyed_function_whatever_the_model_and_the_seed(tmp_path):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, [10, 8], (3000, 2))
    section = write(tmp_path / "past.csv", points, hills(points) + rng.normal(0, 0.05, 3000))
    field = true_field(small_mission(area=AREA, field=section))
    assert np.abs(field(PROBES, 0.0) - hills(PROBES)).max() < 0.05
    model = {"space": {"kernel": "gaussian", "length": 1}, "variance": 9, "noise_variance": 1}
    other = true_field(small_mission(area=AREA, field=section, seed=7, model=model))
    assert np.array_equal(other(PROBES, 99.0), field(PROBES, 0.0))


@pytest.mark.parametrize("count", [1, 30])
def test_a_level_survey_gives_a_level_field(count, tmp_path):
    section = write(tmp_path / "past.csv", PROBES[:count], np.full(count, 3.0))
    assert true_field(small_mission(area=AREA, field=section))(PROBES, 0.0) == pytest.approx(3.0)


def test_a_survey_of_another_place_is_refused(tmp_path):
    section = write(tmp_path / "past.csv", [[510, 4], [600, 1]], [1, 2])
    with pytest.raises(InputError, match=r"past\.csv is in the area. The nearest is 500 m"):
        true_field(small_mission(area=AREA, field=section))
    section["file"] = str(ROOT / "config/sites/pond.csv")
    with pytest.raises(InputError, match="latitude and longitude, but the area is in metres"):
        true_field(small_mission(area=AREA, field=section))


def test_the_lake_follows_its_soundings():
    mission = load_mission(shared("missions/lake.yaml"))
    survey = read_survey(mission.document["field"]["file"], projection=mission.projection)
    inside = mission.area.distance(survey.points) == 0
    errors = true_field(mission)(survey.points[inside], 0.0) - survey.values[inside]
    assert np.sqrt(np.mean(errors**2)) < 0.1 * survey.values.std()
