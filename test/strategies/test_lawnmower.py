import numpy as np
import pytest
import shapely

from field_estimation.geometry import polyline
from field_estimation.model.kernels import distances
from field_estimation.registry import load_mission
from field_estimation.strategies import lawnmower
from fleet import Run
from support import shared, small_mission

STATIC = {"space": {"kernel": "matern32", "length": 2.5}, "variance": 1.0, "noise_variance": 0.01}


@pytest.mark.parametrize(
    ("polygon", "robots", "steps"),
    [
        ([[0, 0], [10, 0], [10, 8], [0, 8]], 1, 45),
        ([[0, 0], [12, 1], [4, 9]], 3, 14),
        ([[0, 0], [14, 9], [12, 12], [-2, 3]], 4, 14),
    ],
)
def test_no_ground_is_left_far_from_a_sample(polygon, robots, steps):
    mission = small_mission(
        strategy__name="lawnmower",
        model=STATIC,
        area__polygon=polygon,
        robots__count=robots,
        schedule__steps=steps,
    )
    gaps = distances(mission.grid.points, Run(mission).places().reshape(-1, 2)).min(axis=1)
    # No set of samples does better than a hexagonal lattice, for which this is 0.40.
    assert np.sqrt(np.mean(gaps**2) * robots * steps / mission.area.shape.area) < 0.53


def test_a_crowd_that_starts_in_a_corner_spreads_over_the_area():
    starts = [[0.6 + 0.9 * i, 0.6 + 0.9 * j] for i in range(4) for j in range(3)]
    robots = {"start": starts, "max_step": 1.2, "separation": 0.8, "motion": "ideal"}
    run = Run(
        small_mission(strategy__name="lawnmower", model=STATIC, robots=robots, schedule__steps=12)
    )
    run.assert_within_limits()
    assert distances(run.mission.grid.points, run.places().reshape(-1, 2)).min(axis=1).max() < 2.0


def survey(streams=True, steps=30, **changes):
    """Fly four robots from a corner."""
    starts = [[0.5, 0.5], [1.5, 0.5], [0.5, 1.5], [1.5, 1.5]]
    robots = {"start": starts, "max_step": 0.9, "separation": 0.3, "motion": "ideal"}
    model = STATIC | {"space": {"kernel": "matern32", "length": 1.5}}
    fixed = {"strategy__name": "lawnmower", "stations__count": 1, "map__resolution": 0.4}
    changes |= {"sensor__rate": 0.3} if streams else {}
    run = Run(small_mission(model=model, robots=robots, schedule__steps=steps, **fixed, **changes))
    run.assert_within_limits()
    return run


def worst(run):
    return run.result.final.map.conditional_variance.max()


def driven(run):
    return np.array([polyline.length(track[:, 1:]) for track in run.record.tracks.values()])


def faults(event, *steps, target="robot_2"):
    events = zip((event, "resume"), steps, strict=False)
    return [{"target": target, "event": name, "after_step": step} for name, step in events]


@pytest.fixture
def plans(monkeypatch):
    """The step and the team of each new plan that a robot makes."""
    made, plan = [], lawnmower.new_plan

    def noted(mission, step, change):
        made.append((step, change.team))
        return plan(mission, step, change)

    monkeypatch.setattr(lawnmower, "new_plan", noted)
    return made


def test_streaming_robots_use_their_path_and_more_of_it_leaves_less_doubt(plans):
    runs = {steps: survey(steps=steps) for steps in (20, 24)}
    for steps, run in runs.items():
        assert driven(run).mean() > 0.95 * 0.9 * (steps - 1)
    assert np.all(np.diff([run.result.score for run in runs.values()]) < 0)
    assert not plans


@pytest.mark.parametrize("streams", [True, False])
def test_a_budget_thins_the_lanes_and_robots_get_home(streams):
    run = survey(streams, 50, robots__budget=28, robots__return_to_start=True)
    assert driven(run).max() <= 28 + 1e-9
    np.testing.assert_allclose(run.places()[:, -1], run.mission.robots.starts, atol=0.05)
    tracks = shapely.MultiLineString([track[:, 1:] for track in run.record.tracks.values()])
    assert tracks.distance(shapely.points(run.mission.grid.points)).max() < 2.0


@pytest.mark.parametrize(
    ("events", "streams", "lost"),
    [
        (["stop", "stall"], True, "robot_2"),
        (["blind"], True, "robot_4"),
        (["crash"], False, "robot_3"),
    ],
)
@pytest.mark.slow
def test_a_lost_robots_lanes_are_taken_over(events, streams, lost, plans, monkeypatch):
    def fly(event):
        return worst(survey(streams, 42, faults=faults(event, 14, target=lost)))

    shared = [fly(event) for event in events]
    assert len(plans) == 3 * len(events)
    assert len(set(plans)) <= len(events)
    monkeypatch.setattr(lawnmower.Roster, "note", lambda *_: None)
    alone = fly(events[0])
    print(shared, alone)
    assert max(shared) < 0.6 * alone


@pytest.mark.parametrize("event", ["crash", "blind"])
@pytest.mark.slow
def test_a_robot_that_comes_back_gets_a_share_of_what_is_left(event, plans):
    run = survey(faults=faults(event, 6, 14))
    assert [len(team) for _, team in plans] == [3] * 3 + [4] * 4
    assert len(set(plans)) == 2
    assert polyline.length(run.places()[1, 18:]) > 0.7 * 0.9 * 11
    print(worst(run))
    assert worst(run) < 0.5


def test_after_a_split_only_the_larger_sides_plan_counts(plans):
    split = faults("split", 6, 12, target=["robot_2"])
    run = survey(faults=split, robots__separation=0)
    assert plans[-4:] == [(plans[-1][0], run.mission.robots.names)] * 4
    assert worst(run) < 0.5


def test_on_a_short_radio_a_robot_out_of_range_is_not_taken_for_lost(plans):
    survey(radio__range=5.0)
    assert not plans


@pytest.mark.slow
def test_the_papers_mission():
    changes = {"strategy.name": "lawnmower", "stations.count": 1}
    run = Run(load_mission(shared("missions/paper.yaml"), changes))
    run.assert_within_limits()
    assert run.result.score <= 0.78
