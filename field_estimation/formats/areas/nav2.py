"""The free ground of a Nav2 map: a YAML file and the image that it names.

Cells are read as Jazzy's map_server reads them. The image is made 8-bit grey, and a pixel of level
g has the occupancy 1 - g / 255, or g / 255 with `negate`. Ground is where map_server publishes 0,
so an unknown cell is an obstacle.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from field_estimation.errors import InputError, suggest
from field_estimation.formats.areas.outline import Outline, is_number
from field_estimation.geometry import Array
from field_estimation.geometry.area import parts_of

MAX_PIXELS = 36_000_000
#: The most stretches of free pixels, counted row by row, that are joined into an outline.
MAX_RUNS = 100_000
_MODES = ("trinary", "scale", "raw")
#: The grey in which map_saver draws unknown cells. Older ones write a free_thresh that frees it.
_UNKNOWN = 205
#: Pillow's other readers include some that start programs.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")


def read_nav2(settings: Any, folder: Path) -> Outline:
    """Return the free ground of a map, in its frame, given the content of its YAML file."""
    _check(settings)
    grey, opaque = (each[::-1] for each in _pixels(folder / settings["image"]))
    free = _free(grey, opaque, settings)
    edges = np.diff(np.pad(free, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, first), (_, last) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    if not len(rows):
        raise InputError("no cell of the map is free. Check negate, free_thresh and mode.")
    if len(rows) > MAX_RUNS:
        raise InputError("the map is too speckled to outline. Clean it, or crop it.")
    ground = shapely.union_all(shapely.box(first, rows, last, rows + 1)).simplify(0)
    pixel, (x, y, yaw) = settings["resolution"], settings["origin"]
    cos, sin = pixel * np.cos(yaw), pixel * np.sin(yaw)
    matrix = [cos, -sin, sin, cos, x, y]
    # Free cells that meet at a corner are no way through, and rounding would make them cross.
    apart = ground.buffer(-1e-3, join_style="mitre")
    parts = parts_of(affinity.affine_transform(apart, matrix))
    return Outline(parts, pixel=float(pixel), notes=_unexplored(grey[free], settings))


def _unexplored(ground: Array, settings: dict[str, Any]) -> tuple[str, ...]:
    """Return a note if the grey of any free pixel is map_saver's for unknown."""
    count = np.count_nonzero(ground == _UNKNOWN)
    # With every shade in use, as in a scan of a drawing, this one has no meaning of its own.
    shades = np.count_nonzero((ground > _UNKNOWN) & (ground < 254))
    if count <= shades or settings["negate"]:
        return ()
    note = (
        f"{count * settings['resolution'] ** 2:.4g} m^2 of the map has the grey that map_saver "
        f"gives to unexplored space. With free_thresh: {settings['free_thresh']:g} it counts as "
        "free, and robots may be sent there. To keep them out, set free_thresh: 0.196 and "
        "mode: trinary in the map's YAML file."
    )
    return (note,)


def _check(settings: Any) -> None:
    if not isinstance(settings, dict):
        raise InputError("a Nav2 map is a mapping of keys such as image, resolution and origin.")
    origin, resolution = settings.get("origin"), settings.get("resolution", 0)
    rules = {
        "image": (isinstance(settings.get("image"), str), "the path of the map's image"),
        "resolution": (
            is_number(resolution) and resolution >= 1e-3,
            "a number of metres, at least 0.001",
        ),
        "origin": (
            isinstance(origin, list) and len(origin) == 3 and all(map(is_number, origin)),
            "[x, y, yaw]",
        ),
        "negate": (isinstance(settings.get("negate"), int), "0 or 1"),
        "free_thresh": (is_number(settings.get("free_thresh")), "a number from 0 to 1"),
        "occupied_thresh": (is_number(settings.get("occupied_thresh")), "a number from 0 to 1"),
    }
    for key, (sound, wanted) in rules.items():
        if not sound:
            raise InputError(f"a Nav2 map needs {key}, which must be {wanted}.")
    mode = settings["mode"] = str(settings.get("mode", "trinary")).lower()
    if mode not in _MODES:
        raise InputError(f"mode cannot be '{mode[:40]}'. {suggest(mode, _MODES)}")


def _pixels(path: Path) -> tuple[Array, Array]:
    """Return each pixel's grey, from 0 to 255, and whether it is opaque."""
    from PIL import Image  # most nodes never need it

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            image = Image.open(path, formats=_FORMATS)
        with image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale
                deep = np.asarray(image).clip(0, 65535)
                return (deep // 257).astype(np.uint8), deep != image.info.get("transparency", -1)
            colour = image.convert("RGBA")
            return np.asarray(colour.convert("L")), np.asarray(colour.getchannel("A")) == 255
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(f"{path} has more than {MAX_PIXELS:,} pixels. Crop it.") from None
    except (OSError, ValueError, SyntaxError) as error:
        reason = getattr(error, "strerror", None) or "not a whole PGM, PNG or BMP image"
        raise InputError(f"{path}: {reason}. Check the map's image.") from error


def _free(grey: Array, opaque: Array, settings: dict[str, Any]) -> Array:
    if settings["mode"] == "raw":
        return np.asarray(grey == 0)
    # Single precision decides a level that is on a threshold, as it does in map_server.
    shades = np.arange(256, dtype=np.float32) / np.float32(255)
    occupancy = shades if settings["negate"] else np.float32(1) - shades
    low, high = np.float32(settings["free_thresh"]), np.float32(settings["occupied_thresh"])
    free = occupancy <= low
    if settings["mode"] == "scale":  # between the thresholds it is a percentage, rounded
        free |= occupancy - low < 0.005 * (high - low)
    return np.asarray(free[grey] & opaque)
