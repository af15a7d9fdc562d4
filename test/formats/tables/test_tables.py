import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.errors import InputError
from field_estimation.formats.rasters.raster import SAMPLE_TERRAIN
from field_estimation.formats.rasters.read import read_raster
from field_estimation.formats.tables.table import read_table, write_table
from field_estimation.formats.text import read_text
from support import shared

PLAIN = "x,y,z\n0,0,1.5\n2.5,0,-2\n0,10,3.125\n2.5,10,4000\n"
VALUES = [[1.5, -2], [3.125, 4000]]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "grid.csv"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


SAME = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "Windows-1252": PLAIN.replace("z", "Höhe").encode("cp1252"),
    "Windows lines": PLAIN.replace("\n", "\r\n"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": PLAIN.replace(",", "\t").replace(".", ","),
    "spaces": PLAIN.replace(",", "   "),
    "title and blank rows": "Survey of 3 May\n\n" + PLAIN.replace("\n", "\n,,\n"),
    "comments": "# " + PLAIN + "# 1,2,3\n",
    "units": PLAIN.replace("z\n", "z\nm,m,[°C]\n"),
    "capitals and spaces": PLAIN.upper().replace(",", " , "),
    "a column of remarks": PLAIN.replace("\n", ",remark\n"),
    "any order": "z,northing,easting\n4e3,10,2.5\n1.5,0,0\n3.125,10,0\n\u22122,0,2.5\n",
    "a repeated row": PLAIN + "0,0,1.5\n",
    "rounding in the positions": PLAIN.replace("2.5,10", "2.5000000000000004,10"),
}


@pytest.mark.parametrize("name", SAME)
def test_a_grid_reads_the_same_however_it_was_saved(saved, name):
    raster = read_raster(str(saved(SAME[name])))
    assert (raster.x.tolist(), raster.y.tolist()) == ([0, 2.5], [0, 10])
    assert raster.values.tolist() == VALUES


@pytest.mark.parametrize("cell", ["", "NA", "nan", "#N/A"])
def test_a_missing_value_is_nan(saved, cell):
    values = read_raster(str(saved(PLAIN.replace("4000", cell)))).values
    np.testing.assert_array_equal(values, [[1.5, -2], [3.125, np.nan]])


def test_a_column_can_be_chosen(saved):
    path = str(saved("x,y,a,B\n0,0,1,5\n1,0,2,6\n0,1,3,7\n1,1,4,8\n"))
    assert read_raster(path, "B").values.tolist() == [[5, 6], [7, 8]]
    with pytest.raises(InputError, match=r"Set field\.column to one of: a, b"):
        read_raster(path)
    with pytest.raises(InputError, match="no column 'c'"):
        read_raster(path, "c")


REFUSED = {
    "": "no rows of numbers",
    "x,y,z\n": "no rows of numbers",
    PLAIN[6:]: "no header row",
    PLAIN.replace("x,", "lon,"): "no columns x and y among lon, y, z",
    PLAIN.replace("4000", "4 m"): "line 5: '4 m' in column 'z'",
    PLAIN.replace("4000", '"4,000"'): "line 5: '4,000'",
    PLAIN.replace("4000", "4,000"): "line 5: 4 cells under 3",
    PLAIN.replace(",", ";").replace(".", ",").replace("4000", "4.000"): "line 5: '4.000'",
    PLAIN.replace(",", ";").replace("4000", "4,000"): "line 5: '4,000'",
    PLAIN.replace("0,0,1.5", "#DIV/0!,0,1.5"): "line 2: '#DIV/0!'",
    PLAIN.replace("0,10,3", "#N/A,10,3"): "line 4: the position is missing",
    PLAIN + "0,0,9\n": "line 2: this point comes again",
    "x,y,z\n0,0,\n1,0,\n0,1,\n1,1,\n": "None has numbers",
    "x,y,z\n0,0,1\n1,0,2\n": "not on a grid",
    "x,y,z\n" + "".join(f"{i},{i},1\n" for i in range(50)): "not on a grid",
    PLAIN.replace("4000", "1" * 100_000 + "x"): "line 5",
    b"\x89PNG\r\n\x1a\n\0\0\0": "not a text file",
}


@pytest.mark.parametrize(("content", "words"), REFUSED.items(), ids=REFUSED.values())
def test_a_bad_grid_is_refused_with_the_place(saved, content, words):
    with pytest.raises(InputError, match=rf"grid\.csv.*{words}"):
        read_raster(str(saved(content)))


@settings(max_examples=200)
@given(st.integers(0, len(PLAIN)), st.integers(0, 8), st.text('xyz019e.,;-#" \t\n\0', max_size=8))
def test_a_damaged_grid_is_read_or_refused(saved, start, length, text):
    try:
        raster = read_raster(str(saved(PLAIN[:start] + text + PLAIN[start + length :])))
    except InputError as error:
        message = str(error)
    else:
        assert raster.values.shape == (len(raster.y), len(raster.x))
        return
    assert "grid.csv" in message


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_a_written_table_reads_back_to_the_last_digit(saved, values):
    path = saved("")
    write_table(path, ["step", "name", "value"], [(1, 'a, "b"', value) for value in values])
    assert read_table(path).numbers("value").tolist() == values


def test_files_that_cannot_be_read_are_named(tmp_path, saved):
    for path in (tmp_path, tmp_path / "absent", tmp_path / "a\0b", tmp_path / ("x" * 300)):
        with pytest.raises(InputError, match="Check the path"):
            read_text(path, 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(saved(PLAIN), 10)


def test_the_volcano_is_read():
    raster = read_raster(str(shared("data/grids/volcano.csv")))
    assert raster.values.shape == (61, 87)
    assert (raster.values.min(), raster.values.max()) == (94, 195)


def test_the_sample_terrain_has_three_arc_second_pixels():
    raster = read_raster(SAMPLE_TERRAIN)
    assert raster.values.shape == (344, 403)
    assert (raster.x[1], raster.y[1]) == pytest.approx((74.4, 92.6), abs=0.2)
