import json
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL.TiffImagePlugin import ImageFileDirectory_v2
from pyproj import Geod

from field_estimation.formats.geojson import write_geojson
from field_estimation.formats.rasters.geotiff_writer import write_geotiff
from field_estimation.formats.survey import Survey
from field_estimation.geometry.area import Grid
from field_estimation.geometry.geography import Projection

WGS84 = Geod(ellps="WGS84")
SITES = {
    "south": Projection(-35.3, -70.7),
    "antimeridian": Projection(-16.8, 179.9999),
    "pole": Projection(89.9995, 15.0),
}
needs_gdal = pytest.mark.needs("gdallocationinfo")


def gdal(*command, text=None):
    done = subprocess.run(
        command, input=text, capture_output=True, text=True, timeout=60, check=True
    )
    assert done.stderr == ""
    return done.stdout


def geodesic(site, points):
    """Return longitudes and latitudes by bearing and distance, with no projection."""
    x, y = np.transpose(points)
    start = np.full(len(x), site.longitude), np.full(len(x), site.latitude)
    return np.column_stack(WGS84.fwd(*start, np.degrees(np.arctan2(x, y)), np.hypot(x, y))[:2])


def write_map(path, projection=None, origin=(0, 0)):
    """Write a map of two strips, whose pixels all differ, with the south-west one outside."""
    inside = np.ones((70, 30), dtype=bool)
    inside[0, 0] = False
    grid = Grid(2.0 * np.arange(30) - 29, 2.0 * np.arange(70) - 69, inside, 2.0)
    mean = grid.points @ [1, 1000]
    write_geotiff(path, grid, mean, np.arange(len(mean)) ** 2.0, projection, origin)
    return grid, np.column_stack([mean, np.arange(len(mean))])


@pytest.mark.parametrize("name", SITES)
def test_local_metres_are_true_distances_and_bearings(name):
    points = np.array([[300.0, 400], [-300, -400], [-200, 100], [200, -100]])
    longitudes, latitudes = geodesic(SITES[name], points).T
    np.testing.assert_allclose(SITES[name].to_local(latitudes, longitudes), points, atol=1e-4)
    np.testing.assert_allclose(SITES[name].to_geographic(points)[0], latitudes, atol=1e-8)
    centred = Projection.around(latitudes, longitudes).to_local(latitudes, longitudes)
    np.testing.assert_allclose(centred.mean(axis=0), 0, atol=0.1)


def test_a_geotiff_holds_both_bands_and_its_place(tmp_path):
    grid, bands = write_map(tmp_path / "map.tif", SITES["south"], (100, 200))
    data = (tmp_path / "map.tif").read_bytes()
    tags = ImageFileDirectory_v2(data[:8])
    with (tmp_path / "map.tif").open("rb") as file:
        file.seek(struct.unpack("<I", data[4:8])[0])
        tags.load(file)
    strips = (data[at : at + size] for at, size in zip(tags[273], tags[279], strict=True))
    image = np.frombuffer(b"".join(map(zlib.decompress, strips)), "<f8").reshape(2, 70, 30)
    np.testing.assert_array_equal(image[:, ::-1], [grid.image(band) for band in bands.T])
    assert (tags[256], tags[257], tags[42113]) == (30, 70, "nan")
    assert (tags[33550], tags[33922]) == ((2, 2, 0), (0, 0, 0, 70, 270, 0))
    assert tags[34736][:2] == (-70.7, -35.3)


@needs_gdal
@pytest.mark.parametrize("name", [*SITES, "plain"])
def test_gdal_finds_each_value_at_its_coordinates(tmp_path, name):
    site, path = SITES.get(name), tmp_path / "map.tif"
    origin = (0, 0) if site else (470121, 5118838)
    grid, bands = write_map(path, site, origin)
    # Near opposite corners of each pixel, so that a shift of half a pixel would show.
    points = np.vstack([grid.points[::97] + 0.9, grid.points[::97] - 0.9, [[-29, -69]]])
    places = geodesic(site, points) if site else points + origin
    text = "".join(f"{a} {b}\n" for a, b in places.tolist())
    found = gdal("gdallocationinfo", "-valonly", "-wgs84" if site else "-geoloc", path, text=text)
    expected = np.vstack([bands[::97], bands[::97], [np.nan, np.nan]])
    np.testing.assert_array_equal(np.array(found.split(), float).reshape(-1, 2), expected)


@needs_gdal
def test_gdal_names_the_bands(tmp_path):
    write_map(tmp_path / "map.tif")
    bands = json.loads(gdal("gdalinfo", "-json", tmp_path / "map.tif"))["bands"]
    assert [band["description"] for band in bands] == ["mean", "standard deviation"]
    assert {str(band["noDataValue"]).lower() for band in bands} == {"nan"}


def write_samples(path, projection):
    points = np.array([[100.0, 50], [-100, 0], [0, 200]])
    robots = ('"a"', '"a"', "b")
    write_geojson(path, Survey(points, np.arange(3), np.array([2.0, 1, 1]), robots, projection))
    return points, json.loads(path.read_text())


def test_geojson_has_longitude_first_and_paths_in_order_of_time(tmp_path):
    points, document = write_samples(tmp_path / "s.geojson", SITES["south"])
    *samples, path = document["features"]
    places = [sample["geometry"]["coordinates"] for sample in samples]
    np.testing.assert_allclose(places, geodesic(SITES["south"], points), atol=1e-8, rtol=0)
    assert samples[0]["properties"] == {"kind": "sample", "robot": '"a"', "t": 2, "value": 0}
    assert path["geometry"] == {"type": "LineString", "coordinates": places[1::-1]}
    assert "crs" not in document


def test_a_path_is_cut_at_the_antimeridian(tmp_path):
    path = write_samples(tmp_path / "s.geojson", SITES["antimeridian"])[1]["features"][-1]
    (start, east), (west, end) = path["geometry"]["coordinates"]
    assert (east[0], west[0], east[1]) == (180, -180, west[1])
    assert start[1] < east[1] < end[1]


@needs_gdal
@pytest.mark.parametrize("site", [SITES["south"], None])
def test_gdal_finds_a_sample_at_its_coordinates(tmp_path, site):
    points, _ = write_samples(tmp_path / "s.geojson", site)
    place = geodesic(site, points)[2] if site else points[2]
    box = map(str, [*(place - 1e-7).tolist(), *(place + 1e-7).tolist()])
    found = gdal("ogrinfo", "-al", "-spat", *box, tmp_path / "s.geojson")
    assert "Feature Count: 1" in found
    assert "robot (String) = b" in found
    assert ("WGS 84" in found) == bool(site)
