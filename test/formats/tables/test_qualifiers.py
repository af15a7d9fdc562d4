import re
import shlex

import numpy as np
import pytest

from field_estimation.cli.main import main
from field_estimation.errors import InputError
from field_estimation.formats.tables.survey import read_survey

ROWS = np.arange(240)
LANE = ROWS // 30
X, Y = 3.0 * np.where(LANE % 2, 29 - ROWS % 30, ROWS % 30), 9.0 * LANE
NOISE = np.random.default_rng(0).normal(size=(4, 480))
BED = (4 + np.sin(X / 20) + np.cos(Y / 15) + 0.02 * NOISE[0, :240]).round(3)
PLUME = (2 + 6 * np.exp(-((X - 40) ** 2 + (Y - 30) ** 2) / 200)).round(3)
TRACK = {"t": ROWS, "x": X, "y": Y, "value": BED}
BAD = (ROWS % 40 == 7) | (ROWS == 8)


def twice(first, second, shift=0.0):
    """Two passes, one after the other."""
    places = {"x": np.r_[X, X + shift], "y": np.r_[Y, Y + 3 * shift]}
    return {"t": np.arange(480), **places, "value": np.r_[first, second]}


def in_turn(first, second):
    """One pass, with two rows at each place."""
    table = {name: np.repeat(column, 2) for name, column in TRACK.items()}
    return table | {"value": np.ravel([first, second], "F")}


def halves(first, second):
    return np.repeat([first, second], 240)


RADIO = {"t": ROWS, "x": X, "y": Y, "rssi": np.where(ROWS % 2, -40 - X / 3, -70 + X / 3).round()}
MIXED = {
    "parameter": in_turn(BED, BED + 1) | {"parameter": ["no2", "o3"] * 240},
    "Units": twice(BED, BED / 0.3048) | {"Units": halves("m", "ft")},
    "what": in_turn(BED, 10 * PLUME) | {"what": ["depth", "heat"] * 240},
    "channel": in_turn(BED, 10 * PLUME) | {"channel": [1, 2] * 240},
    "beacon_id": RADIO | {"beacon_id": [11, 12] * 120},
    "BSSID": RADIO | {"BSSID": ["a:1", "a:2"] * 120},
    "device": twice(BED, 5 - BED) | {"device": halves(1, 2), "rssi": np.r_[-X, X - 90]},
    "z": twice(PLUME, PLUME[::-1] / 9 + 2) | {"z": halves(1.5, 3)},
    "Alt (m)": twice(PLUME, 2 + 0 * X, 1.3) | {"Alt (m)": halves(10, 40) + NOISE[1].round(2)},
    "height": twice(PLUME, PLUME / 2 + 1) | {"height": halves(10, 20)},
    "height_agl": twice(BED, BED - 1) | {"height_agl": np.interp(range(480), [225, 240], [5, 20])},
    "depth_m": in_turn(BED + 10, BED) | {"depth_m": [0.5, 2] * 240},
    "depth": in_turn(BED + 10, BED) | {"depth": ["0-10 cm", "10-20 cm"] * 240},
    "utm_zone": TRACK | {"utm_zone": np.where(X > 40, "32N", "33N")},
}


@pytest.mark.parametrize("title", MIXED)
def test_a_mixture_is_refused_and_the_cure_works(saved, title):
    path, value = saved(MIXED[title]), "rssi" if "rssi" in MIXED[title] else "value"
    with pytest.raises(InputError, match=f"'{re.escape(title)}' mixes") as refusal:
        read_survey(path, value)
    survey = read_survey(
        path, value, where=shlex.split(str(refusal.value).rpartition("--where")[2])
    )
    assert len(survey.values) / len(MIXED[title]["x"]) == pytest.approx(0.5, abs=0.04)
    assert not any([survey.rejected, survey.warnings])


GOOD = {
    "terrain": TRACK | {"altitude": 100 + 10 * BED},
    "terrain in whole metres": TRACK | {"altitude": (2 * BED).round()},
    "terraces": TRACK | {"elevation": 10 * BED.round()},
    "GPS noise": TRACK | {"altitude": 12 + 3 * NOISE[1, :240]},
    "rounded GPS noise": twice(BED, BED) | {"alt": (12 + 2 * NOISE[1]).round()},
    "a drifting receiver": twice(BED, BED + 1) | {"alt": halves(12, 13)},
    "a take-off": TRACK | {"altitude": np.minimum(ROWS, 30)},
    "two fields at two heights": TRACK | {"height": np.where(LANE < 4, 5, 30)},
    "lanes": TRACK | {"lane": LANE, "line_name": [f"L{lane}" for lane in LANE]},
    "two robots": twice(BED, BED + 1) | {"robot": halves("a", "b")},
    "two loggers far apart": in_turn(BED, BED + 9)
    | {"y": np.ravel([Y, Y + 99], "F"), "mac": ["a", "b"] * 240},
    "twin sensors": in_turn(BED, BED + 0.01) | {"sensor": ["left", "right"] * 240},
    "stations": {"t": ROWS // 12, "x": X[ROWS % 12 * 19], "y": Y[ROWS % 12 * 19], "value": BED}
    | {"station": [f"S{row % 12}" for row in ROWS], "altitude": ROWS % 12 * 50},
    "a class of the reading": TRACK | {"class": np.where(BED > 4, "deep", "shoal")},
    "oxygen": TRACK | {"value_sat": 100 * (1 - BAD)},
    "a battery": twice(BED, BED + 1) | {"battery_level": halves(90, 80)},
    "counts": TRACK | {"value": ROWS * 7 % 5 / 10, "cps": ROWS * 7 % 5},
    "good fixes": TRACK | {"status": 0 * ROWS, "satellites": 7 + ROWS % 5, "fix": 1 + LANE % 2},
    "another quantity's flag": TRACK | {"salinity": BED, "salinity_qc": 4 * BAD},
    "no quality": TRACK | {"air_quality": 1 - BAD, "battery_status": 1 - BAD},
    "a saturated hot spot": TRACK | {"value": np.minimum(999, 200 * PLUME - 300)},
}  # fmt: skip


@pytest.mark.parametrize("name", GOOD)
def test_a_good_table_is_left_alone(saved, name):
    survey = read_survey(saved(GOOD[name]), "value")
    assert survey.values.tolist() == list(GOOD[name]["value"])
    assert not any([survey.warnings, *survey.flags])


def test_a_mixture_is_only_a_warning_if_unsure_or_asked_for(saved):
    alike = saved(twice(BED, BED) | {"altitude": halves(5, 30)})
    assert "'altitude' (5, 30)" in read_survey(alike).warnings[0]
    assert "'z' (1.5, 3" in read_survey(saved(MIXED["z"]), where="z>0").warnings[0]


def test_files_that_each_hold_one_quantity_are_a_mixture(saved):
    paths = [saved(TRACK | {"parameter": [name] * 240}, f"{name}.csv") for name in ("no2", "o3")]
    with pytest.raises(InputError, match="mixes quantities: no2, o3"):
        read_survey(paths)
    assert set(read_survey(paths, where="parameter=O3").sources) == {"o3.csv"}


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        (["lane=2.0"], LANE == 2),
        (["lane != 2", "X<=6"], (LANE != 2) & (X <= 6)),
        (["lane>=6", "lane<7"], LANE == 6),
        (["day>2024-05-06"], LANE > 5),
        (["note="], LANE > 0),
        (["note==a=B"], LANE == 0),
    ],
)
def test_where_chooses_rows_and_rejects_none(saved, where, rows):
    days = [f"2024-05-0{lane + 1} 12:00" for lane in LANE]
    table = TRACK | {"lane": LANE, "day": days, "note": np.where(LANE, "", "a=b")}
    survey = read_survey(saved(table), columns={"date": ""}, where=where)
    assert (survey.values.tolist(), survey.rejected) == (BED[rows].tolist(), [])
    assert survey.lines.tolist() == (ROWS[rows] + 2).tolist()


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("parameter", "write COLUMN=VALUE"),
        ("paramter=o3", "Did you mean 'parameter'"),
        ("parameter=co", "'parameter' holds no2, o3"),
        ("parameter<3", "Use = or != for text"),
    ],
)
def test_a_wrong_condition_ends_the_command_with_the_cure(saved, capsys, where, words):
    assert main(["map", str(saved(MIXED["parameter"])), "--where", where]) == 2
    assert words in capsys.readouterr().err


def test_where_is_refused_for_a_bag(saved, capsys):
    assert main(["map", str(saved(b"\x89MCAP0\r\n", "a.mcap")), "--where", "z=1"]) == 2
    assert "--where is for tables" in capsys.readouterr().err


QUALITIES = [
    ("fix", 1, 0), ("GPS Fix", "3D", "none"), ("fix_type", 3, 1), ("status", 0, -1),
    ("status", "A", "V"), ("Status", "OK", "ERROR"), ("valid", True, False), ("is_valid", 1, 0),
    ("Confidence (%)", 100, 0), ("quality", 2, 0), ("NSats", 11, 0), ("satellites", 8, 2),
    ("HDOP", 0.9, 99.9), ("qc_flag", 0, 1), ("value_qc", 1, 4), ("error_code", 0, 17),
]  # fmt: skip


@pytest.mark.parametrize(("title", "good", "bad"), QUALITIES)
def test_quality_columns_flag_their_rows(saved, title, good, bad):
    table = {"x": X, "y": Y, "depth" if "value" not in title else "value": BED}
    survey = read_survey(saved(table | {title: [bad if each else good for each in BAD]}))
    assert survey.flags.tolist() == [f"{title.lower()} is {bad}" * int(each) for each in BAD]
    assert not survey.warnings


@pytest.mark.parametrize(
    ("title", "usual", "rare"),
    [("status", 0, 2), ("status", 1, 0), ("quality", 0, 1), ("flag", "x", "y")],
)
def test_an_unknown_convention_is_named_unless_the_rows_are_stuck(saved, title, usual, rare):
    table = TRACK | {title: np.where(BAD, rare, usual)}
    survey = read_survey(saved(table))
    assert f"'{title}' holds {usual}, {rare}" in survey.warnings[0]
    assert not survey.flags.any()
    stuck = read_survey(saved(table | {"value": np.where(BAD, 0, BED)}))
    assert (stuck.flags != "").tolist() == BAD.tolist()


@pytest.mark.parametrize("code", [9999, 999.9, 65535, 6553.5, 32767, -127, -99, 255, 4294967295])
def test_error_codes_are_flagged_only_far_from_the_readings(saved, code):
    far = read_survey(saved(TRACK | {"value": np.where(BAD, code, BED)}))
    assert far.flags.tolist() == np.where(BAD, "error code", "").tolist()
    near = read_survey(saved(TRACK | {"value": np.where(BAD, code, code * BED / 7)}))
    assert not near.flags.any()


@pytest.mark.parametrize(
    ("title", "cells", "what"),
    [("pressure (dbar)", (1, 10), "heights"), ("temp_unit", ("C", "F"), "units")],
)
def test_water_pressure_and_the_readings_own_unit_show_a_mixture(saved, title, cells, what):
    rows = [
        f"{x},{y},{cell},{10 + x / 9 + y / 7 + 30 * layer}\n"
        for layer, cell in enumerate(cells)
        for x in range(8)
        for y in range(6)
    ]
    with pytest.raises(InputError, match=f"mixes {what}"):
        read_survey(saved("".join([f"x,y,{title},temp\n", *rows])), value="temp")
