import pytest

from field_estimation.formats.rasters.read import read_raster

HEADER = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n"


@pytest.mark.parametrize("body", ["1,2.5,3\n4,5,6\n", "1;2,5;3\n4;5;6\n", "1,0 2,5 3\n4 5,0 6,0\n"])
def test_an_ascii_grid_may_have_a_spreadsheets_separators(tmp_path, body):
    (tmp_path / "g.asc").write_text(HEADER + body)
    assert read_raster(str(tmp_path / "g.asc")).values.tolist() == [[4, 5, 6], [1, 2.5, 3]]
