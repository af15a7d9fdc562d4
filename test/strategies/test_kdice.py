"""The strategy kdice: its fit, its flood, its movement and what it refuses."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.spatial.distance import cdist

from field_estimation.errors import InputError
from field_estimation.local.engine import LocalEngine
from field_estimation.network.onboard import Reading
from field_estimation.registry import load_mission
from field_estimation.strategies.kdice.admm import Admm
from field_estimation.strategies.kdice.messages import Kdice, OnboardMap
from field_estimation.strategies.kdice.movement import towards_centroid
from field_estimation.strategies.kdice.positions import Positions, entries_of
from fleet import Run
from support import shared

CHAIN = [[5 + 12 * i, 20 + 6 * (i % 2)] for i in range(6)]
SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def yard(**overrides):
    return load_mission("kdice", {k.replace("__", "."): value for k, value in overrides.items()})


def parts(places, reach):
    return connected_components(cdist(places, places) <= reach)[0]


@pytest.mark.parametrize("dictionary", ["flooded", "grid"])
def test_on_fixed_readings_every_robot_reaches_the_central_fit(dictionary):
    run = Run(
        yard(
            robots__start=[[14, 15], [33, 13], [52, 15], [15, 34], [34, 35], [53, 34]],
            strategy={"name": "kdice", "movement": "none", "dictionary": dictionary, "mu": 8},
            field__noise_variance=0,
            schedule__steps=350,
            model__mean=0.5,
        )
    )
    maps, samples = run.record.onboard_maps, run.record.samples[-6:]
    K = np.exp(-(cdist(run.places()[:, 0], maps["robot_1"].dictionary) ** 2) / (2 * 8**2))
    central = np.linalg.lstsq(K, [s.value - 0.5 for s in samples], rcond=None)[0]
    assert len(maps) == 6
    for own in maps.values():
        np.testing.assert_allclose(own.weights, central, atol=1e-5)


def test_admm_reaches_the_least_squares_fit_of_readings_that_no_fit_can_meet():
    rng = np.random.default_rng(1)
    K, readings = rng.normal(size=(7, 3)), rng.normal(size=7)
    readings[3] = np.nan
    fleet = {str(j): Admm(str(j), 3, 2.0) for j in range(7)}
    links = {j: [i for i in fleet if abs(int(i) - int(j)) == 1] for j in fleet}
    for _ in range(1000):
        z = {
            j: own.auxiliary([(fleet[i].weights, fleet[i].multipliers([j])[0]) for i in links[j]])
            for j, own in fleet.items()
        }
        for j, own in fleet.items():
            own.update({i: z[i] for i in [j, *links[j]]}, K[int(j)], readings[int(j)])
    good = np.isfinite(readings)
    central = np.linalg.lstsq(K[good], readings[good], rcond=None)[0]
    for own in fleet.values():
        np.testing.assert_allclose(own.weights, central, atol=1e-7)


def test_a_multiplier_goes_with_its_link():
    admm, one = Admm("a", 1, 1.0), np.ones(1)
    admm.update({"a": one, "b": one}, one, 1.0)
    assert admm.multipliers(["b"]) == 1
    admm.update({"a": one}, one, 1.0)
    assert admm.multipliers(["b"]) == 0


def test_the_flood_crosses_one_real_link_a_round_and_reaches_everyone():
    run = Run(yard(robots__start=CHAIN, schedule__steps=6))
    places, names = run.places(), run.mission.robots.names
    for own in run.said(OnboardMap):
        np.testing.assert_array_equal(own.dictionary, places[:, own.step - 1])
    for said in run.said(Kdice):
        at = places[:, said.step - 1]
        hops = shortest_path(cdist(at, at) <= 20, unweighted=True)[names.index(said.sender)]
        assert not said.relayed
        assert said.recipients == tuple(np.array(names)[hops == 1])
        fresh = said.entries[said.entries[:, 1] == said.step, 0].astype(int)
        assert hops[fresh].max(initial=-9) <= said.round - Kdice.FLOOD + 1


def test_entries_keep_the_newest_and_drop_the_impossible():
    entries = Positions(np.zeros((2, 1)))
    rows = [[0, 3, 7], [0, 2, 8], [1, 9, 1], [2, 1, 1], [-1, 1, 1], [1, 1, np.nan]]
    entries.add(entries_of(np.array(rows), 3))
    assert entries.take_news() == {0: [0, 3, 7]}
    assert entries.rows[:, 2:].tolist() == [[7], [0]]


@settings(max_examples=5)
@given(
    seed=st.integers(0, 1000),
    movement=st.sampled_from(["centroid", "random"]),
    motion=st.sampled_from(["ideal", "unicycle"]),
)
def test_the_radio_graph_starts_connected_and_stays_so(seed, movement, motion):
    robots = {"count": 7, "max_step": 8.0, "separation": 1.0, "motion": motion}
    run = Run(yard(seed=seed, robots=robots, strategy__movement=movement, schedule__steps=8))
    run.assert_within_limits()
    assert {parts(at, 20) for at in run.places(np.arange(10.0, 80.0)).swapaxes(0, 1)} == {1}
    np.testing.assert_array_equal(yard(seed=seed, robots=robots).robots.starts, run.places()[:, 0])


@pytest.mark.parametrize(("connectivity", "splits"), [("kept", False), ("assumed", True)])
def test_only_the_papers_assumption_lets_two_sources_split_the_fleet(connectivity, splits):
    sources = [{"position": [x, 23], "intensity": 3000} for x in (5, 65)]
    options = {"strategy__connectivity": connectivity, "field__sources": sources}
    run = Run(yard(robots__start=CHAIN, schedule__steps=25, **options))
    assert (parts(run.places()[:, -2], 20) > 1) == splits
    for own in run.record.onboard_maps.values():
        np.testing.assert_array_equal(own.dictionary, run.places()[:, -2])


@pytest.mark.parametrize("dictionary", ["flooded", "grid"])
def test_under_the_papers_assumption_robots_out_of_range_bound_the_cell(dictionary, monkeypatch):
    cells = []

    def stay(cell, position, density, beta):
        cells.append(shapely.Polygon(cell).area)
        return position

    monkeypatch.setattr("field_estimation.strategies.kdice.movement.towards_centroid", stay)
    horseshoe = [[20, 40], [20, 25], [25, 10], [43, 10], [48, 25], [48, 40]]
    options = {"strategy__connectivity": "assumed", "strategy__dictionary": dictionary}
    Run(yard(robots__start=horseshoe, schedule__steps=2, **options))
    assert len(cells) == 6
    assert sum(cells) == pytest.approx(70 * 50)  # cells that overlapped would add up to more


def test_the_step_is_beta_times_the_mass_but_never_past_the_centroid():
    at = np.array([0.1, 0.2])
    centroid = np.array([2 / 3, 1 / 2])  # of the density x, whose mass is a half
    for beta, share in ((0.4, 0.2), (10.0, 1.0), (np.inf, 1.0)):
        goal = towards_centroid(SQUARE, at, lambda points: points[:, 0], beta)
        np.testing.assert_allclose(goal, at + share * (centroid - at))
    np.testing.assert_array_equal(towards_centroid(SQUARE, at, lambda p: -p[:, 0], 10.0), at)


@pytest.mark.slow
def test_movement_improves_the_robots_own_maps_in_the_papers_setting():
    def error(movement):
        overrides = {"schedule.steps": 40, "strategy.movement": movement, "map.resolution": 0.05}
        return Run(load_mission(shared("missions/kdice.yaml"), overrides)).result.onboard_rmse

    assert 20 * np.log10(error("none") / error("centroid")) > 7


def test_the_summary_scores_the_maps_that_robots_sent():
    run = Run(yard(robots__start=CHAIN, schedule__steps=4, map__resolution=5))
    pixels = run.mission.grid.points
    maps = [
        np.exp(-(cdist(pixels, own.dictionary) ** 2) / 128) @ own.weights
        for own in run.said(OnboardMap)[-6:]
    ]
    errors = np.array(maps) - run.result.field(pixels, 0.0)
    assert run.result.summary["onboard_rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert (
        "onboard_rmse" not in Run(yard(strategy__name="static", schedule__steps=2)).result.summary
    )


def test_maps_outlast_a_silent_robot_a_lossy_radio_bad_readings_and_garbled_messages():
    faults = [
        {"target": "robot_3", "event": "stop", "after_step": 2},
        {"target": "robot_3", "event": "resume", "after_step": 5},
    ]
    radio = {"range": 20, "loss": 0.2, "delay": 0.02}
    engine = LocalEngine(yard(robots__start=CHAIN, schedule__steps=9, faults=faults, radio=radio))
    robot = engine.members["robot_1"].agent
    receive = robot.receive

    def garble(message):
        if isinstance(message, Reading) and message.stamp < 40:
            message = replace(message, value=np.nan)
        if isinstance(message, Kdice) and message.step in (3, 4):
            message = replace(
                message, weights=np.full(6, np.inf) if message.step == 3 else np.ones(2)
            )
        receive(message)

    robot.receive = garble
    maps = engine.run().onboard_maps.values()
    assert [own.step for own in maps] == [8] * 6
    assert all(np.isfinite(own.weights).all() and own.weights.any() for own in maps)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"robots__start": [[5, 5], [15, 5], [60, 40]]}, "joins robot_3 to robot_1"),
        ({"radio__delay": 1.0}, "Raise schedule.period to at least 17 s"),
        ({"radio__range": 0.5}, "none of 10 random starts"),
    ],
)
def test_a_mission_that_cannot_work_is_refused(overrides, words, monkeypatch):
    monkeypatch.setattr("field_estimation.strategies.kdice.needs._MOST_POINTS", 160)
    with pytest.raises(InputError, match=words):
        yard(**overrides)
