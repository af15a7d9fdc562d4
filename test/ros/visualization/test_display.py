"""What viewers are shown."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from field_estimation.network.beacon import Beacon
from field_estimation.network.messages import Readings, Sample, Track, Voronoi, Waypoints
from field_estimation.ros.bringup.launching import fitted_view
from field_estimation.ros.visualization.scene import PATH_CORNERS, READINGS_SHOWN, Scene, covering
from field_estimation.simulation.lockstep import Status
from support import ROOT, small_mission

SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def sample(robot, step, x, y):
    return Sample(stamp=10 * step, sender=robot, step=step, t=10 * step, x=x, y=y, value=0)


def beacon(robot, stamp, x, y):
    return Beacon(stamp=stamp, name=robot, checksum=0, x=x, y=y, heading=0, speed=0)


def busy_scene(mission):
    scene = Scene(mission)
    shapes = {"cell": SQUARE, "safe_region": SQUARE, "path": SQUARE[:3]}
    cell = Voronoi(
        stamp=10, sender="robot_1", step=1, x=1, y=2, neighbours=("robot_2", "robot_3"), **shapes
    )
    for message in [
        sample("robot_1", 1, 1.0, 2.0),
        sample("robot_2", 1, 3.0, 4.0),
        replace(cell, round=Voronoi.CELL),
        replace(cell, round=Voronoi.COMMIT),
        Waypoints(stamp=10, sender="station_2", recipients=("robot_2",), step=1, path=SQUARE),
    ]:
        scene.receive(message)
    return scene


def test_links_join_those_who_talk_and_lapse_when_they_stop():
    mission = small_mission()
    scene, stations = busy_scene(mission), mission.stations.positions.tolist()
    layers = scene.layers()
    assert layers["robot links"].tolist() == [[1, 2], [3, 4]]
    assert layers["planning links"].tolist() == [[3, 4], stations[1]]
    assert layers["station links"].tolist() == stations
    assert (len(layers["robot cells"]), len(layers["plans"])) == (8, 4)
    scene.receive(sample("robot_3", 3, 5.0, 5.0))
    layers = scene.layers()
    assert not any(len(layers[name]) for name in ("robot links", "planning links", "plans"))


def test_a_robot_is_shown_where_it_last_was_whatever_order_that_is_heard_in():
    scene = Scene(small_mission())
    for message in [
        beacon("robot_1", 12, 5, 6),
        sample("robot_1", 1, 1, 2),
        beacon("robot_1", 13, np.nan, 6),
        beacon("robot_9", 13, 0, 0),
    ]:
        scene.receive(message)
    assert scene.layers()["robots"].tolist() == [[5, 6]]


def test_readings_are_shown_along_the_trail_whatever_the_rate():
    scene = Scene(small_mission(robots__count=1, sensor={"rate": 100.0}))
    t = np.arange(1, 200_001) / 100
    x = 5 + 4 * np.sin(t / 10)
    rows = np.column_stack([t, x, np.full(len(t), 2.0), np.where(x > 8, np.nan, 1.0)])
    batches = [Readings(stamp=0, sender="robot_1", step=1, readings=r) for r in np.split(rows, 200)]
    for batch in [*batches[:2], batches[0]]:
        scene.receive(batch)
    assert scene.layers()["readings"][:, 0] == pytest.approx(np.arange(50, 80) / 10, abs=0.01)
    for batch in batches[2:]:
        scene.receive(batch)
    shown = scene.layers()["readings"]
    assert len(shown) == READINGS_SHOWN
    assert shown[-1] == pytest.approx([x[-1], 2], abs=0.1)


def test_a_robot_is_shown_at_its_centre_and_not_at_its_sensor():
    scene = Scene(small_mission(sensor={"offset": [0.5, 0]}))
    scene.receive(Track(stamp=10, sender="robot_1", step=1, poses=np.array([[10.0, 1, 2]])))
    scene.receive(sample("robot_1", 1, 1.5, 2))
    assert scene.layers()["robots"].tolist() == [[1, 2]]


def test_a_long_mission_shows_only_its_latest_paths():
    scene, rng = Scene(small_mission(robots__count=1)), np.random.default_rng(0)
    for step in range(1, 2001):
        poses = np.linspace(*rng.uniform(0, 8, (2, 3)), 25)
        scene.receive(Track(stamp=0, sender="robot_1", step=step, poses=poses))
    scene.receive(sample("robot_1", 2000, *poses[-1, 1:]))
    paths = scene.layers()["paths"]
    assert len(paths) == 2 * PATH_CORNERS
    np.testing.assert_array_equal(paths[-4:-2], poses[[0, -1], 1:])


def test_the_view_is_fitted_to_the_area():
    config = yaml.safe_load(fitted_view(ROOT / "config" / "fleet.rviz", small_mission()))
    view = config["Visualization Manager"]["Views"]["Current"]
    assert (view["X"], view["Y"]) == (5, 4)
    assert 0.5 < 8 * view["Scale"] / config["Window Geometry"]["Height"] < 1


@pytest.mark.ros
def test_markers_at_a_utm_site_are_local_and_in_the_frame_that_rviz_fixes():
    from field_estimation.ros.visualization.display import markers

    mission = small_mission(area={"polygon": (10 * SQUARE + (470121, 5118838)).tolist()})
    shown = markers(12.5, busy_scene(mission)).markers
    config = yaml.safe_load((ROOT / "config" / "fleet.rviz").read_text())["Visualization Manager"]
    assert {m.header.frame_id for m in shown} == {config["Global Options"]["Fixed Frame"]}
    assert len({(m.ns, m.id) for m in shown}) == len(shown)
    assert {m.text for m in shown} == {"", "robot_1", "robot_2", "station_1", "station_2"}
    assert max(max(p.x, p.y) for m in shown for p in m.points) == pytest.approx(10)
    assert all(len(m.points) % 2 == 0 for m in shown if m.type == m.LINE_LIST)


@pytest.mark.ros
@pytest.mark.parametrize("side", [0.5, 1.0])
def test_a_cell_of_the_grid_has_the_value_of_its_place(side):
    from field_estimation.ros.visualization.display import occupancy_grid

    area = small_mission(area={"polygon": [[2, 1], [12, 1], [12, 9], [2, 9]]}).area
    grid, points = area.grid(0.5), area.grid(side).points
    points = points[points[:, 0] < 8]  # the other station has not been heard
    values = np.append(points @ [1, 10], np.nan)
    wire = occupancy_grid(0, grid, values[covering(grid, [SimpleNamespace(points=points)])])
    info, origin = wire.info, wire.info.origin.position
    rows, columns = np.divmod(np.arange(len(wire.data)), info.width)
    x, y = origin.x + (columns + 0.5) * info.resolution, origin.y + (rows + 0.5) * info.resolution
    assert (x.min(), x.max(), y.min(), y.max()) == (2.25, 11.75, 1.25, 8.75)
    true = (x // side + 10 * (y // side))[x < 8]
    cells = np.array(wire.data)
    assert cells[x < 8] == pytest.approx(100 * (true - true.min()) / np.ptp(true), abs=0.501)
    assert set(cells[x > 8]) == {-1}
    assert set(occupancy_grid(0, grid, np.array([np.nan])[covering(grid, [])]).data) == {-1}


@pytest.mark.ros
@pytest.mark.parametrize("running", [False, True])
def test_diagnostics_grade_each_node(running):
    from diagnostic_msgs.msg import DiagnosticStatus as Level

    from field_estimation.ros.visualization.display import diagnostics

    counts = dict.fromkeys(("published_topics", "published", "subscribed_topics", "received"), ())
    well = Status(stamp=0, node="a", agents=("a", "b"), waiting_for="jor", wake=0, **counts)
    statuses = [
        replace(well, dropped_reasons=("queue full",), dropped=(3,)),
        replace(well, node="ill", problems=("No pose.",)),
        replace(well, node="lost"),
        replace(well, node="ended", waiting_for=""),
    ]
    silences = {"lost": 9.0, "ended": 9.0}
    report = diagnostics(0, statuses, silences, ["a", "b", "c", "odd"], ["odd"], running).status
    assert {each.name: (each.level, each.message) for each in report} == {
        "a": (Level.OK, "waits for jor"),
        "c": (Level.STALE, "not heard from yet"),
        "ended": (Level.OK, "idle"),
        "ill": (Level.ERROR if running else Level.WARN, "No pose."),
        "lost": (Level.STALE, "silent for 9 s"),
        "odd": (Level.ERROR, "has loaded a different mission"),
    }
    assert {pair.key: pair.value for pair in report[0].values}["dropped, queue full"] == "3"
