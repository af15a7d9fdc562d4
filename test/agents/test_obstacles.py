"""A fleet among obstacles that are not on its map."""

import json

import numpy as np
import pytest
import shapely

from field_estimation import run
from field_estimation.controller.frames import Pose
from field_estimation.errors import InputError
from field_estimation.network.messages import Obstacles, Waypoints
from field_estimation.registry import load_mission
from field_estimation.simulation.lidar import Lidar
from fleet import Run
from support import small_mission

CRATE = {"polygon": [[5, 3], [7, 3], [7, 5], [5, 5]]}


def driven(flown):
    return np.array(
        [shapely.LineString(path[:, 1:]).length for path in flown.record.tracks.values()]
    )


@pytest.mark.parametrize("motion", ["unicycle", "ideal"])
def test_the_fleet_plans_round_a_crate_and_still_maps_the_hall(motion):
    overrides = {"unmapped_obstacles": [CRATE], "sensor.rate": 2, "robots.motion": motion}
    flown = Run(load_mission("gazebo", overrides))
    flown.assert_within_limits()
    assert driven(flown).min() > 0.6 * 15 * 1.8
    assert flown.result.final.rmse < 0.25
    (found,) = flown.result.summary["obstacles"]
    assert [*found["low"], *found["high"]] == pytest.approx([5, 3, 7, 5], abs=0.15)
    late = np.vstack([said.path[:3] for said in flown.said(Waypoints) if said.step > 10])
    assert not shapely.contains_xy(shapely.Polygon(CRATE["polygon"]), *late.T).any()


def test_a_robot_learns_of_what_only_another_saw_and_that_it_has_gone():
    crate = {"polygon": [[2, 1], [2.5, 1], [2.5, 2], [2, 2]], "after_step": 1, "until_step": 3}
    robots = {"start": [[1, 1], [9, 7]], "max_step": 1.0, "separation": 0.4}
    flown = Run(
        small_mission(robots=robots, strategy={"name": "static"}, unmapped_obstacles=[crate])
    )
    told = {s.step: s.sightings[:, 3] for s in flown.said(Obstacles) if s.sender == "robot_2"}
    assert sorted(told) == [3, 4, 5]
    assert told[3].all()
    assert not told[5].any()
    (found,) = flown.result.summary["obstacles"]
    assert (found["first_step"], found["last_step"]) == (2, 3)


@pytest.mark.parametrize("sensor", [{}, {"rate": 1}])
def test_a_robot_gets_home_round_a_wall_that_appeared_behind_it(sensor):
    wall = {"polygon": [[2, -1], [2.2, -1], [2.2, 5], [2, 5]], "after_step": 8}
    robots = {"start": [[1, 1]], "max_step": 1.5, "separation": 0.4, "return_to_start": True}
    overrides = {"schedule__steps": 30, "strategy": {"name": "lawnmower"}, "sensor": sensor}
    flown = Run(small_mission(robots=robots, unmapped_obstacles=[wall], **overrides))
    track = flown.record.tracks["robot_1"]
    assert not shapely.LineString(track[track[:, 0] > 90, 1:]).intersects(
        shapely.Polygon(wall["polygon"])
    )
    assert track[-1, 1:] == pytest.approx([1, 1], abs=0.1)


def test_the_lidar_agrees_with_shapely():
    mission = small_mission(unmapped_obstacles=[CRATE], robots={"start": [[1, 1]], "max_step": 9})
    scan, edges = Lidar(mission).scan(Pose(3, 2, 0.4), 0.0), shapely.Polygon(CRATE["polygon"])
    edges = edges.boundary | mission.area.shape.boundary
    for beam in range(0, 360, 7):
        ray = shapely.LineString([(3, 2), Pose(3, 2, 0.4 + beam * scan.increment).ahead(20)])
        assert scan.ranges[beam] == pytest.approx((ray & edges).distance(shapely.Point(3, 2)))


def test_the_report_shows_what_was_found(tmp_path):
    mission = small_mission(unmapped_obstacles=[CRATE], robots={"start": [[4, 4]], "max_step": 1.5})
    folder = run(mission, tmp_path).folder
    page = (folder / "report.html").read_text()
    assert "An obstacle that is not on the map was found near x" in page
    assert '"obstacles":{' in page.replace(" ", "")
    assert len(json.loads((folder / "summary.json").read_text())["obstacles"]) == 1


@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        ({"polygon": [[5, 3], [7, 5], [7, 3], [5, 5]]}, "crosses itself"),
        ({"polygon": [[50, 3], [70, 3], [70, 5]]}, "outside the area"),
        ({"polygon": [[1.1, 0], [2, 0], [1.1, 2]]}, "from the start of robot_1"),
        (CRATE | {"after_step": 3, "until_step": 2}, "until_step must be after"),
    ],
)
def test_a_bad_obstacle_is_refused(obstacle, words):
    robots = {"start": [[1, 1]], "max_step": 1.0, "separation": 0.4}
    with pytest.raises(InputError, match=words):
        small_mission(unmapped_obstacles=[obstacle], robots=robots)


def test_nodes_need_not_know_of_them_to_work_together():
    assert (
        small_mission(unmapped_obstacles=[CRATE | {"after_step": 1}]).checksum
        == small_mission().checksum
    )
