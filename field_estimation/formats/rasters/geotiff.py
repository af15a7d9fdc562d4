"""Reading a GeoTIFF with rasterio, which is an extra because it brings all of GDAL."""

import warnings
from typing import Any

import numpy as np

from field_estimation.errors import InputError, suggest
from field_estimation.formats.rasters.raster import MAX_CELLS, Raster, check_size

TIFF_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_geotiff(data: bytes, band: str | None) -> Raster:
    """Return the band with that name or number. From memory, GDAL can reach no other file."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            "reading a GeoTIFF needs rasterio. Run `pip install rasterio` or `sudo apt install "
            "python3-rasterio`, or export an ESRI ASCII grid."
        ) from None
    try:
        with warnings.catch_warnings(), rasterio.MemoryFile(data) as file:
            warnings.simplefilter("ignore")
            with file.open(driver="GTiff") as image:
                return _raster(image, _band(image, band))
    except InputError:
        raise
    except Exception as error:  # GDAL's errors have no public base
        raise InputError("the TIFF file is cut short or damaged. Export it again.") from error


def _band(image: Any, wanted: str | None) -> int:
    """Return a band's index. Unasked, it is the only one, or the mean of a map of ours."""
    names = [(name or str(number)).lower() for number, name in enumerate(image.descriptions, 1)]
    kinds = [kind.name for kind in image.colorinterp]
    if wanted is None:
        if kinds[0] in ("red", "palette"):
            raise InputError(
                "it is a picture in colours, which are no values. Export the data themselves, or "
                "set field.column to a band's number."
            )
        if len(names) - kinds.count("alpha") == 1 or names[0] == "mean":
            return 0
        raise InputError(
            f"which band holds the values? Set field.column. {suggest('', names[:50])}"
        )
    for choices in (names, [str(number + 1) for number in range(len(names))]):
        if wanted.lower() in choices:
            return choices.index(wanted.lower())
    raise InputError(f"it has no band '{wanted}'. {suggest(wanted, names[:50])}")


def _raster(image: Any, band: int) -> Raster:
    check_size(image.width, image.height)
    # A block is unpacked whole, with all its bands.
    if np.prod(image.block_shapes[band], dtype=float) * image.count > 4 * MAX_CELLS:
        raise InputError("its blocks are too large to unpack. Export one band of it.")
    if "complex" in image.dtypes[band]:
        raise InputError("its values are complex numbers. Export their magnitude.")
    place = image.transform
    if place.is_identity:
        raise InputError(
            "it does not say where it lies, and a world file is not read. Export it as a GeoTIFF, "
            "as gdal_translate does."
        )
    if place.b or place.d:
        raise InputError("its rows do not run from west to east. Straighten it with gdalwarp.")
    x = place.c + place.a * (np.arange(image.width) + 0.5)
    y = place.f + place.e * (np.arange(image.height) + 0.5)
    values = image.read(band + 1, masked=True, out_dtype=float).filled(np.nan)
    values = values * image.scales[band] + image.offsets[band]
    across, up = (slice(None, None, 1 if step > 0 else -1) for step in (place.a, place.e))
    on_earth = image.crs and (image.crs.is_geographic or image.crs.is_projected)
    return Raster(x[across], y[up], values[up, across], image.crs.to_wkt() if on_earth else None)
