from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.errors import InputError
from field_estimation.formats.tables import files
from field_estimation.formats.tables.survey import read_survey
from field_estimation.formats.tables.table import read_table, write_table
from field_estimation.survey.targets import read_targets
from support import shared

BODY = "0,0,0,1.5\n10,2.5,0,-2\n20,0,10,3.25\n"
PLAIN = "t,x,y,depth\n" + BODY
POINTS, VALUES, TIMES = [[0, 0], [2.5, 0], [0, 10]], [1.5, -2, 3.25], [0, 10, 20]
GEOGRAPHIC = "lat,lon,depth\n-35.3,149.1,1\n-35.301,149.1,2\n-35.3,149.102,3\n"
LOG = "step,robot,t,x,y,value\n"


def timed(title, cells):
    rows = (line.partition(",")[2] for line in BODY.splitlines())
    return f"{title},x,y,depth\n" + "".join(map("{},{}\n".format, cells.split("|"), rows))


SAME = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": ("Größe\n" + PLAIN).encode("cp1252"),
    "decimal commas": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "spaces under a comment": "# " + PLAIN.replace(",", "  "),
    "capitals": PLAIN.upper(),
    "titles and blank rows": "Lake, north, May, 2024, calm\nOrigin,1,2\n\n" + PLAIN + ",,,\n",
    "zeros after a power cut": PLAIN + "\0" * 100,
    "other names": "Time [s],UTM_Easting (m),Northing_m,Depth (m)\n" + BODY,
    "topic fields": "%time,field.position.x,field.position.y,field.data\n" + BODY,
    "units in titles": "TimeUS,x (km),y_cm,z\n0,0,0,1.5\n1e7,.0025,0,-2\n2e7,0,1000,3.25\n",
    "a row of units": "t,x,y,z\nms,m,m,ppm\n0,0,0,1.5\n1e4,2.5,0,-2\n2e4,0,10,3.25\n",
    "counters and remarks": ",id,note," + PLAIN.replace("\n", "\n1,2,calm,", 3),
    "a column called value": "battery," + PLAIN.replace("depth", "value").replace("\n", "\n9,", 3),
    "a temperature called T": PLAIN.replace("t,", "time,").replace("depth", "T (°C)"),
    "ISO": timed("time", "2024-05-31T23:59:50|2024-06-01 00:00:00.0|2024-06-01T00:00:10Z"),
    "zones": timed("time", "2024-05-31T12:00:00Z|2024-05-31T14:00:10+0200|2024-05-31T09:00:20-03"),
    "date and time": timed("Date,Time", "31.05.2024,23:59:50|1.6.2024,0:00|01.06.2024,00:00:10"),
    "month first": timed("time", "5/31/2024 11:59:50 PM|6/1/2024 12:00 AM|6/1/2024 12:00:10 AM"),
    "one unclear day": timed("time", "1/2/2024 9:00:00|1/2/2024 9:00:10|1/2/2024 9:00:20"),
    "since 1970": timed("stamp", "1717165800000|1717165810000|1717165820000"),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_a_survey_reads_the_same_however_it_was_saved(saved, name):
    survey = read_survey(saved(SAME[name]))
    assert (survey.points.tolist(), survey.values.tolist()) == (POINTS, VALUES)
    assert survey.times - survey.times[0] == pytest.approx(TIMES)
    assert not any([survey.skipped, survey.warnings, survey.projection, survey.robots])


@pytest.mark.parametrize(
    ("title", "cells", "times", "epoch"),
    [
        ("date", "1970-01-02|1970-01-03|1970-01-05", [0, 86400, 259200], 86400),
        ("date", "19700102|19700103|19700105", [0, 86400, 259200], 86400),
        ("date", "2-Jan-1970|3-Jan-1970|5-Jan-1970", [0, 86400, 259200], 86400),
        ("time", "45443.6041666667|45443.6042824074|45443.6043981481", TIMES, 1717165800),
        ("time", "23:59:50|00:00:00|00:00:10", [86390, 86400, 86410], None),
    ],
)
def test_dates_count_from_the_first_sample(saved, title, cells, times, epoch):
    survey = read_survey(saved(timed(title, cells)))
    assert survey.times == pytest.approx(times, abs=1e-4)
    assert survey.epoch == pytest.approx(epoch, abs=1e-4)


def test_rows_that_are_not_samples_are_counted(saved):
    bad = "1,1,1,\n1,1,1,NaN\n1,1,1,n/a\n1,1,1,-9999\n1,1,1,-inf\n1,1,1,ERR\n1,1,1,#DIV/0!\n"
    bad += "1,,1,1\n,1,1,1\nt,x,y,depth\n1,2,3,4,5,6\n1,1,1,1.2.3\n"
    survey = read_survey(saved("t,x,y,depth\n0,,,\n" + bad + BODY * 100 + "Total,1,1,1\n"))
    assert survey.values.tolist() == VALUES * 100
    assert survey.skipped == {
        "no reading": 4,
        "error code": 1,
        "infinite reading": 1,
        "reading is not a number": 3,
        "no position": 1,
        "no time": 1,
        "stray row": 3,
    }
    assert ("survey.csv", 6, "error code", "-9999") in [row[:4] for row in survey.rejected]
    assert sorted([row.line for row in survey.rejected] + survey.lines.tolist()) == [*range(2, 316)]
    assert set(survey.sources) == {"survey.csv"}
    assert "line 14: '1.2.3'" in survey.warnings[0]


REFUSED = {
    BODY: "no header row.*by number.*1: 0, 2: 0, 3: 0, 4: 1.5",
    '{"type": "FeatureCollection", "bbox": [1,2,3,4]}': "this is JSON",
    "PK\3\4\x14\0": "a workbook",
    't,place,z\n1,"41.25, -71.85",3\n': "'place' seems to hold both coordinates",
    "lat,lon,z\n71.85W,41.25N,1\n": "swapped",
    "lat,lon,z\n41.25,71.85-,1\n": "'71.85-'",
    "x,y,fix,depth\n1,2,1,\n": "no reading: 1.*'depth'",
    "x,y,depth\n1,2,3 m\n": "'3 m'",
    "x,y,a,b\n" + BODY: "Pass --value with one of: a, b",
    "t,a,b,c\n" + BODY: "Pass --columns x=NAME,y=NAME .* from: t, a, b, c",
    "gps.x,odom.x,y,z\n" + BODY: "--columns x=NAME with one of: gps.x, odom.x",
    "time,x,y,T\n" + BODY: "None seems to",
    PLAIN.replace("1.5", "<0.5"): "line 2: '<0.5'",
    PLAIN.replace("2.5", '"2,500.5"'): "line 3: '2,500.5'",
    PLAIN.replace("1.5", "1_5"): "line 2: '1_5'",
    PLAIN.replace("1.5", "1,5"): "line 2: 5 cells",
    'x,y,z,note\n1,2,3,"calm\n4,5,6,\n7,8,9,\n': "line 2: a quote is opened",
    timed("date", "1/2/2024|2/2/2024|3/2/2024"): "day or the month",
    timed("time", "dawn|noon|dusk"): "line 2: cannot read the time",
    GEOGRAPHIC.replace("lat,lon", "lon,lat"): "line 2: latitude 149.1.*swapped",
    "lat,lon,z\n3578.22,8043.85,1\n": "decimal degrees",
    "lat,lon,z\n0,-89,1\n0,0,1\n0,89,1\n1,0,1\n": "too far apart",
    "x,y,z\n1,,3\n": "'y' is empty",
    "x,y,z\n1,NA,3\n": r"every row was skipped \(no position: 1\)",
    PLAIN + "\n" * 2_000_001: "past the limit",
    "x,y" + ",z" * 2000 + "\n1,2,3\n": "2,002 columns",
    PLAIN * 30 + "," * 1_000_001: "a line has over",
}


@pytest.mark.parametrize(("content", "words"), REFUSED.items(), ids=REFUSED.values())
def test_what_is_unclear_or_too_large_is_refused_with_the_cure(saved, content, words):
    with pytest.raises(InputError, match=rf"survey\.csv.*{words}"):
        read_survey(saved(content))


def test_questions_can_be_answered(saved):
    path = saved("When,A,B,T,other\n" + BODY)
    survey = read_survey(path, "t", {"x": "a", "y": "B", "t": "when"})
    assert (survey.points.tolist(), survey.times.tolist()) == (POINTS, TIMES)
    assert (survey.value_name, survey.values.tolist()) == ("T", VALUES)
    with pytest.raises(InputError, match="Did you mean 'lat'"):
        read_survey(path, columns={"latt": "a"})
    assert read_survey(saved(PLAIN), columns={"t": ""}).times is None


@pytest.mark.parametrize(
    "content",
    [
        GEOGRAPHIC.replace("lat,lon", "GPS Latitude (°),Lng"),
        GEOGRAPHIC.replace("lat,lon", "y (deg),x (deg)"),
        GEOGRAPHIC + "0,0,7\n",
        "n," + GEOGRAPHIC.replace("\n-", "\na,-") + "Total,-105.9,447.3,6\n",
        "lat,lon,z\n-353000000,1491000000,1\n-353010000,1491000000,2\n-353000000,1491020000,3\n",
    ],
)
def test_degrees_become_metres(saved, content):
    points = read_survey(saved(content)).points
    # There, a degree is 110,946 m of latitude and 90,955 m of longitude.
    np.testing.assert_allclose(points[1:] - points[0], [[0, -110.946], [181.91, 0]], atol=0.01)


def test_degrees_in_x_and_y_are_a_warning_until_they_are_named(saved):
    path = saved(GEOGRAPHIC.replace("lat,lon", "y,x"))
    assert "look like longitude and latitude" in read_survey(path).warnings[0]
    named = read_survey(path, columns={"lon": "x", "lat": "y"})
    assert named.projection.longitude == pytest.approx(149.1007, abs=1e-4)
    assert not named.warnings


def test_guesses_are_warnings(saved):
    assert "1252" in read_survey(saved(PLAIN.replace("depth", "Höhe").encode("cp1252"))).warnings[0]
    assert "as seconds" in read_survey(saved(timed("time", "45443|45444|45445"))).warnings[0]


def test_points_keep_their_order_and_join_the_surveys_frame(saved):
    survey = read_survey(saved(GEOGRAPHIC))
    path = saved("Lon;Lat\n149,102;-35,3\n149,1;-35,3\n149,102;-35,3\n", "at.csv")
    flat = replace(survey, projection=None)
    np.testing.assert_array_equal(read_targets(path, survey, None).points, survey.points[[2, 0, 2]])
    with pytest.raises(InputError, match="the survey has no latitude"):
        read_targets(path, flat, None)
    with pytest.raises(InputError, match="look like degrees"):
        read_targets(saved("x,y\n149.1,-35.3\n"), survey, None)
    with pytest.raises(InputError, match="line 3: the position is missing"):
        read_targets(saved("x,y\n1,2\n3,\n5,6\n"), flat, None)
    assert read_targets(saved(PLAIN), flat, None).points.tolist() == POINTS


def test_a_folder_of_logs_counts_each_step_of_a_robot_once(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text(LOG + "1,a,1,0,0,5\n2,a,2,1,0,6\n")
    (tmp_path / "b.csv").write_text(LOG + "1,b,1,0,1,7\n2,a,2,1,0,6\n")
    (tmp_path / "c.csv").write_text(LOG)
    survey = read_survey(tmp_path)
    assert (survey.values.tolist(), survey.robots) == ([5, 6, 7], ("a", "a", "b"))
    assert survey.skipped == {"repeated": 1}
    assert ["c.csv has no rows" in warning for warning in survey.warnings] == [True]
    (tmp_path / "c.csv").write_text(LOG + "1,a,1,0,0,9\n")
    assert "different missions" in read_survey(tmp_path).warnings[0]
    monkeypatch.setattr(files, "MAX_FILES", 2)
    with pytest.raises(InputError, match="over 2 files"):
        read_survey(tmp_path)


def test_several_tables_must_hold_the_same_thing(saved):
    first = saved(PLAIN, "boat.csv")
    assert read_survey([first, saved(PLAIN)]).robots == ("boat",) * 3 + ("survey",) * 3
    with pytest.raises(InputError, match="one holds 'depth', and one 'heat'"):
        read_survey([first, saved(PLAIN.replace("depth", "heat"))])
    with pytest.raises(InputError, match="one has degrees"):
        read_survey([first, saved(GEOGRAPHIC)])


def test_fixed_sensors_are_placed_by_a_second_table(tmp_path):
    (tmp_path / "daily.csv").write_text("date,site,rain\n2024-01-01,B,1\n2024-01-01,A,2\n1,C,3\n")
    (tmp_path / "sites.csv").write_text("site,x,y,height\nA,0,0,9\nB,5,6,9\n")
    for source in (tmp_path, tmp_path / "daily.csv"):
        survey = read_survey(source)
        assert survey.points.tolist() == [[5, 6], [0, 0]]
        assert (survey.skipped, survey.paths()) == ({"no position": 1}, {})


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)", "'=1", "#a", "<script>", "'a"])
def test_a_name_stays_text_in_a_spreadsheet_and_comes_back(saved, name):
    path = saved("")
    write_table(path, ["robot", "x", "y", name], [(name, -1.5, "-2", -3)])
    header, row = (line.split(",") for line in path.read_text().splitlines())
    assert row[1:] == ["-1.5", "-2", "-3"]
    assert not {header[3][0], row[0][0]} & set("=+-@")
    assert read_table(path).titles[3] == name
    survey = read_survey(path)
    assert (survey.value_name, survey.robots) == (name, (name,))


@settings(max_examples=150)
@given(
    st.sampled_from([PLAIN, GEOGRAPHIC, SAME["date and time"], SAME["zones"]]),
    st.integers(0, 90),
    st.integers(0, 12),
    st.text('xt019e.,;:/-#" \t\n', max_size=8),
)
def test_a_damaged_survey_is_read_or_refused(saved, content, start, length, text):
    try:
        survey = read_survey(saved(content[:start] + text + content[start + length :]))
    except InputError as error:
        message = str(error)
    else:
        times = survey.values if survey.times is None else survey.times
        assert np.isfinite(np.column_stack([survey.points, survey.values, times])).all()
        return
    assert "survey.csv" in message


def test_the_raw_ardupilot_log_agrees_with_the_clean_one():
    clean = read_survey(shared("data/surveys/lake_depth.csv"))
    raw = read_survey(shared("data/surveys/lake_depth_ardupilot_raw.csv"))
    assert (raw.skipped, raw.projection) == ({"no reading": 746}, clean.projection)
    np.testing.assert_allclose(raw.points, clean.points, atol=1e-6)
    np.testing.assert_allclose(raw.values, clean.values, atol=1e-6)
    np.testing.assert_allclose(raw.times, clean.times, atol=1e-3)


def test_the_ozone_readings_find_their_stations():
    survey = read_survey(shared("data/spacetime/ozone2_daily.csv"))
    assert (len(survey.values), len(np.unique(survey.times))) == (13122, 89)
    latitudes, longitudes = survey.projection.to_geographic(survey.points[0])
    assert (latitudes[0], longitudes[0]) == pytest.approx((39.933, -91.404))
