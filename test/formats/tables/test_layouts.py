"""Readings that are not one table with a header: GPX, bare rows, and stations."""

import numpy as np
import pytest

from field_estimation.errors import InputError
from field_estimation.formats.tables.survey import read_survey

GPX = """<?xml version="1.0"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:garmin">
<wpt lat="1" lon="2"><name>well</name><extensions><ph>7</ph></extensions></wpt>
<trk><trkseg>{}</trkseg></trk></gpx>"""
POINT = """
<trkpt lat="-35.{0}" lon="149.1"><ele>{0}</ele><time>2024-05-31T00:00:0{0}Z</time>
<sat>{1}</sat>{2}</trkpt>"""
DEPTH = (
    "<extensions><g:TrackPointExtension><g:depth>2.5</g:depth></g:TrackPointExtension></extensions>"
)


def test_gpx_is_a_table_of_its_points(saved):
    points = [POINT.format(1, 9, ""), POINT.format(2, 0, ""), POINT.format(4, 9, "")]
    survey = read_survey(saved(GPX.format("".join(points)), "a.GPX"))
    assert (survey.values.tolist(), survey.times.tolist()) == ([1, 2, 4], [0, 1, 3])
    assert (survey.lines.tolist(), survey.flags.tolist()) == ([5, 7, 9], ["", "sat is 0", ""])
    assert survey.projection.to_geographic(survey.points)[0] == pytest.approx([-35.1, -35.2, -35.4])
    assert "not its waypoints" in survey.warnings[0]


def test_gpx_extensions_and_waypoints_can_be_chosen(saved):
    path = saved(GPX.format(POINT.format(1, 9, DEPTH) + POINT.format(2, 9, "")), "a.gpx")
    with pytest.raises(InputError, match="one of: ele, depth"):
        read_survey(path)
    depths = read_survey(path, "depth")
    assert (depths.values.tolist(), depths.skipped) == ([2.5], {"no reading": 1})
    assert read_survey(path, "pH").values.tolist() == [7]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<!DOCTYPE gpx [<!ENTITY a "1">]><gpx>&a;</gpx>', "DOCTYPE"),
        ("<gpx>" + "<a>" * 200, "levels deep"),
        ("<kml/>", "not GPX"),
        ("<gpx/>", "no track points"),
        ('<gpx><wpt lat="1" lon="2"/></gpx>', "no elevation"),
    ],
)
def test_a_bad_gpx_file_is_refused_with_the_cause(saved, content, words):
    with pytest.raises(InputError, match=words):
        read_survey(saved(content, "a.gpx"))


BARE = "".join(
    f"$LOG,2024-05-31 10:00:0{k},{'V' if k == 1 else 'A'},3518.{k}00,S,14906.000,E,{k}.5*4F\n"
    for k in range(4)
)


@pytest.mark.parametrize("above", ["", "# NEW LOG\n# format=1.0\n", "Counter log, north field\n"])
@pytest.mark.parametrize("mark", ",;\t")
def test_a_file_with_no_header_is_read_by_numbers(saved, above, mark):
    survey = read_survey(saved((above + BARE).replace(",", mark)), "8", {"lat": "4", "lon": "6"})
    assert (survey.values.tolist(), survey.times.tolist()) == ([0.5, 1.5, 2.5, 3.5], [0, 1, 2, 3])
    assert np.ravel(survey.projection.to_geographic(survey.points[0])) == pytest.approx(
        [-35.3, 149.1]
    )
    assert survey.flags.tolist() == ["", "column 3 is V", "", ""]


def test_a_damaged_first_row_is_no_header(saved):
    survey = read_survey(saved("ERR,2,3\n" + "4,5,6\n" * 3), "1", {"x": "3", "y": "2"})
    assert [row[:4] for row in survey.rejected] == [
        ("survey.csv", 1, "reading is not a number", "ERR")
    ]


def test_numbers_also_count_the_columns_under_a_header(saved):
    for text in ("a b c\n1 2 3\n4 5 6\n", "1 2 3\n4 5 6\n"):
        survey = read_survey(saved(text), columns={"x": "3", "y": "2", "value": "1"})
        assert (survey.points.tolist(), survey.values.tolist()) == ([[3, 2], [6, 5]], [1, 4])
    with pytest.raises(InputError, match="count from 1 to 3"):
        read_survey(saved(text), "0", {"x": "3", "y": "2"})


def stations(folder, key, names, readings):
    places = "".join(f"{name},{k},{2 * k},{100 * k}\n" for k, name in enumerate(names))
    (folder / "stations.csv").write_text(f"{key},x,y,altitude\n{places}")
    (folder / "rain.csv").write_text(readings)
    return folder


LONG = "2024-01-01,{0},1\n2024-01-02,{0},2\n2024-01-01,{1},3\n2024-01-02,{1},4\n"
WIDE = "\n2024-01-01,1,3\n2024-01-02,2,4\n"
STATIONS = {
    "by code": ("station_code", "AB", "date,station_code,rain\n" + LONG.format("A", "B")),
    "other titles": ("Code", "AB", "date,SiteID,rain\n" + LONG.format("a", "b")),
    "zeros lost": ("id", ["007", "012"], "date,station_no,rain\n" + LONG.format(7, 12)),
    "wide": ("station", "AB", "date,A,B" + WIDE),
    "wide with a total": ("station", "AB", "date,A,B" + WIDE + "Total,3,7\n"),
    "wide by number": ("station", [701, 702], "date,701,702" + WIDE),
    "wide with units": ("name", ["S1", "S2"], "date,S1 (mm),S2 (mm)" + WIDE),
    "wide with a prefix": ("site", "AB", "date,rain_A,rain_B" + WIDE),
}


@pytest.mark.parametrize("name", STATIONS)
def test_stations_are_found_however_the_readings_name_them(tmp_path, name):
    survey = read_survey(stations(tmp_path, *STATIONS[name]))
    assert (survey.values.tolist(), survey.times.tolist()) == ([1, 2, 3, 4], [0, 86400] * 2)
    assert (survey.points.tolist(), survey.warnings) == ([[0, 0]] * 2 + [[1, 2]] * 2, ())
    assert survey.value_name == ("rain (mm)" if "units" in name else "rain")
    assert read_survey(tmp_path, where=["altitude>50", "date=2024-01-02"]).values.tolist() == [4]


def test_stations_that_are_not_listed_are_named(tmp_path):
    long = read_survey(stations(tmp_path, "site", "AB", "site,rain\nA,1\nB,2\nC,3\n"))
    assert (long.values.tolist(), "does not list C" in long.warnings[0]) == ([1, 2], True)
    wide = read_survey(stations(tmp_path, "site", "AB", "date,A,B,C\n2024-01-01,1,2,3\n"))
    assert (wide.values.tolist(), "C name no listed" in wide.warnings[0]) == ([1, 2], True)
    with pytest.raises(InputError, match="its stations are in none of"):
        read_survey(stations(tmp_path, "site", "AB", "site,rain\nD,1\nE,2\n"))


def test_a_wide_table_of_two_quantities_asks_which(tmp_path):
    stations(tmp_path, "site", "AB", "date,A_no2,A_o3,B_no2,B_o3\n2024-01-01,1,2,3,4\n")
    with pytest.raises(InputError, match="--value with one of: no2, o3"):
        read_survey(tmp_path)
    assert read_survey(tmp_path, "O3").values.tolist() == [2, 4]
