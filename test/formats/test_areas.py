import json

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pyproj import Geod

from field_estimation.errors import InputError
from field_estimation.formats.areas.read import read_outline
from field_estimation.geometry.simplify import simplify_inwards

EARTH = Geod(ellps="WGS84")
SQUARE = [[8.0, 47.0], [8.002, 47.0], [8.002, 47.001], [8.0, 47.001]]


def nav2(folder, pixels, image="map.png", **keys):
    Image.fromarray(pixels).save(folder / image)
    usual = {"resolution": 1, "origin": [0, 0, 0], "negate": 0}
    usual |= {"image": image, "free_thresh": 0.196, "occupied_thresh": 0.65}
    (folder / "map.yaml").write_text(yaml.safe_dump(usual | keys))
    return read_outline(folder / "map.yaml")


def written(folder, name, content):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return read_outline(folder / name)


def grey(*values):
    return np.array([values], dtype=np.uint8)


@pytest.mark.parametrize(
    ("pixels", "keys", "free"),
    [
        (grey(254, 206, 205, 0), {}, [1, 1, 0, 0]),
        (grey(254, 206, 205, 0), {"free_thresh": 0.25, "image": "map.pgm"}, [1, 1, 1, 0]),
        (grey(255, 50, 49, 0), {"negate": True}, [0, 0, 1, 1]),
        (grey(0, 1, 100, 255), {"mode": "Raw", "negate": 1}, [1, 0, 0, 0]),
        (grey(255, 205, 204, 0), {"mode": "scale"}, [1, 1, 0, 0]),
        (grey((255, 255), (255, 254)), {"mode": "scale"}, [1, 0]),
        (grey((255, 255), (255, 0), (206, 255), (205, 255)), {}, [1, 0, 1, 0]),
        (grey((255, 255, 0), (255, 0, 255)), {}, [1, 0]),
        (grey(255, 254), {"free_thresh": 0}, [1, 0]),
        (np.array([[65535, 206 * 257, 205 * 257, 255]], dtype=np.uint16), {}, [1, 1, 0, 0]),
    ],
)
def test_a_cell_is_ground_where_map_server_publishes_zero(tmp_path, pixels, keys, free):
    ground = shapely.union_all(nav2(tmp_path, pixels, **keys).parts)
    assert shapely.contains_xy(ground, np.arange(len(free)) + 0.5, 0.5).tolist() == free


def test_unexplored_space_that_counts_as_free_gets_a_note(tmp_path):
    saved = grey(254, 205, 205, 205, 0)
    (note,) = nav2(tmp_path, saved, free_thresh=0.25, resolution=2).notes
    assert note.startswith("12 m^2 ")
    assert "free_thresh: 0.196" in note
    assert not nav2(tmp_path, saved).notes
    assert not nav2(tmp_path, grey(*range(256)), free_thresh=0.25).notes


def test_the_top_row_is_farthest_from_the_origin_and_the_yaw_turns_about_it(tmp_path):
    pixels = np.array([[0, 0, 255], [0, 0, 0]], dtype=np.uint8)
    [cell] = nav2(tmp_path, pixels, resolution=0.5, origin=[10, 20, np.pi / 2]).parts
    assert cell.centroid.coords[0] == pytest.approx((10 - 0.75, 20 + 1.25))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([0, 0.3, 2.0]), st.sampled_from([0, 0.1, 0.3]))
def test_simplifying_never_takes_in_an_obstacle(tmp_path_factory, seed, yaw, clearance):
    rng = np.random.default_rng(seed)
    blocked = np.kron(rng.random((8, 8)) < 0.2, np.ones((5, 5))) + (rng.random((40, 40)) < 0.02)
    pixels = np.where(blocked, 0, 255).astype(np.uint8)
    outline = nav2(tmp_path_factory.mktemp("map"), pixels, resolution=0.05, origin=[3, -7, yaw])
    parts = simplify_inwards(outline.parts[0], outline.pixel, clearance)
    assert all(part.is_valid and outline.parts[0].covers(part) for part in parts)
    assert sum(part.area for part in parts) > 0.3 * outline.parts[0].area


def test_a_plan_is_inside_its_fence_and_wholly_outside_its_exclusions(tmp_path):
    notch = [[46.9, 7.9], [46.9, 8.0005], [47.0005, 8.0005], [47.0005, 7.9]]
    fence = {
        "polygons": [
            {"inclusion": True, "polygon": [corner[::-1] for corner in SQUARE]},
            {"inclusion": False, "polygon": notch},
        ],
        "circles": [{"inclusion": False, "circle": {"center": [47.0005, 8.0012], "radius": 20}}],
    }
    [ground] = written(tmp_path, "a.plan", {"fileType": "Plan", "geoFence": fence}).parts
    assert not shapely.contains_xy(ground, 8.0002, 47.0002)
    for radius, inside in ((19.99, False), (20.3, True)):
        rim = EARTH.fwd([8.0012] * 360, [47.0005] * 360, list(range(360)), [radius] * 360)
        assert (shapely.contains_xy(ground, *rim[:2]) == inside).all()


def test_features_that_share_an_edge_are_one_part(tmp_path):
    shapes = [shapely.box(8 + x / 100, 47, 8 + (x + 1) / 100, 47.01) for x in (0, 1, 5)]
    geometries = [shapely.MultiPolygon(shapes[::2]), shapes[1], shapely.Point(0, 0)]
    features = [{"type": "Feature", "geometry": each.__geo_interface__} for each in geometries]
    outline = written(tmp_path, "a.geojson", {"type": "FeatureCollection", "features": features})
    assert [part.area for part in outline.parts] == pytest.approx([2e-4, 1e-4])


@pytest.mark.parametrize(
    ("name", "text", "corner", "geographic"),
    [
        ("a.wkt", "POLYGON Z ((10 10 1, 15 10 1, 15 15 1, 10 10 1))", (10, 10), False),
        ("a.txt", "polygon((8 47, 8.01 47, 8 47.01, 8 47))", (8, 47), True),
        ("a.wkt", "SRID=0;POLYGON((8 47, 8.01 47, 8 47.01, 8 47))", (8, 47), False),
        ("a.wkt", "SRID=32632;POLYGON((5e5 0, 500100 0, 5e5 100, 5e5 0))", (9, 0), True),
        ("a.csv", "lat;lon\n47;8\n47;8,01\n47,01;8\n", (8, 47), True),
        ("a.csv", "x,y\n1,2\n5,2\n1,6\n", (1, 2), False),
    ],
)
def test_metres_are_told_from_degrees(tmp_path, name, text, corner, geographic):
    outline = written(tmp_path, name, text)
    assert outline.geographic == geographic
    assert outline.parts[0].bounds[:2] == pytest.approx(corner, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.wkt", "POLYGON((0 0, 4 4, 4 0, 0 4, 0 0))", r"crosses itself at \(2, 2\)"),
        ("a.wkt", "POLYGON((0 0, 4 0, 0 4, 0 0), (7 7, 8 7, 7 8, 7 7))", "hole 1 is outside"),
        ("a.wkt", "\nPOLYGON((0 0, 4 0, 0 4", "line 2"),
        ("a.wkt", "POLYGON((0 0, 4 0, 0 1e999, 0 0))", "not a number"),
        ("a.wkt", "GEOMETRYCOLLECTION(" * 9999, "nested"),
        ("a.wkt", "LINESTRING(0 0, 1 1)", "no polygon"),
        ("a.json", "[" * 200_000, "nested"),
        ("a.json", {"type": "Polygon", "coordinates": [[[0, 0], [1, "a"], [1, 1]]]}, "position"),
        ("a.json", {"type": "Polygon", "coordinates": [[[0, 0], [9, 99], [1, 1]]]}, "Earth"),
        ("a.json", {"type": "Polygon", "coordinates": [SQUARE], "crs": 3}, "crs"),
        ("a.plan", {"fileType": "Plan", "geoFence": {"polygons": []}}, "no inclusion fence"),
        ("a.plan", {"geoFence": {"circles": [3]}}, "damaged"),
        ("a.yaml", {"image": "gone.pgm"}, "needs resolution"),
        ("a.pgm", "P5", "YAML file of an image"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        written(tmp_path, name, content)
