"""Missions that load, and what they then hold."""

import json

import numpy as np
import pytest
import yaml
from jsonschema import Draft7Validator

from field_estimation.mission.document import packaged_missions, parse_overrides
from field_estimation.mission.mission import Schedule, random_stream
from field_estimation.mission.schema import SCHEMA_FILE, mission_schema
from field_estimation.model.kernels import SHAPES
from field_estimation.model.trend import TERMS
from field_estimation.registry import load_mission
from field_estimation.simulation.fields.true_field import true_field
from support import ROOT, SMALL, shared, small_mission

REFERENCE = ROOT / "docs" / "missions.md"


def keys_of(schema, prefix=""):
    for key, rule in schema.get("items", schema).get("properties", {}).items():
        yield from list(keys_of(rule, f"{prefix}{key}.")) or [prefix + key]


def test_the_schema_is_a_json_schema_that_knows_every_kernel_and_trend():
    schema = json.loads(SCHEMA_FILE.read_text())
    Draft7Validator.check_schema(schema)
    model = schema["properties"]["model"]["properties"]
    for part in ("space", "time"):
        assert model[part]["properties"]["kernel"]["$ref"] == "#/definitions/kernel"
    assert mission_schema()["definitions"]["kernel"]["enum"] == list(SHAPES)
    assert model["trend"]["enum"] == list(TERMS)


@pytest.mark.parametrize("name", packaged_missions())
def test_packaged_missions_satisfy_the_schema_and_load_by_name(name):
    Draft7Validator(mission_schema()).validate(
        yaml.safe_load(packaged_missions()[name].read_text())
    )
    assert load_mission(name).name == name


@pytest.mark.parametrize("name", ["paper", "volcano"])
def test_reference_missions_load_with_their_fields(name):
    mission = load_mission(shared(f"missions/{name}.yaml"))
    assert np.isfinite(true_field(mission)(mission.robots.starts, 0.0)).all()


def test_the_reference_page_has_every_key_and_kernel():
    text = REFERENCE.read_text()
    assert [key for key in [*keys_of(mission_schema()), *SHAPES] if f"`{key}`" not in text] == []


def test_the_minimal_example_loads_with_the_documented_defaults(tmp_path):
    path = tmp_path / "yard.yaml"
    path.write_text(REFERENCE.read_text().split("```yaml\n")[1].split("```")[0])
    mission = load_mission(path)
    robots = mission.robots
    assert (mission.seed, mission.strategy, mission.model.trend) == (1, "adaptive", "constant")
    assert (robots.motion, robots.separation, robots.clearance) == ("unicycle", 0, 0)
    assert robots.max_speed == 2 * robots.max_step / mission.schedule.period
    assert (mission.radio.range, mission.radio.loss, mission.radio.delay) == (np.inf, 0, 0)
    np.testing.assert_allclose(mission.stations.positions, mission.area.shape.centroid.coords)
    assert mission.document["field"]["noise_variance"] == mission.model.noise_variance


def test_the_filled_in_document_loads_again_as_it_is(tmp_path):
    mission = small_mission()
    Draft7Validator(mission_schema()).validate(mission.document)
    (tmp_path / "mission.yaml").write_text(yaml.safe_dump(mission.document))
    again = load_mission(tmp_path)
    assert again.document == mission.document
    np.testing.assert_array_equal(again.robots.starts, mission.robots.starts)


def test_numbers_and_empty_values_are_taken_as_meant(tmp_path):
    text = SMALL.read_text().replace("0.02", "1e-3").replace("steps: 5", "steps: 5.0")
    (tmp_path / "m.yaml").write_text(text.replace("2.0", "2") + "faults: []\nradio:\n")
    mission = load_mission(tmp_path / "m.yaml", {"model.mean": 10**30})
    assert (mission.model.nugget, mission.model.mean, mission.faults) == (5e-4, 1e30, ())
    assert list(range(mission.schedule.steps)) == [0, 1, 2, 3, 4]


def overridden(*settings):
    return load_mission(SMALL, parse_overrides(settings))


def test_overrides_set_replace_and_remove():
    assert overridden("seed=4", "seed = 5").seed == 5
    assert overridden("model.time=").model.time is None
    assert overridden("radio.delay=1e-2").radio.delay == 0.01
    assert overridden("robots={count: 2, max_step: 1}").robots.separation == 0
    assert overridden("robots.start=[[1, 1]]").robots.names == ("robot_1",)
    assert len(overridden("stations.positions=[[1, 1]]", "stations.count=3").stations.names) == 3


def test_another_strategy_drops_the_first_ones_options(tmp_path):
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(small_mission().document))
    assert load_mission(tmp_path / "m.yaml", {"strategy.name": "static"}).strategy == "static"


def test_a_field_file_is_found_beside_the_mission(tmp_path):
    text = SMALL.read_text().replace("kind: random", "kind: grid, file: z.csv")
    (tmp_path / "m.yaml").write_text(text)
    assert load_mission(tmp_path / "m.yaml").document["field"]["file"] == str(tmp_path / "z.csv")


def test_a_site_at_utm_coordinates_is_the_same_as_at_the_origin():
    corners, starts = np.array([[0, 0], [5, 0.3], [4.7, 5], [0, 4.1]]), [[1.1, 1.3], [2.7, 3.9]]
    near, far = (
        small_mission(
            area__polygon=(corners + shift).tolist(),
            robots__start=np.add(starts, shift).tolist(),
            model__trend="linear",
        )
        for shift in ((0, 0), (470121, 5118838))
    )
    assert far.origin.tolist() == [470121, 5118838]
    for part in (
        lambda mission: mission.robots.starts,
        lambda mission: mission.bounds,
        lambda mission: np.vstack(mission.station_cells),
        lambda mission: mission.grid.points,
        lambda mission: true_field(mission)(mission.grid.points, 10.0),
    ):
        np.testing.assert_array_equal(part(far), part(near))


def test_random_streams_depend_on_the_seed_and_the_purpose_alone():
    draws = [random_stream(*key).random() for key in [(1, "a"), (2, "a"), (1, "b"), (1, "a", 1)]]
    assert len(set(draws)) == 4
    assert random_stream(1, "a").random() == draws[0]


@pytest.mark.parametrize("period", [0.001, 0.1, 1 / 3, 7.3, 1e4])
def test_control_ticks_land_exactly_on_the_steps(period):
    schedule = Schedule(100_000, period)
    for step in (0, 2, 29, 99_999):
        time = schedule.due(step)
        assert schedule.after(time) == schedule.due(step + 1)
        for _ in range(25):
            time = schedule.after(time, 25)
        assert time == schedule.due(step + 1)
