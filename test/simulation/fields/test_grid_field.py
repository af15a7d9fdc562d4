"""A grid of any kind and frame is the same truth at the same place on the ground."""

import sys

import numpy as np
import pytest
import yaml
from pyproj import CRS, Transformer

from field_estimation import InputError, run
from field_estimation.export.folder import claim_folder
from field_estimation.formats.rasters.read import read_raster
from field_estimation.registry import load_mission
from field_estimation.simulation.fields.grid_field import grid_field
from support import small_mission

LAT, LON = 47.0, 8.0
AREA = {"polygon": [{"lat": LAT + n * 1e-4, "lon": LON + e * 2e-4} for e, n in np.ndindex(2, 2)]}
AREA["polygon"][2:] = AREA["polygon"][:1:-1]
PLACES = np.array([[1.0, 2.0], [7.5, 3.25], [9.0, 7.0]])


def plane(x, y):
    return 100 + x + 2 * y


def on(path, area=None, **keys):
    field = {"kind": "grid", "file": str(path), **keys}
    return small_mission(field=field, **({"area": area} if area else {}))


def cells(crs=None):
    """The corner and size of 30 x 30 cells round the site, and their centres, from the top."""
    corner, size = (-10.0, -10.0), 1.0
    if crs:
        corner = Transformer.from_crs(4326, crs, always_xy=True).transform(LON - 2e-4, LAT - 2e-4)
        size = 2e-5 if CRS(crs).is_geographic else 2.5
    x, y = (start + size * (np.arange(30) + 0.5) for start in corner)
    return corner, size, *np.meshgrid(x, y[::-1])


def truth(crs, x, y):
    if crs is None:
        return plane(x, y)
    local = f"+proj=tmerc +lat_0={LAT} +lon_0={LON} +datum=WGS84"
    return plane(*Transformer.from_crs(crs, local, always_xy=True).transform(x, y))


def ascii_grid(path, crs=None, edit=lambda values: None):
    (west, south), size, x, y = cells(crs)
    edit(values := truth(crs, x, y))
    header = f"ncols 30\nnrows 30\nxllcorner {west}\nyllcorner {south}\ncellsize {size}\n"
    np.savetxt(path, values, "%.6f", header=f"{header}NODATA_value -1", comments="")
    return path


def geotiff(path, crs=None, bands=1, **options):
    rasterio = pytest.importorskip("rasterio")
    (west, south), size, x, y = cells(crs)
    place = rasterio.Affine(size, 0, west, 0, -size, south + 30 * size)
    options = {"width": 30, "height": 30, "dtype": "float64", "transform": place} | options
    with rasterio.open(path, "w", "GTiff", count=bands, crs=crs, **options) as image:
        if not options.get("sparse_ok"):
            image.write(np.array([truth(crs, x, y) * (band + 1) for band in range(bands)]))
    return path


def assert_plane(mission, atol=1e-4):
    field, warnings = grid_field(mission)
    np.testing.assert_allclose(field(PLACES, 0.0), plane(*PLACES.T), rtol=0, atol=atol)
    x, y = PLACES.T
    np.testing.assert_allclose(field.on_grid(x, y, 0.0), plane(x, y[:, None]), rtol=0, atol=atol)
    return warnings


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:32632", "EPSG:2056", "EPSG:3857"])
def test_a_geotiff_and_an_ascii_grid_lie_where_their_frame_says(tmp_path, crs):
    area = AREA if crs else None
    grid = ascii_grid(tmp_path / "z.asc", crs)
    assert not assert_plane(on(grid, area, **({"crs": crs} if crs else {})), atol=0.01)
    assert not assert_plane(on(geotiff(tmp_path / "z.tif", crs, compress="lzw"), area), atol=0.01)


def test_a_prj_is_read_and_goes_along_to_the_run_folder(tmp_path):
    grid = ascii_grid(tmp_path / "z.asc", "EPSG:32632")
    with pytest.raises(InputError, match=r"field\.crs"):
        grid_field(on(grid, AREA))
    (tmp_path / "z.prj").write_text(CRS(32632).to_wkt("WKT1_ESRI"))
    folder = claim_folder(on(grid, AREA), tmp_path / "run", False)
    for name in ("z.asc", "z.prj"):
        (tmp_path / name).unlink()
    assert (folder / "field.asc").is_file()
    assert_plane(load_mission(folder / "mission.yaml"))
    other = {"field.file": str(ascii_grid(grid))}
    assert_plane(load_mission(folder / "mission.yaml", other))


def test_degrees_with_no_frame_are_named_and_need_an_area_in_degrees(tmp_path):
    grid = ascii_grid(tmp_path / "z.asc", "EPSG:4326")
    assert "longitude and latitude" in assert_plane(on(grid, AREA))[0]
    with pytest.raises(InputError, match="but the area is in metres"):
        grid_field(on(grid, crs="EPSG:4326"))


@pytest.mark.parametrize("with_metres", [False, True])
def test_a_table_lies_where_its_degrees_say(tmp_path, with_metres):
    crs = "EPSG:32632" if with_metres else "EPSG:4326"
    x, y = (each.ravel() for each in cells(crs)[2:])
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    columns = [lat, lon, truth(crs, x, y), *([x - x[0], y - y[0]] * with_metres)]
    header = "lat,lon,z" + ",x,y" * with_metres
    np.savetxt(tmp_path / "z.csv", np.transpose(columns), "%.10f", ",", header=header, comments="")
    assert_plane(on(tmp_path / "z.csv", AREA), atol=1e-3)


@pytest.mark.parametrize("marker", [-1, -9999, 32767, -3.4028235e38, np.nan])
def test_no_data_is_filled_from_around_with_a_warning(tmp_path, marker):
    grid = ascii_grid(tmp_path / "z.asc", edit=lambda values: values[15:18, 16:19].fill(marker))
    (warning,) = assert_plane(on(grid))
    assert "no data for 11% of the area" in warning
    with pytest.raises(InputError, match="no data for 100% of the area"):
        grid_field(on(ascii_grid(grid, edit=lambda values: values[5:].fill(marker))))


def test_a_value_that_only_looks_like_a_marker_is_kept(tmp_path):
    (tmp_path / "z.csv").write_text("x,y,z\n0,0,700\n1,0,900\n0,1,999\n1,1,800\n")
    assert read_raster(str(tmp_path / "z.csv")).values.tolist() == [[700, 900], [999, 800]]


@pytest.mark.parametrize("area", [None, AREA])
def test_our_own_map_is_a_truth(tmp_path, area):
    pytest.importorskip("rasterio")
    mission = small_mission(schedule__steps=2, **({"area": area} if area else {}))
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(dict(mission.document)))
    run(tmp_path / "m.yaml", out=tmp_path / "run")
    table = np.genfromtxt(tmp_path / "run/map.csv", delimiter=",", names=True)
    field, warnings = grid_field(on(tmp_path / "run/map.tif", area))
    found = field(np.column_stack([table["x"], table["y"]]), 0.0)
    np.testing.assert_allclose(found, table["mean"], rtol=0, atol=1e-4)
    assert not warnings


def test_a_band_is_chosen_by_number(tmp_path):
    path = geotiff(tmp_path / "z.tif", bands=2)
    with pytest.raises(InputError, match="which band"):
        read_raster(str(path))
    first, second = (read_raster(str(path), band).values for band in "12")
    np.testing.assert_array_equal(second, 2 * first)


def test_a_geotiff_is_refused_for_its_true_cause(tmp_path, monkeypatch):
    huge = geotiff(tmp_path / "huge.tif", width=90_000, height=90_000, tiled=True, sparse_ok=True)
    cut = geotiff(tmp_path / "cut.tif")
    cut.write_bytes(cut.read_bytes()[:3000])
    for path, cause in ((huge, "more than 25,000,000 cells"), (cut, "cut short")):
        with pytest.raises(InputError, match=cause):
            read_raster(str(path))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="pip install rasterio"):
        read_raster(str(cut))


HEAD = "ncols 2\nnrows 2\nxllcenter 5\nyllcenter 0\ncellsize 2\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "1.5 2\n3 4\n",
        "Depths\n" + HEAD.upper().replace(" ", "\t") + "\n1,5 2 3\r\n4",
        "nrows 2\nncols 2\nxllcorner 4\nyllcorner -1\ndx 2\ndy 2\n 1.5 2\n 3 4",
    ],
)
def test_an_ascii_grid_may_be_saved_in_other_ways(tmp_path, text):
    (tmp_path / "z.txt").write_text(text, encoding="utf-16")
    raster = read_raster(str(tmp_path / "z.txt"))
    assert (raster.x.tolist(), raster.y.tolist()) == ([5, 7], [0, 2])
    assert raster.values.tolist() == [[3, 4], [1.5, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "1 2\n3", "3 values, but its header says 2 x 2"),
        (HEAD + "1 2\n3 x", "line 7: 'x' is not a number"),
        (HEAD.replace("cellsize 2\n", "") + "1 2 3 4", "needs cellsize"),
        (HEAD.replace("s 2", "s 90000"), "more than 25,000,000 cells"),
    ],
)
def test_a_bad_ascii_grid_is_refused(tmp_path, text, cause):
    (tmp_path / "z.asc").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_raster(str(tmp_path / "z.asc"))
