"""What every reader of a grid returns."""

from dataclasses import dataclass

from field_estimation.errors import InputError
from field_estimation.geometry import Array

#: Stands for the USGS elevations round the Jacksboro fault, Tennessee, that matplotlib ships.
SAMPLE_TERRAIN = "matplotlib:jacksboro_fault_dem"
MAX_BYTES = 200_000_000
MAX_CELLS = 25_000_000


@dataclass(frozen=True)
class Raster:
    """`values`, shape (len(y), len(x)), at increasing `x` and `y`. NaN where one is missing.

    Attributes:
        crs: The system of x and y, as an EPSG code or WKT, if the file names one.
        ties: Rows (x, y, longitude, latitude), if the file gives its places both ways.
        notes: What the user should know of how the file was read.
    """

    x: Array
    y: Array
    values: Array
    crs: str | None = None
    ties: Array | None = None
    notes: tuple[str, ...] = ()


def check_size(columns: float, rows: float) -> None:
    """Refuse a grid that is too small to interpolate in, or too large to hold."""
    if min(columns, rows) < 2:
        raise InputError(f"it has {columns:.0f} x {rows:.0f} cells. Give at least 2 x 2.")
    if columns * rows > MAX_CELLS:
        raise InputError(
            f"it has more than {MAX_CELLS:,} cells. Crop it to the site, as gdal_translate "
            "-projwin does."
        )
