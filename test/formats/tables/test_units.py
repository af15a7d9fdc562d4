"""One track, written in every form that positions and times take."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from field_estimation.formats.tables.survey import read_survey

STEPS = np.arange(150)
VALUES = {"depth": np.sin(STEPS).round(2)}
START = datetime(2025, 6, 30, 23, 58, 30, tzinfo=timezone.utc)  # the month ends on the way
MOMENTS = [START + timedelta(seconds=int(step)) for step in STEPS]
UNIX = int(START.timestamp()) + STEPS


def dms(angle):
    minutes, seconds = divmod(round(abs(angle) * 3600, 4), 60)
    return int(minutes // 60), int(minutes % 60), seconds


def nmea(angle, side):
    degrees, minutes, seconds = dms(angle)
    return f"{degrees:0{2 if side in 'NS' else 3}}{minutes + seconds / 60:09.6f}"


#: The titles, with @ for lat or lon, and the cells for an angle and its hemisphere's letter.
ANGLES = {
    "@,@_dir": lambda a, side: f"{abs(a)},{side}",
    "@ hemisphere,@ (deg)": lambda a, side: f"{side.lower()},{abs(a)}",
    "@,@ ref": lambda a, side: f"{a},{side}",
    "GPS @,@ side": lambda a, side: f"{nmea(a, side)},{side}",
    "gps.@": lambda a, side: f"{nmea(a, side)}{side}",
    "@ (ddmm.mmmm)": lambda a, side: "-" * (a < 0) + nmea(a, side),
    "@ (°)": lambda a, side: f"{side}{abs(a):.7f}",
    "@ [deg]": lambda a, side: f"{abs(a):.7f}° {side}",
    "@": lambda a, side: "{}°{}'{:.4f}\"{}".format(*dms(a), side),
    "@ (dms)": lambda a, _: "-" * (a < 0) + "{}:{}:{:.4f}".format(*dms(a)),
    "@_dms": lambda a, side: "{} {} {} {:.4f}".format(side, *dms(a)),
    "pos_@": lambda a, _: "-" * (a < 0) + "{}d{}m{:.4f}s".format(*dms(a)),
    "@ (ddmmss.ss)": lambda a, side: "{}{:02}{:07.4f}{}".format(*dms(a), side),
    "@_ddm": lambda a, side: f"{dms(a)[0]}° {abs(a) % 1 * 60:.6f}' {side}",
    "@_deg,@_min,@_sec,@_hem": lambda a, side: "{},{},{:.4f},{}".format(*dms(a), side),
    "position_@ (semicircles)": lambda a, _: round(a * 2**31 / 180),
    "@ (degE7)": lambda a, _: round(a * 1e7),
    "@E7": lambda a, _: round(a * 1e7),
    "@_e6": lambda a, _: round(a * 1e6),
    "@ (1e-6 deg)": lambda a, _: round(a * 1e6),
    "@ (microdegrees)": lambda a, _: round(a * 1e6),
    "@_rad": lambda a, _: np.radians(a),
    "current@": lambda a, _: a,
}


@pytest.mark.parametrize("start", [(-33.9995, -70.6), (0.5, -0.0007), (51.2, 116.99)])
@pytest.mark.parametrize("titles", ANGLES)
def test_every_form_of_an_angle_gives_the_same_place(saved, titles, start):
    lat, lon = (start[0] - 1e-5 * STEPS).round(7), (start[1] + 1e-5 * STEPS).round(7)
    table = {
        titles.replace("@", name): [ANGLES[titles](a, sides[a < 0]) for a in map(float, angles)]
        for name, angles, sides in [("Lat", lat, "NS"), ("Lon", lon, "EW")]
    }
    survey = read_survey(saved(table | VALUES))
    np.testing.assert_allclose(
        survey.projection.to_geographic(survey.points), [lat, lon], atol=1e-7
    )
    assert not survey.warnings


def test_a_title_may_give_the_hemisphere(saved):
    survey = read_survey(saved("Latitude (°S),Longitude (deg W),z\n33.5,70.5,1\n"))
    assert (survey.projection.latitude, survey.projection.longitude) == pytest.approx(
        (-33.5, -70.5)
    )


def test_metres_beside_degrees_are_not_minutes(saved):
    survey = read_survey(saved("x (deg),y (deg),x (m),y (m),z\n70.5,33.5,10,20,1\n"))
    assert survey.projection.longitude == pytest.approx(70.5)


def written(form):
    return [moment.strftime(form) for moment in MOMENTS]


DATED = {
    "FILETIME": {"Timestamp": (UNIX + 11644473600) * 10**7},
    ".NET": {"Ticks": (UNIX + 62135596800) * 10**7},
    "WebKit": {"time": (UNIX + 11644473600) * 10**6},
    "ts in ns": {"ts": UNIX * 1e9},
    "a ROS stamp": {"header.stamp.sec": UNIX, "header.stamp.nanosec": 0 * UNIX},
    "digits": {"time": written("%Y%m%d%H%M%S")},
    "a file's name": {"FirstSeen": written("%Y%m%d_%H%M%S")},
    "EXIF": {"DateTimeOriginal": written("%Y:%m:%d %H:%M:%S")},
    "hhmmss": {"date": written("%Y%m%d"), "utc": written("%H%M%S.00")},
    "hhmmss without zeros": {"date": written("%F"), "time": [*map(int, written("%H%M%S"))]},
    "parts": {"Year,Month,Day,Hour,Minute,Seconds": written("%Y,%m,%d,%H,%M,%S")},
    "a buoy's parts": {"YY,MM,DD,hh,mm,ss": written("%y,%m,%d,%H,%M,%S")},
    "hours of the day": {"date": written("%F"), "time (h)": UNIX % 86400 / 3600},
    "in capitals": {"FIRSTSEEN": written("%F %T")},
    "day of the year": {"year,doy,time": written("%Y,%j,%T")},
    "a month's name": {"day,month,year,time": written("%d,%B,%Y,%T")},
    "a date and parts": {"date,hour,min,sec": written("%F,%H,%M,%S")},
    "the order in the title": {"Date (dd/mm/yyyy),Time (hh:mm:ss)": written("%d/%m/%Y,%T")},
    "two clocks": {"Unix Timestamp": UNIX * 1000, "Date,Time": written("%m/%d/%y,%T")},
}
UNDATED = {
    "hhmmss alone": {"time": 95830 + (STEPS + 30) // 60 % 2 * 100 + (STEPS + 30) // 120 * 4200
                     + (STEPS + 30) % 60 - 30},
    "millis": {"millis": 1000 * STEPS},
    "netCDF's": {"hours since 2024-05-31": STEPS / 3600},
    "netCDF's in brackets": {"time (days since 2024-05-31 00:00)": STEPS / 86400},
    "minutes": {"Flight time (minutes)": STEPS / 60},
    "camel case": {"timeMillis": 1000 * STEPS},
    "mm:ss": {"time (mm:ss)": [f"{step // 60}:{step % 60:02}" for step in STEPS]},
    "seconds of the day": {"utc": 121_000 + STEPS},
}  # fmt: skip


@pytest.mark.parametrize("name", DATED | UNDATED)
def test_every_form_of_a_time_gives_the_same_seconds(saved, name):
    survey = read_survey(saved((DATED | UNDATED)[name] | {"x": STEPS, "y": STEPS % 7} | VALUES))
    np.testing.assert_allclose(survey.times - survey.times[0], STEPS, atol=1e-5)
    assert survey.epoch == (pytest.approx(UNIX[0], abs=1e-5) if name in DATED else None)
    assert not survey.warnings


@pytest.mark.parametrize(
    "times", [10_000 + 100 * np.arange(40), np.r_[0:50, 100:150], np.arange(40), 50 * np.arange(40)]
)
def test_seconds_that_could_be_hhmmss_stay_seconds(saved, times):
    survey = read_survey(saved({"t": times, "x": times, "y": times % 7, "z": times % 3}))
    assert survey.times.tolist() == times.tolist()


@pytest.mark.parametrize(("title", "in_1970"), [("Julian Date", 2440587.5), ("MJD", 40587)])
def test_a_julian_date_counts_days(saved, title, in_1970):
    survey = read_survey(
        saved({title: UNIX / 86400 + in_1970, "x": STEPS, "y": STEPS % 7} | VALUES)
    )
    np.testing.assert_allclose(survey.epoch + survey.times, UNIX, rtol=0, atol=0.01)


@pytest.mark.parametrize("title", ["Ts", "travel_time"])
def test_a_reading_may_have_the_name_of_a_time(saved, title):
    survey = read_survey(saved({"x": STEPS, "y": STEPS % 7, title: VALUES["depth"]}))
    assert (survey.value_name, survey.times) == (title, None)


@pytest.mark.parametrize(
    ("unit", "metres"), [("feet", 0.3048), ("US survey ft", 1200 / 3937), ("in", 0.0254)]
)
def test_lengths_become_metres(saved, unit, metres):
    survey = read_survey(saved(f"x ({unit}),y ({unit}),z\n1000,2000,1\n"))
    np.testing.assert_allclose(survey.points, [[1000 * metres, 2000 * metres]])


NAMED = {
    "x (px),y (px),z\n1,2,3\n": r"'x (px)' names no unit",
    "x (ft),y,z\n1,2,3\n": "'y' names no unit",
    "lat (gon),lon (gon),z\n41,71,3\n": "'gon'",
    "lat,lon,z\n4115.1,-7151.2,3\n": "NMEA",
    "position_lat,position_long,z\n492131669,-857203889,3\n": "semicircles",
    "time (frames),x,y,z\n1,2,3,4\n": "'frames'",
    "time (EST),x,y,z\n2024-05-31 10:00,2,3,4\n": "'est'",
    "date,x,y,z\n300625,2,3,4\n010725,2,3,4\n": "as ddmmyy",
    "date,x,y,z\n250614,2,3,4\n250615,2,3,4\n": "as yymmdd",
}


@pytest.mark.parametrize(("content", "words"), NAMED.items(), ids=NAMED.values())
def test_what_is_not_converted_for_certain_is_named(saved, content, words):
    assert words in read_survey(saved(content)).warnings[0]


def test_a_column_of_one_unit_goes_into_the_name(saved):
    assert read_survey(saved("x,y,value,unit\n1,2,3,ppb\n4,5,6,ppb\n")).value_name == "value (ppb)"


@pytest.mark.parametrize(
    ("title", "metres"),
    [
        ("{} (0.1 m)", 0.1),
        ("{} (10^3 m)", 1e3),
        ("{}_in", 0.0254),
        ("{}_um", 1e-6),
        ("{} [cm] raw", 0.01),
        ("pos{}Cm", 0.01),
    ],
)
def test_a_unit_of_length_counts_wherever_the_title_has_it(saved, title, metres):
    path = saved({title.format("X"): [0, 10, 20], title.format("Y"): [0, 30, 5], "v": [1, 2, 3]})
    survey = read_survey(path, columns={"x": "1", "y": "2"})
    assert survey.points[1] == pytest.approx([10 * metres, 30 * metres])


def test_a_factor_that_could_go_either_way_is_named(saved):
    path = saved({"x (m x100)": [0, 10, 20], "y (m x100)": [0, 30, 5], "v": [1, 2, 3]})
    assert "x (m x100)" in read_survey(path).warnings[0]
