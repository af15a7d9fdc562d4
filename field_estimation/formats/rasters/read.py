"""Telling which kind of grid a file holds, by its content, and reading it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from field_estimation.errors import InputError
from field_estimation.formats.files import read_bytes
from field_estimation.formats.rasters.ascii_grid import HEADER, read_ascii_grid
from field_estimation.formats.rasters.geotiff import TIFF_MAGICS, read_geotiff
from field_estimation.formats.rasters.raster import MAX_BYTES, SAMPLE_TERRAIN, Raster
from field_estimation.formats.rasters.table import read_grid_table
from field_estimation.formats.text import read_text

_METRES_PER_DEGREE = 111_195.0
#: What programs write for no data, often without saying so. So is anything beyond `_HUGE`.
_MARKERS = (
    *(sign * x for sign in (-1, 1) for x in (999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)),
    *(-32768, -32767, 32767, 65535, -(2**31), 2**31 - 1),
)
_HUGE = 1e19
#: A marker is farther from the other values than so many times their range.
_APART = 1.0
_OTHERS = (".nc", ".h5", ".hgt", ".img", ".vrt", ".png", ".jpg", ".jp2", ".gpkg", ".adf", ".bil")


def read_raster(source: str, column: str | None = None) -> Raster:
    """Read a GeoTIFF, an ESRI ASCII grid, or a table with one row for each grid point."""
    if source == SAMPLE_TERRAIN:
        return _sample_terrain()
    try:
        raster = _read(Path(source), column)
        if not all(np.abs(x).max() <= 1e9 and np.diff(x).min() > 0 for x in (raster.x, raster.y)):
            raise InputError("its cells have no size, or lie beyond 1e9. Export it again.")
    except InputError as error:
        if str(error).startswith(str(Path(source))):
            raise
        raise InputError(f"{source}: {error}") from error
    return _without_markers(raster)


def _read(path: Path, column: str | None) -> Raster:
    if path.suffix.lower() in _OTHERS:
        raise InputError("this kind of grid is not read. Make it a GeoTIFF with gdal_translate.")
    if (data := read_bytes(path, MAX_BYTES)).startswith(TIFF_MAGICS):
        return read_geotiff(data, column)
    if path.suffix.lower() in (".tif", ".tiff"):
        raise InputError("it is not a TIFF file. Export it again.")
    text = read_text(path, MAX_BYTES)
    if HEADER.search(text[:2000]) or (path.suffix.lower() == ".asc" and not text.strip()):
        return read_ascii_grid(text)
    return read_grid_table(path, column)


def _without_markers(raster: Raster) -> Raster:
    """Return a raster with NaN for each marker of no data that its file does not declare."""
    values = np.where(np.isfinite(raster.values), raster.values, np.nan)
    suspect = np.isin(values, [*_MARKERS, *np.array(_MARKERS, np.float32)])
    suspect |= np.abs(values) > _HUGE
    others = values[~suspect & ~np.isnan(values)]
    low, high = (others.min(), others.max()) if len(others) else (0, 0)
    margin = _APART * (high - low)
    marked = suspect & ((values < low - margin) | (values > high + margin))
    if not marked.any():
        return replace(raster, values=values)
    found = " or ".join(f"{each:.9g}" for each in np.unique(values[marked])[:3])
    note = f"{marked.sum():,} cells hold {found}, which was taken to mean no data."
    return replace(raster, values=np.where(marked, np.nan, values), notes=(*raster.notes, note))


def _sample_terrain() -> Raster:
    """Return the elevations, in metres east and north of their south-west corner."""
    from matplotlib.cbook import get_sample_data

    with np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as data:
        heights = data["elevation"][::-1].astype(float)
        latitude = np.radians((data["ymin"] + data["ymax"]) / 2)
        east, north = data["dx"] * np.cos(latitude), data["dy"]
    rows, columns = heights.shape
    return Raster(
        np.arange(columns) * east * _METRES_PER_DEGREE,
        np.arange(rows) * north * _METRES_PER_DEGREE,
        heights,
    )
