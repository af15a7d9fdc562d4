"""Whatever a mission file holds, it loads or gives an error with the file, the key and the cure."""

import copy

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.errors import InputError
from field_estimation.mission.document import parse_overrides
from field_estimation.model.kriging.posterior import Posterior
from field_estimation.registry import load_mission
from field_estimation.simulation.fields.true_field import true_field
from support import SMALL, small_mission

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STOP = "{target: robot_1, event: stop, after_step: 1}"
ERRORS = {
    "robot.count=2": "robot is not a key. Did you mean 'robots'?",
    "model.space.lenght=2": "model.space.lenght is not a key. Did you mean 'length'?",
    "model.space.kernel=Gaussian": "kernel cannot be \"Gaussian\". Did you mean 'gaussian'?",
    "model.variance=": "a draw from the model, which lacks variance",
    "model.variance=0": "model.variance must be more than 0, not 0",
    "model.variance=.nan": "model.variance must be a finite number",
    "model.variance=1e-300": "model.variance must be at least 1e-50",
    "model.variance=true": "model.variance must be a number, not true",
    "model.variance=0,5": 'not the text "0,5". Write it without quotes',
    "robots.max_step=2 m": "without quotes or units",
    "model.trend=known": "model.mean is missing. Add it",
    "format=2": "format must be 1",
    "seed.value=1": "seed has no keys. Set seed as a whole",
    "schedule.steps=2.5": "schedule.steps must be a whole number",
    "area.polygon=[[0,0],[1,0],[1]]": "area.polygon[2] must be a list of at least 2",
    "area.polygon=[[0,0],[4,2],[4,0],[0,2]]": "area.polygon: it crosses itself at (2, 1). List",
    "area.polygon=[[0,0],[1e-4,0],[0,1e-4]]": "area.polygon is under a square millimetre",
    "robots.count=": "robots needs count (for random starts) or start",
    "robots={count: 2, start: [[1,1]], max_step: 1}": "robots.start lists 1. Remove one",
    "robots.start=[[1,1],[5,5],[1,1]]": "robot_1 and robot_3 are 0 m apart",
    "robots.start=[[1,1],[12,5]]": "robots.start: robot_2 is 2 m outside the area. Move it",
    "robots.clearance=4": "robots.clearance of 4 m leaves no room in the area. Lower it",
    "robots.separation=7": "Use fewer robots or a smaller robots.separation",
    "stations.positions=[[1,1],[1,1]]": "station_1 and station_2 are at one place. Move one",
    "stations.positions=[[1,1],[90,1]]": "no part of the area is nearest to station_2",
    "radio.range=1": "radio.range is 1 m, but strategy adaptive needs",
    "radio.delay=5": "Raise schedule.period to at least",
    "radio.loss=1": "radio.loss must be less than 1",
    "strategy.name=adaptve": "Did you mean 'adaptive'?",
    "strategy.colour=red": "strategy.colour is not a key",
    "field.kind=grid": "field.file is missing. Add",
    "field.file=a.csv": "field.file needs field.kind: grid",
    "map.resolution=100": "map.resolution is so coarse",
    f"faults=[{STOP}, {STOP}]": "robot_1 cannot stop after step 1",
    f"faults=[{STOP.replace('_1', '_9')}]": "'robot_9' is none of this mission's agents",
    "map.resolution=1e-6": "more than 4,000,000 pixels. Raise it",
    "robots.count=1e9": "robots.count must be at most",
    "stations.count=1e9": "stations.count must be at most",
    "schedule.steps=1e9": "schedule.steps must be at most",
    "schedule={steps: 1e5, period: 1e6}": "schedule.steps times schedule.period is over",
    "a." * 5000 + "a=1": "no key has so many parts",
}


@pytest.mark.parametrize(("setting", "words"), ERRORS.items(), ids=[key[:40] for key in ERRORS])
def test_an_error_names_the_file_the_key_and_the_cure(setting, words):
    with pytest.raises(InputError) as caught:
        load_mission(SMALL, parse_overrides([setting]))
    assert str(caught.value).startswith(f"{SMALL}: ")
    assert words in str(caught.value)


@pytest.mark.parametrize("key", ["area__polygon", "robots__start", "stations__positions"])
def test_an_absurdly_long_list_is_refused(key):
    with pytest.raises(InputError, match="must be a list of at most"):
        small_mission(**{key: [[1, 1]] * 8001})


def test_several_mistakes_are_reported_at_once():
    with pytest.raises(InputError) as caught:
        small_mission(seed=-1, schedule__period="soon", colour="red")
    assert len(str(caught.value).splitlines()) == 3


@pytest.mark.parametrize("setting", ["seed", "=1", "a..b=1", "seed=[1"])
def test_a_malformed_override_is_named(setting):
    with pytest.raises(InputError, match="--set"):
        parse_overrides([setting])


ODD_PATHS = ["absent.csv", "", "~no_such_user/a", "a\0b", "\ud800", "x" * 300]


@pytest.mark.parametrize("name", ODD_PATHS, ids=range(len(ODD_PATHS)))
def test_a_path_that_leads_nowhere_is_refused(name):
    with pytest.raises(InputError, match="no such mission file"):
        load_mission(name)
    with pytest.raises(InputError, match=r"Check the path|field\.file must be"):
        true_field(small_mission(field={"kind": "grid", "file": name}))


FULL = small_mission(
    robots__start=[[1, 1], [5, 5]],
    stations__positions=[[2, 4], [8, 4]],
    radio={"range": 1e3, "loss": 0.1, "delay": 0.01},
    model__space__taper=5,
    model__trend="linear",
    model__trend_variance=1,
    faults=[yaml.safe_load(STOP)],
).document


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


extremes = st.sampled_from(
    [0, -1, 1, 3, 1e-320, 1e-49, 1e-9, 1 - 1e-16, 1e9, 1e49, 10**49, 10**400]
)
words = st.sampled_from(["grid", "known", "resume", "ideal", "static", "gaussian", "cubic"])
anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.text(max_size=4) | st.binary(max_size=2) | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "m.yaml"


def check_loads_or_is_refused(path):
    try:
        mission = load_mission(path)
    except InputError as error:
        message = str(error)
    else:
        posterior = Posterior(mission.model, mission.area.corners[:3], [1, 2, 4], 1.0)
        assert np.isfinite(posterior.predict(mission.robots.starts, 2.0).interval()).all()
        return
    assert message.startswith(str(path))


@pytest.mark.parametrize("values", [extremes, anything], ids=["extremes", "anything"])
@settings(max_examples=120)
@given(data=st.data())
def test_any_values_load_or_are_refused(path, values, data):
    document = copy.deepcopy(FULL)
    for _ in range(data.draw(st.integers(1, 2))):
        *parents, last = data.draw(st.sampled_from(list(places(document))))
        section = document
        for parent in parents:
            section = section[parent]
        section[last] = data.draw(values)
    path.write_text(yaml.safe_dump(document))
    check_loads_or_is_refused(path)


@settings(max_examples=60)
@given(st.integers(0, 400), st.integers(0, 400), st.binary(max_size=3))
def test_a_damaged_file_loads_or_is_refused(path, start, length, junk):
    content = SMALL.read_bytes()
    path.write_bytes(content[:start] + junk + content[start + length :])
    check_loads_or_is_refused(path)
