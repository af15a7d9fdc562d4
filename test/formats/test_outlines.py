"""One pond with an island, as KML, KMZ, .poly and shapefile."""

import struct
import zipfile

import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer

from field_estimation import InputError
from field_estimation.formats.areas.read import read_outline

SHORE = [(8.0, 47.0), (8.0, 47.001), (8.002, 47.001), (8.002, 47.0), (8.0, 47.0)]
ISLAND = [(8.0005, 47.0002), (8.001, 47.0002), (8.001, 47.0006), (8.0005, 47.0002)]
POND = shapely.Polygon(SHORE, [ISLAND])


def lines(ring, form):
    return "\n".join(form.format(lon=lon, lat=lat) for lon, lat in ring) + "\n"


def kml(form="{lon},{lat},0"):
    sides = "".join(
        f"<{side}BoundaryIs><LinearRing><coordinates>{lines(ring, form)}</coordinates>"
        f"</LinearRing></{side}BoundaryIs>"
        for side, ring in (("outer", SHORE), ("inner", ISLAND))
    )
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><MultiGeometry><Point>'
        f"<coordinates>1,2</coordinates></Point><Polygon>{sides}</Polygon></MultiGeometry>"
        "</Placemark></kml>"
    )


def shp(rings, kind=5):
    points = np.vstack(rings)
    starts = np.cumsum([0, *map(len, rings)], dtype="<i4")[:-1]
    body = struct.pack("<i32xii", kind, len(rings), len(points)) + starts.tobytes()
    body += points.astype("<f8").tobytes() + bytes((16 + 8 * len(points)) * (kind == 15))
    header = struct.pack(">i20xi", 9994, 54 + len(body) // 2) + struct.pack("<ii64x", 1000, kind)
    return header + struct.pack(">ii", 1, len(body) // 2) + body


def save(path, content):
    if isinstance(content, dict):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, member in content.items():
                archive.writestr(name, member)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_ground(path, expected=POND):
    outline = read_outline(path)
    (part,) = outline.parts
    assert outline.geographic
    assert part.symmetric_difference(expected).area < 1e-6 * expected.area
    return outline


OSMOSIS = "pond\n1\n{}END\n!2\n{}END\nEND\n".format(
    *(lines(ring, "  {lon:E}  {lat:E}") for ring in (SHORE, ISLAND))
)
SAME = {
    "a.kml": kml(),
    "typed.KML": kml("{lon}, {lat}"),
    "a.kmz": {"doc.kml": kml(), "files/icon.png": b""},
    "a.poly": OSMOSIS,
    "a.shp": shp([SHORE, ISLAND]),
    "turned.shp": shp([ISLAND[::-1], SHORE[::-1]], kind=15),
}


@pytest.mark.parametrize("name", SAME)
def test_each_kind_gives_the_same_ground(tmp_path, name):
    assert_ground(save(tmp_path / name, SAME[name]))


@pytest.mark.parametrize("form", ["{lat} {lon}", "{lat},{lon}", "{lat}, {lon}", "{lat}\t{lon} # x"])
def test_mission_planner_has_the_latitude_first(tmp_path, form):
    text = "#saved by Mission Planner\n" + lines(SHORE, form)
    assert_ground(save(tmp_path / "a.poly", text), shapely.Polygon(SHORE))


@pytest.mark.parametrize("code", [32632, 4326])
def test_a_shapefile_is_in_the_frame_of_its_prj(tmp_path, code):
    convert = Transformer.from_crs(4326, code, always_xy=True).transform
    data = shp([np.transpose(convert(*np.transpose(ring))) for ring in (SHORE, ISLAND)])
    assert ".prj" in read_outline(save(tmp_path / "a.shp", data)).notes[0]
    prj = save(tmp_path / "a.PRJ", CRS(code).to_wkt("WKT1_ESRI")).read_text()
    assert not assert_ground(tmp_path / "a.shp").notes
    members = {"gis/a.shp": data, "gis/a.prj": prj, "__MACOSX/gis/._a.shp": b""}
    assert_ground(save(tmp_path / "a.zip", members))


REFUSED = {
    "path.kml": ("<kml><LineString/></kml>", "no polygon"),
    "link.kml": ("<kml><NetworkLink/></kml>", "links to another file"),
    "track.xml": ("<gpx/>", "not KML"),
    "commas.kml": (kml().replace(".", ","), "decimal points"),
    "entity.kmz": ({"doc.kml": '<!DOCTYPE kml [<!ENTITY a "b">]>' + kml()}, "DOCTYPE"),
    "bomb.kmz": ({"doc.kml": bytes(20_000_001)}, "unpacks to over 20 MB"),
    "two.zip": ({"a.shp": b"", "b.shp": b""}, r"a\.shp, b\.shp"),
    "cut.zip": (b"PK\3\4", "cut short"),
    "cut.shp": (shp([SHORE])[:-8], "cut short"),
    "touching.wkt": (
        (
            "SRID=2258;POLYGON ((8 47, 8 47.001, 8.002 47.001, 8.002 47, 8 47), "
            "(8.0005 47.0002, 8.001 47.0002, 8.002 47.0006, 8.0005 47.0002))"
        ),
        "a hole meets another, or the outline",
    ),
    "lines.shp": (shp([SHORE], kind=3), "no polygon"),
    "a.dbf": (b"", r"Name the \.shp"),
    "cut.poly": (OSMOSIS[:-8], "cut short"),
    "word.poly": ("47 8\nnorth 8\n", "line 2: 'north 8' is not a corner"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause(tmp_path, name):
    content, cause = REFUSED[name]
    with pytest.raises(InputError, match=cause):
        read_outline(save(tmp_path / name, content))


def test_coordinates_that_underflow_are_zero(tmp_path):
    rings = [[*SHORE[:4], (0, 2e-265)], [(1e-284, 0), *ISLAND[1:3]]]
    (part,) = read_outline(save(tmp_path / "a.shp", shp(rings))).parts
    assert (part.bounds[:2], len(part.interiors)) == ((0, 0), 1)
