"""A map as a GeoTIFF (OGC 19-008r4). Pillow cannot write two bands of floats, so this does."""

import struct
import zlib
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Grid
from field_estimation.geometry.geography import Projection

#: TIFF's field types, by their letters in `struct`: text, 16 bits, 32 bits and double.
_TYPES = {"B": 2, "H": 3, "I": 4, "d": 12}
_HEADER_BYTES = 8
_STRIP_ROWS = 64
_USER_DEFINED = 32767
_BANDS = ("mean", "standard deviation", "lower", "upper")
_Tags = dict[int, tuple[str, Sequence[float]]]


def write_geotiff(
    path: Path,
    grid: Grid,
    mean: Array,
    variance: Array,
    projection: Projection | None = None,
    origin: Array | Sequence[float] = (0.0, 0.0),
    ends: Sequence[Array] = (),
) -> None:
    """Write the mean and standard deviation at `grid.points`, and NaN outside the area.

    `grid` plus `origin` is in the local metres of `projection`, or else in the user's x and y.
    Any `ends` of an interval, lower and upper, are two more bands.
    """
    bands = [grid.image(each) for each in (mean, np.sqrt(np.maximum(variance, 0)), *ends)]
    height, width = grid.inside.shape
    # An image starts at the top, and a grid at the bottom.
    strips = [
        zlib.compress(band[::-1][row : row + _STRIP_ROWS].astype("<f8").tobytes(), 1)
        for band in bands
        for row in range(0, height, _STRIP_ROWS)
    ]
    sizes = [len(strip) for strip in strips]
    half = grid.resolution / 2
    corner = origin[0] + grid.x[0] - half, origin[1] + grid.y[-1] + half
    names = "".join(
        f'<Item name="DESCRIPTION" sample="{band}" role="description">{name}</Item>'
        for band, name in enumerate(_BANDS[: len(bands)])
    )
    tags: _Tags = {
        256: ("I", [width]),
        257: ("I", [height]),
        258: ("H", [64] * len(bands)),  # bits in each band
        259: ("H", [8]),  # Deflate
        262: ("H", [1]),  # grey, from black
        273: ("I", list(accumulate(sizes[:-1], initial=_HEADER_BYTES))),
        277: ("H", [len(bands)]),
        278: ("I", [_STRIP_ROWS]),
        279: ("I", sizes),
        284: ("H", [2]),  # one band after the other
        338: ("H", [0] * (len(bands) - 1)),  # no band is transparency
        339: ("H", [3] * len(bands)),  # floating point
        33550: ("d", [grid.resolution, grid.resolution, 0]),
        33922: ("d", [0, 0, 0, *corner, 0]),  # ties the image's corner to the ground
        42112: ("B", f"<GDALMetadata>{names}</GDALMetadata>\0".encode()),
        42113: ("B", b"nan\0"),  # no data
        **(_frame(projection) if projection else {}),
    }
    image = _even(b"".join(strips))
    start = _HEADER_BYTES + len(image)
    path.write_bytes(struct.pack("<2sHI", b"II", 42, start) + image + _directory(tags, start))


def _frame(projection: Projection) -> _Tags:
    """Return the tags that hold the GeoKeys, which say where on the Earth the metres are."""
    codes = {
        1024: 1,  # projected
        1025: 1,  # a pixel is an area
        2048: 4326,  # from WGS 84
        2054: 9102,  # in degrees
        3072: _USER_DEFINED,
        3074: _USER_DEFINED,
        3075: 1,  # by transverse Mercator
        3076: 9001,  # to metres
    }
    # The origin, its false easting and northing, and the scale there.
    numbers = {3080: projection.longitude, 3081: projection.latitude, 3082: 0, 3083: 0, 3092: 1}
    keys = [(key, 0, 1, code) for key, code in codes.items()]
    keys += [(key, 34736, 1, index) for index, key in enumerate(numbers)]
    return {
        34735: ("H", [1, 1, 0, len(keys), *np.ravel(keys).tolist()]),
        34736: ("d", list(numbers.values())),
    }


def _directory(tags: _Tags, start: int) -> bytes:
    """Return the list of tags, to be put at byte `start`, and then the values too long for it."""
    entries, long_values = struct.pack("<H", len(tags)), b""
    end = start + 2 + 12 * len(tags) + 4
    for tag, (letter, values) in sorted(tags.items()):
        data = struct.pack(f"<{len(values)}{letter}", *values)
        if len(data) > 4:
            data, long_values = struct.pack("<I", end + len(long_values)), long_values + _even(data)
        entries += struct.pack("<HHI4s", tag, _TYPES[letter], len(values), data)
    return entries + bytes(4) + long_values


def _even(data: bytes) -> bytes:
    """Pad `data`, as whatever follows it in a TIFF file must start at an even byte."""
    return data + bytes(len(data) % 2)
