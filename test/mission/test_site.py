import csv
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgba
from pyproj import Geod

from field_estimation.errors import InputError
from field_estimation.export.folder import claim_folder, write_results
from field_estimation.local.engine import LocalEngine
from field_estimation.mapper import make_map
from field_estimation.registry import load_mission
from field_estimation.report.run.files import map_figure
from field_estimation.results.packed_mission import pack_mission, unpack_mission
from field_estimation.results.result import Result
from field_estimation.ros.gazebo.world import world_text
from field_estimation.ros.visualization.scene import Scene
from support import shared, small_mission

EARTH = Geod(ellps="WGS84")
YARD = {"polygon": [[0, 0], [10, 0], [10, 8], [0, 8]], "holes": [[[3, 2], [7, 2], [7, 6], [3, 6]]]}
#: A room of 6 x 6 m and one of 3 x 6 m, with a door 0.5 m wide.
ROOMS = shapely.box(0, 0, 10, 6) - shapely.box(6, 0, 7, 2.75) - shapely.box(6, 3.25, 7, 6)


def in_degrees(corners, longitude=8.0):
    """Return metres east and north of a place as degrees, by bearing and distance."""
    found = [EARTH.fwd(longitude, 47, np.degrees(np.arctan2(*c)), np.hypot(*c)) for c in corners]
    return [{"lat": lat, "lon": lon} for lon, lat, _ in found]


def saved(folder, shape):
    (folder / "site.wkt").write_text(shape.wkt)
    return {"file": str(folder / "site.wkt")}


@pytest.mark.parametrize(
    ("name", "holes", "size"),
    [
        ("field_parcel.geojson", 0, 35955),
        ("field_two_cells.geojson", 0, 240010),
        ("field_with_holes.geojson", 3, 19629),
        ("field_with_holes.wkt", 3, 19629),
        ("lake_geofence.plan", 0, 2287),
        ("rat_beach_survey.plan", 0, 22581),
        ("nav2/tb3_sandbox.yaml", 9, 19),
        ("nav2/depot.yaml", 34, 417),
    ],
)
def test_real_areas_load(name, holes, size):
    file = str(shared(f"data/areas/{name}"))
    mission = small_mission(area={"file": file}, robots__separation=0.6, map={})
    shape = mission.area.shape
    assert (len(shape.interiors), shape.area) == pytest.approx((holes, size), rel=0.03)
    assert shapely.get_num_coordinates(shape) <= 400
    if mission.projection:
        latitudes, longitudes = mission.projection.to_geographic(shape.exterior.coords)
        true = abs(EARTH.polygon_area_perimeter(longitudes, latitudes)[0])
        assert shapely.Polygon(shape.exterior).area == pytest.approx(true, rel=1e-6)


def test_the_part_with_the_starts_is_mapped_and_stays_so_with_its_file_gone(tmp_path):
    area = saved(tmp_path, shapely.box(0, 0, 10, 8) | shapely.box(20, 0, 25, 5))
    assert small_mission(area=area).area.shape.area == 80
    mission = small_mission(area=area, robots__start=[[22, 2]])
    assert mission.area.shape.area == 25
    assert "80 m^2 at (5.0, 4.0)" in mission.notes[0]
    (tmp_path / "site.wkt").unlink()
    packed = unpack_mission(pack_mission(mission, "local"), "bag")[0]
    for path in (claim_folder(mission, tmp_path / "run"), packed):
        again = load_mission(path)
        assert (again.checksum, again.notes) == (mission.checksum, mission.notes)


def test_random_starts_keep_out_of_a_room_that_is_reported_as_too_narrow_to_enter(tmp_path):
    area = saved(tmp_path, ROOMS)
    assert not small_mission(area=area, robots__clearance=0.2).notes
    mission = small_mission(area=area, robots__clearance=0.3, robots__count=20)
    assert "narrower than 0.6 m" in mission.notes[0]
    assert mission.area.shape.equals(ROOMS)
    assert mission.robots.starts[:, 0].max() < 6
    assert shapely.distance(ROOMS.boundary, shapely.points(mission.robots.starts)).min() >= 0.3


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_stations_stand_on_the_ground(count):
    mission = small_mission(area=YARD, stations={"count": count})
    assert shapely.contains_xy(mission.area.shape, *mission.stations.positions.T).all()


@pytest.mark.parametrize("longitude", [8.0, 179.99995])
def test_degrees_become_true_metres(longitude):
    mission = small_mission(
        area={"polygon": in_degrees(YARD["polygon"], longitude)},
        robots__start=in_degrees([[1, 1], [9, 7]], longitude),
        stations={"positions": in_degrees([[5, 4]], longitude)},
    )
    assert mission.area.size == pytest.approx([10, 8], abs=1e-3)
    places = np.vstack([mission.robots.starts, mission.stations.positions]) - mission.area.low
    np.testing.assert_allclose(places, [[1, 1], [9, 7], [5, 4]], atol=1e-3)


@pytest.mark.parametrize(
    ("area", "start", "message"),
    [
        (YARD, [[1, 1], [5, 3]], "robot_2 is in an obstacle, 1 m from"),
        (YARD, [{"lat": 47, "lon": 8}], "the area is in metres"),
        (YARD, [{"lat": 47, "long": 8}], "lon is missing"),
        (YARD | {"file": "a.wkt"}, [[1, 1]], "not both"),
        (YARD | {"holes": YARD["holes"] * 2}, [[1, 1]], r"a hole meets another.* at \("),
        ({"polygon": in_degrees(YARD["polygon"])}, [[47.00001, 8.00001]], "looks like degrees"),
        (YARD | {"polygon": in_degrees(YARD["polygon"])}, [[1, 1]], "Use one form"),
    ],
)
def test_a_mistake_is_named(area, start, message):
    with pytest.raises(InputError, match=message):
        small_mission(area=area, robots__start=start)


def test_a_geographic_run_with_a_hole_is_written_drawn_and_mapped_again(tmp_path):
    area = {"polygon": in_degrees(YARD["polygon"]), "holes": [in_degrees(YARD["holes"][0])]}
    mission = small_mission(area=area, strategy={"name": "static"}, schedule__steps=2)
    result, folder = Result(LocalEngine(mission).run()), claim_folder(mission, tmp_path / "run")
    write_results(result, folder)
    assert load_mission(folder).checksum == mission.checksum
    again = make_map(folder, tmp_path / "again").folder
    first, second = (
        np.array([[float(row[key]) for key in ("x", "y", "lat", "lon")] for row in rows])
        for each in (folder, again)
        for rows in [csv.DictReader((each / "map.csv").read_text().splitlines())]
    )
    np.testing.assert_allclose(first, second, atol=1e-9, rtol=0)
    ring = [(corner["lon"], corner["lat"]) for corner in area["holes"][0]]
    assert not shapely.contains_xy(shapely.Polygon(ring).buffer(-1e-9), *first[:, :1:-1].T).any()

    figure = map_figure(result)
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1] / 255
    for place, blank in (((5, 4), True), ((1.5, 4), False)):
        u, v = figure.axes[0].transData.transform(place).astype(int)
        assert (tuple(pixels[v, u]) == to_rgba("white")) == blank


def test_viewers_get_cells_that_stop_at_obstacles_and_gazebo_a_concave_outline(tmp_path):
    mission = small_mission(area=YARD, stations={"positions": [[1, 4], [9, 4]]})
    edges = shapely.multilinestrings(Scene(mission).layers()["station cells"].reshape(-1, 2, 2))
    assert mission.area.shape.covers(edges)
    assert edges.length == pytest.approx(36 + 2 * 4)
    world = ElementTree.fromstring(world_text(small_mission(area=saved(tmp_path, ROOMS))))
    sizes = world.iterfind(".//model[@name='walls']//collision//size")
    assert sum(float(size.text.split()[0]) for size in sizes) == pytest.approx(ROOMS.length)
